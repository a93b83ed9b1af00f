"""Cutting a text into lines, and a line into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import qeccat_core as qc

LINES = 1_000_000
CELLS = 2_000_000  # on one line

Line = tuple[int, str]  # its number, from 1, and its text


class Row(NamedTuple):
    """A line's number, from 1, and its cells, without quotes or the spaces around them."""

    line: int
    cells: list[str]


# A spreadsheet's #N/A, #REF! or #### is a bad entry, not a remark that may be skipped.
_HASH = r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])"
_WHOLE_REMARK = re.compile(rf"""[ \t"]*(?:%|//|```|{_HASH}|sep=.["\s,;]*$)|(?=.*---)(?=.*\|)[-|:+\s]*$""")
_LAST_REMARK = {
    False: re.compile(rf'"[^"]*"|(?<=\s)({_HASH}|%\s|//)'),
    True: re.compile(r'"[^"]*"|(?<=\s)(#\s)'),
}
_DECLARED = re.compile(r'\s*"?sep=(.)["\t ,;]*$', re.MULTILINE | re.IGNORECASE)
_FILLED = re.compile(r'[^\s,;"|]')
_QUOTED = re.compile(r'"[^"]*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) *"(?:[^"]|"")*+$')
_CLOSED_QUOTE = re.compile(r'(?:[^"]|""){0,2000}+"(?= *(?:[,;\t\n]|\Z))')
_ENDS_IN_A_VALUE = re.compile(r"(\d\.?|true|false)[\s,;|\"']*$", re.IGNORECASE)
_SAMPLE = 15  # lines that vote on the separator


def content_lines(text: str, limit: int = LINES, *, free_text: bool = False) -> Iterator[Line]:
    """The lines that hold more than separators, without remarks, which begin with #, % or //.

    With `free_text`, cells may hold anything: a quoted one may run over several lines, and only a # between
    spaces begins a remark in the middle of a line.
    """
    qc.limits.require("lines", text.count("\n"), limit)
    at = start = 0
    while start < len(text):
        end = _line_end(text, start)
        at, line = at + 1, text[start:end]
        number = at
        while free_text and line.count('"') % 2 and _OPEN_QUOTE.search(line[-2000:]):
            if not (closed := _CLOSED_QUOTE.match(text, end)):
                break
            end = _line_end(text, closed.end())
            at, line = number + text.count("\n", start, end), text[start:end].replace("\n", " ")
        start = end + 1
        if not line or _WHOLE_REMARK.match(line):
            continue
        if "#" in line or "%" in line or "//" in line:
            remarks = (match.start() for match in _LAST_REMARK[free_text].finditer(line) if match[1])
            line = line[: next(remarks, None)]
        if _FILLED.search(line):
            yield number, line


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def separator_of(line: str, marks: str = ";\t|,") -> str | None:
    """The first of `marks` that parts this line's cells. None stands for spaces.

    A comma comes last, since beside any of the others it is a decimal comma.
    """
    inner = _QUOTED.sub("0", _unwrapped(line)).strip().rstrip(";,")
    if re.fullmatch(r"\d+,\d+(e[-+]\d+)? +\d+,\d.*", inner[:200], re.IGNORECASE):
        marks = marks.replace(",", "")
    if inner.count("|") == 1 and "," in inner:
        marks = marks.replace("|", "")
    return next((mark for mark in marks if mark in inner), None)


def declared_separator(text: str) -> str | None:
    """The one that Excel's first line, such as `sep=;`, names."""
    match = _DECLARED.match(text)
    return match[1] if match and match[1] != " " else None


def detect_separator(lines: Sequence[Line], marks: str = ";\t|,") -> str | None:
    """The separator of most of the last lines; titles and notes need not use it."""
    last = [line for _, line in reversed(lines[-_SAMPLE:])]
    sample = [line for line in last if _ENDS_IN_A_VALUE.search(line[-40:])] or last
    votes: Counter[str | None] = Counter()
    for line in sample:
        votes[separator_of(line, marks)] += 1 + len(re.findall(r"\d+|true|false", line[:2000].lower())) ** 2
    return votes.most_common(1)[0][0] if votes else None


def _unwrapped(line: str) -> str:
    """A spreadsheet that was given a whole line in one cell saves it in quotes."""
    match = re.fullmatch(r'\s*"((?:[^"]|"")*+)"[\s,;]*', line) if '"' in line else None
    return match[1].replace('""', '"') if match else line


def split_cells(line: str, separator: str | None, limit: int = CELLS) -> list[str]:
    """Empty cells are kept, also at the end. Markdown's outer bars are not."""
    line = _unwrapped(line)
    if separator == "|" and line.lstrip().startswith("|"):
        line = line.strip()[1:].removesuffix("|")
    cells = line.split(separator, limit)
    if len(cells) > limit:
        raise qc.InputError(f"a line has more entries than the limit of {limit:,}")
    if '"' in line:
        text = line if separator else " ".join(cells)
        try:
            cells = next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True), [])
        except csv.Error as error:
            raise qc.InputError(f"the line {qc.show(line)} is not CSV: {error}") from None
    if "'" in line:  # quotes of another kind, or a spreadsheet's mark for text
        cells = [cell.strip().strip("'") for cell in cells]
    if separator is not None and (" " in line or "\t" in line or not line.isascii()):
        cells = [cell.strip() for cell in cells]
    return cells


def split(text: str, limit: int = LINES) -> Iterator[Row]:
    """Each row of a table, its titles and header included. `limit` is the most lines."""
    lines = list(content_lines(text, limit))
    separator = declared_separator(text) or detect_separator(lines)
    for at, line in lines:
        yield Row(at, split_cells(line if separator else line.rstrip(" \t;,"), separator))
