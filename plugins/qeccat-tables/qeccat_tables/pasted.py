"""Finding the matrices in text from Python, MATLAB, Julia, Mathematica, GAP, Magma, Sage or LaTeX.

Nothing is evaluated. So the words around a matrix must be ones that are known to leave it as it is written.
"""

import re
from typing import NamedTuple

import qeccat_core as qc
from qeccat_tables.brackets import (
    ELIDED,
    LATEX,
    Bracketed,
    bracketed,
    elided,
    is_rule,
    one_row,
    require_one_layout,
)
from qeccat_tables.rows import Line
from qeccat_tables.spellings import plain
from qeccat_tables.values import bit

_CALL = r"""(?:\w+\.){0,2}(?:(?:as)?array|(?:bit|immutable|cs[rc]_)?matrix|mat|cs[rc]_array|tensor
    |gf2?|gf\(2\)|sparse|logical|double|u?int\d*|matrix\{\w+\})\s*\(\s*"""
_START = re.compile(
    rf"""[ \t]*(?:(?P<name>\\?[^\W\d][\w \\{{}}.-]{{0,60}}?|\d+)(?:\[\d*\])*[ \t]*(?::=|=|:|<-)\s*)?
    (?:1\s*\*\s*)?(?P<calls>(?:{_CALL}){{0,3}})
    (?:(?<=[(\s])(?:GF\(2\)|ZZ|[FK]2?)\s*,\s*)?(?:(?<=[(\s])(?P<shape>\d{{1,9}}\s*,\s*\d{{1,9}})\s*,\s*)?
    (?:bool|u?int\d*|float\d*)?(?=[\[({{]|\\begin)""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOSE_CALL = re.compile(r"\s*,?\s*\)")
_END = re.compile(
    r"(?:[ \t]*\*[ \t]*1\b|\.astype\([\w.]+\))?(?:[ \t]*[,;]+|[ \t.]*(?=\n|\Z)|[ \t]*(?=[\[(]))"
)
_PARAMETERS = re.compile(r"\[\[? *([2-9]|[1-9]\d+)( *, *\d+){1,2} *\]\]?")  # [[n, k, d]]
_LEAF = re.compile(r"[\[({\s]++([^\[\](){}]{0,300})")
_STRING = re.compile(r"[01]{2,}|[IXYZ_]{2,}|[IXYZ]")
_ROW_NAME = re.compile(r"(g|s|r|c|m|row|check|generator|stabili[sz]er)?[_ {]*\d+\}?", re.IGNORECASE)


class Pasted(NamedTuple):
    """A matrix, with the name that it is assigned to or "". Its rows have spaces between their entries."""

    name: str
    line: int
    rows: list[Line]


def pasted_matrices(text: str) -> list[Pasted]:
    """Each matrix that stands in brackets; none if the text is a plain table. Other lines are titles."""
    if not any(opener in text for opener in "[({"):
        return []
    text = plain(text)
    last = text.rstrip().rpartition("\n")[2][-200:]
    ends_bare = re.fullmatch(r"[-+.,;|\deE\s]*[01][\s,;.]*", last) and not re.search(r"\d-\d", last)
    if ends_bare and text.count("[") == text.count("]") and "\\begin" not in text:
        return []  # any brackets are in its title or header
    return _matrices(text, titles=True)


def inline_rows(text: str) -> list[Line]:
    """The rows of a text that is one matrix and nothing else. It needs no brackets, as in "1 0; 0 1"."""
    text = plain(text)
    found = _matrices(text if any(opener in text for opener in "[({") else f"[{text}]", titles=False)
    if len(found) > 1:
        raise qc.InputError(f"it holds {len(found)} matrices; give one")
    return found[0].rows if found else []


class _Piece(NamedTuple):
    name: str
    line: int
    found: Bracketed
    gap: str  # what stands between it and the piece before


def _matrices(text: str, titles: bool) -> list[Pasted]:
    groups: list[list[_Piece]] = []
    prose: list[Line] = []
    at, line, joined, last_end = 0, 1, False, 0
    while at < len(text):
        start = _START.match(text, at)
        if start and (not titles or _opens_entries(text, start)):
            first = line + text.count("\n", at, start.end())
            found = _shaped(bracketed(text, start.end(), first), start["shape"], first)
            end = _statement_end(text, start, found.end, first)
            name = (start["name"] or "").strip()
            piece = _Piece(
                "" if _ROW_NAME.fullmatch(name) else name, first, found, text[last_end : start.end()]
            )
            if joined and not piece.name and found.flat is not None:
                groups[-1].append(piece)
            else:
                groups.append([piece])
            joined, last_end = found.flat is not None, found.end
            qc.limits.require("rows", len(groups) + len(groups[-1]) - 1, qc.limits.CHECKS)
        else:
            end = text.find("\n", at) + 1 or len(text)
            if text[at:end].strip(' \t\n,;"'):
                prose.append((line, text[at:end].strip()))
                joined = False
        at, line = end, line + text.count("\n", at, end)
    names = {group[0].name for group in groups} - {""}
    for each in prose:
        if not titles or (_is_more_than_a_title(each, names) if groups else _is_formula(each[1])):
            raise _unread(*each)
    if groups and (generator := [at for at, words in prose if re.search("Linear Code over", words)]):
        raise qc.InputError(
            f"line {generator[0]} begins Magma's print of a code, which shows its generator matrix; "
            "print ParityCheckMatrix(C) instead"
        )
    return [Pasted(group[0].name, group[0].line, _rows(group)) for group in groups]


def _opens_entries(text: str, start: re.Match[str]) -> bool:
    """Whether the bracket holds entries, and not words or a code's parameters."""
    at = start.end()
    if text.startswith("\\", at):
        return bool(LATEX.match(text, at))
    if parameters := _PARAMETERS.match(text, at):
        is_double = parameters[0].startswith("[[")
        if parameters[0].endswith("]]") == is_double and (
            is_double or re.match(r" *\w", text[parameters.end() :][:9])
        ):
            return False
    leaf = _LEAF.match(text, at)
    if leaf and is_rule((0, leaf[1])):
        return True
    words = re.findall(r"[\w.]+", leaf[1]) if leaf else []
    if leaf and leaf[1].startswith(('"', "'")):
        words = [word.upper() for word in words]
    if len(words) < 2 and not any(len(word) > 1 and _STRING.fullmatch(word) for word in words):
        is_nested = re.match(r"[\[{]\s*[\[{]", text[at : at + 99])
        return bool(is_nested and any(map(_is_entry, words)) or start["name"] and text.startswith("[]", at))
    if len(words) == 2 and set(words) == {"X", "Z"}:  # the title [X | Z]
        return text.startswith("[[", at)
    if text[at] == "(" and not start["calls"] and not all(map(_is_entry, words)):
        return False
    return 2 * sum(_is_entry(word) or word.isdigit() for word in words) > len(words) or words[0] in ("0", "1")


def _is_entry(word: str) -> bool:
    return bit(word) is not None or bool(_STRING.fullmatch(word))


def _statement_end(text: str, start: re.Match[str], at: int, line: int) -> int:
    open_calls = start["calls"].count("(") - start["calls"].count(")")
    while open_calls and (closed := _CLOSE_CALL.match(text, at)):
        at, open_calls = closed.end(), open_calls - 1
    if not open_calls and (end := _END.match(text, at)):
        return end.end()
    line += text.count("\n", start.end(), at)
    rest = text[at : at + 100].partition("\n")[0].strip()
    if not rest:
        raise qc.InputError(f'line {line} lacks a ")"; is the matrix whole?')
    raise qc.InputError(
        f"line {line} has {qc.show(rest, 30)} after the bracket, and nothing is computed; "
        "give the finished matrix, and begin a remark with #"
    )


def _shaped(found: Bracketed, shape: str | None, line: int) -> Bracketed:
    """Magma's and Sage's Matrix(GF(2), 2, 3, [...]) lists the entries row by row."""
    if shape is None:
        return found
    height, width = map(int, shape.split(","))
    cells = [cell for _, row in found.rows for cell in row.split()]
    if len(cells) != height * width or not cells or (found.flat is None and len(found.rows) != height):
        raise qc.InputError(f"line {line} states {height} rows and {width} columns, but other entries follow")
    return Bracketed(
        [(line, " ".join(cells[at : at + width])) for at in range(0, len(cells), width)], found.end
    )


def _rows(pieces: list[_Piece]) -> list[Line]:
    """Several pairs of brackets are a row each, and a new line inside one only wraps it."""
    first = pieces[0]
    lengths = {len(row.split()) for _, row in first.found.rows}
    if len(pieces) == 1:
        if first.found.flat and len(first.found.rows) > 1 and re.search(r",\s*\n\s*\S", first.found.flat):
            raise qc.InputError(
                f"line {first.line} begins a list whose lines end in commas, so it could be one row or "
                "several; end each row with a semicolon, or put it in brackets of its own"
            )
        return first.found.rows
    if len(first.found.rows) > 1 and len(lengths) == 1:
        raise qc.InputError(
            f"the brackets on line {first.line} could hold a wrapped row or the first of several matrices; "
            "put each row on one line, or name two matrices Hx and Hz"
        )
    require_one_layout([piece.gap.replace(";", ",") for piece in pieces[1:]], first.line)
    rows = (one_row(piece.found.flat or "", piece.line) for piece in pieces)
    return [row for row in rows if not is_rule(row)]


def _is_formula(line: str) -> bool:
    return bool(re.search(r"[\[({] *[01]([ ,;]+[01]\b){2}|[\[{] *[\[{] *[01][ ,]+[01]\b", line))


def _is_more_than_a_title(line: Line, names: set[str]) -> bool:
    """Whether a line beside a matrix could be one of its rows, or could change it."""
    text = re.sub(r"GF\(2\)|[\[(] *X *\| *Z *[\])]", "F", line[1][:2000])
    if not re.fullmatch(r"\[[^\[\]]*\][,;]?", text):
        text = _PARAMETERS.sub("code", text)
    if mark := ELIDED.fullmatch(text.rstrip(",;")):
        raise elided(f"line {line[0]}", mark[0])
    words = re.findall(r"[\w.]+", text)
    entries = "".join("e" if _is_entry(word) and word not in ("X", "Z") else "w" for word in words)
    is_about_size = re.search(r"= *(?:[\w.]*(?:rank|size|len)\(\w+\)|\w+\.shape);?$", text, re.IGNORECASE)
    if (
        "=" in text
        and not is_about_size
        and (names.intersection(re.findall(r"\w+", text)) or re.search(r"= *[\w.]*[\[(]", text))
    ):
        return True
    if any(re.match(rf"{re.escape(name)}\.\w+\(", text) for name in names):
        return True
    unmatched = any(text.count(opener) != text.count(closer) for opener, closer in ("[]", "{}"))
    is_bracketed = re.fullmatch(r"[\[({].*[\])}][,;]?", text) and re.search("[01]|[IXYZ]{2}", text)
    return bool(
        unmatched
        or is_bracketed
        or "eee" in entries
        or 2 * entries.count("e") > len(entries)
        or _is_formula(text)
    )


def _unread(line: int, text: str) -> qc.InputError:
    return qc.InputError(
        f"line {line} is {qc.show(text, 40)}, not a title or a row in brackets; "
        "give the finished matrix, and begin a remark with #"
    )
