"""The rows inside one pair of brackets: [1 0; 0 1], [[1, 0], [0, 1]], {{1, 0}, {0, 1}} or a LaTeX matrix."""

import re
from itertools import pairwise
from typing import NamedTuple

import qeccat_core as qc
from qeccat_tables.rows import Line

ELIDED = re.compile(r"\.{3,}|[…⋮⋯⋱]|\\[cvdl]?dots\b|<<\d+>>")
LATEX = re.compile(r"\\begin\{(array|[pbBvV]?(?:small)?matrix\*?)\}(?:\s*\{([lcr|: ]*)\})?")

_BRACKET = re.compile(r"[\[\](){}]")
_CLOSERS = dict(zip("[({", "])}", strict=True))
_RULE = re.compile(r"-{3,}[-+|]*|[-|]*\+[-+|]*")  # Sage draws one between blocks of rows
_STRING = re.compile(r"""["']?(?:[01|]{2,}|[-+]?[IXYZ_]{2,})["']?""", re.IGNORECASE)


class Bracketed(NamedTuple):
    """`rows` have spaces between their entries. `flat` is the text inside a lone pair with no semicolon."""

    rows: list[Line]
    end: int
    flat: str | None = None


def elided(where: str, mark: str) -> qc.InputError:
    return qc.InputError(
        f"{where} has {qc.show(mark)}, so entries were left out when the matrix was printed; "
        "save it whole, as numpy.savetxt does"
    )


def bracketed(text: str, start: int, line: int) -> Bracketed:
    """The rows in the brackets that open at `start`, which is on `line`."""
    if latex := LATEX.match(text, start):
        return _latex(text, latex, line)
    if text[start] not in _CLOSERS:
        raise qc.InputError(f"line {line} begins no matrix that can be read; use pmatrix, bmatrix or array")
    marks = _matched(text, start, line)
    end = marks[-1] + 1
    if len(marks) == 2:
        inside = text[start + 1 : end - 1]
        items = inside.replace(",", " ").split(None, qc.limits.CHECKS + 1)
        is_list = any(mark in inside for mark in ",\"'") and all(map(_STRING.fullmatch, items))
        if is_list:
            inside = re.sub(r"""(?<=["']) +(?=["'])|,""", ";", inside)
        return Bracketed(_matlab(inside, line), end, None if ";" in inside else inside)
    rows, gaps = [], []
    for at, (before, after) in enumerate(pairwise(marks)):
        part = text[before + 1 : after]
        if at % 2:
            if ";" in part.strip().rstrip(";"):
                raise _several(line)
            rows.append(one_row(part, line))
        else:
            gaps.append(re.sub(r"(?<=;)[ \t]*\.\.\.[ \t]*(?=\n)", "", part))
            _require_whole(gaps[-1], line)
            if stray := re.search(r"[^\s,;]+", gaps[-1]):
                at_line = line + gaps[-1].count("\n", 0, stray.start())
                raise qc.InputError(
                    f"line {at_line} has {qc.show(stray[0])} between rows; move it into one, or remove it"
                )
        line += part.count("\n")
    require_one_layout(gaps[1:-1], rows[0][0])
    return Bracketed([row for row in rows if not is_rule(row)], end)


def is_rule(row: Line) -> bool:
    return bool(_RULE.fullmatch(row[1]))


def require_one_layout(gaps: list[str], line: int) -> None:
    """In [[1 0] [0 1]; [1 1] [0 0]], the inner brackets are blocks and not rows."""
    beside = any("\n" not in gap and ";" not in gap and "," not in gap for gap in gaps)
    with_semicolon = [";" in gap for gap in gaps]
    if (beside and any("\n" in gap for gap in gaps)) or (any(with_semicolon) and not all(with_semicolon)):
        raise qc.InputError(
            f"from line {line}, brackets that stand side by side could be rows or parts of a row; "
            "put each row in one pair, on a line of its own"
        )


def _several(line: int) -> qc.InputError:
    return qc.InputError(
        f"line {line} has a matrix inside a list or another matrix; give one matrix, or name two Hx and Hz"
    )


def _matched(text: str, start: int, line: int) -> list[int]:
    """Where each bracket is, up to the one that closes the first."""
    marks: list[int] = []
    opened: list[int] = []

    def line_of(at: int) -> int:
        return line + text.count("\n", start, at)

    for match in _BRACKET.finditer(text, start):
        marks.append(match.start())
        if match[0] in _CLOSERS:
            opened.append(match.start())
            if len(opened) > 2:
                raise _several(line_of(match.start()))
        elif _CLOSERS[opener := text[opened.pop()]] != match[0]:
            raise qc.InputError(f'line {line_of(match.start())} closes "{opener}" with "{match[0]}"')
        elif not opened:
            return marks
        qc.limits.require("rows", len(marks) // 2 - 1, qc.limits.CHECKS)
    raise qc.InputError(
        f'the "{text[opened[-1]]}" on line {line_of(opened[-1])} is never closed; is the matrix whole?'
    )


def _require_whole(part: str, line: int) -> None:
    if (".." in part or "<<" in part or "\\" in part or not part.isascii()) and (mark := ELIDED.search(part)):
        at = line + part.count("\n", 0, mark.start())
        raise elided(f"line {at}", mark[0])


def one_row(part: str, line: int) -> Line:
    """A row that may be wrapped over several lines."""
    _require_whole(part, line)
    if gap := re.search(r"\A\s*,|,\s*,", part):
        at = line + part.count("\n", 0, gap.end())
        raise qc.InputError(f"line {at} has a comma with no entry before it; use 0 or 1")
    line += part.count("\n", 0, len(part) - len(part.lstrip()))
    for mark in ",;\"'\n":
        part = part.replace(mark, " ")
    return line, part.strip()


def _matlab(inside: str, line: int) -> list[Line]:
    """A semicolon or a new line ends a row, unless the line ends in three dots."""
    rows: list[Line] = []
    carried, first = "", line
    *earlier, last = inside.split("\n")
    for at, text in enumerate([*earlier, last], line):
        qc.limits.require("rows", len(rows) + text.count(";") - 1, qc.limits.CHECKS)
        body = text.rstrip()
        first = first if carried.strip() else at
        continues = at < line + len(earlier) and body.endswith("...") and (at == line or body.strip(" \t."))
        *whole, carried = f"{carried} {body[:-3] if continues else body}".split(";")
        if not continues:
            whole, carried = [*whole, carried], ""
        for number, part in enumerate(whole):
            rows.append(one_row(part, at if number else first))
        first = at if whole else first
    return [row for row in rows if row[1]]


def _latex(text: str, begin: re.Match[str], line: int) -> Bracketed:
    closer = f"\\end{{{begin[1]}}}"
    end = text.find(closer, begin.end())
    if end < 0:
        raise qc.InputError(f"the matrix on line {line} has no {closer}; is it whole?")
    layout = (begin[2] or "").replace(" ", "").replace(":", "|")
    rows, line = [], line + begin[0].count("\n")
    qc.limits.require("rows", text.count("\\\\", begin.end(), end) - 1, qc.limits.CHECKS)
    for part in text[begin.end() : end].split("\\\\"):
        bare = re.sub(r"\\hline|\A\[[\w. -]*\]|\\[,;!]|\\math\w+|[{}]", " ", part)
        at, row = one_row(re.sub(r"\\(?:vline|mid|vert)\b", "|", bare).replace("&", ","), line)
        if row and "|" in layout:
            cells = row.split()
            for bar in re.finditer(r"\|", layout):
                cells.insert(bar.start(), "|")
            row = " ".join(cells)
        rows += [(at, row)] if row else []
        line += part.count("\n")
    return Bracketed(rows, end + len(closer))
