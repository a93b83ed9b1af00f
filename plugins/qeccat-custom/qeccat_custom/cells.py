"""The cells of a matrix that is written as a table."""

import re

import qeccat_tables
from qeccat_custom.text import Line, number

_QUOTED_LABEL = re.compile(r'\s*"([^"]{1,500})"(?=[\s,;]+"?(?:[01]|true|false))', re.IGNORECASE)


def without_brackets(lines: list[Line]) -> list[Line]:
    """The rows of a pasted matrix such as [[1, 0], [0, 1]], or else the lines as they are."""
    numbered = dict(lines)
    text = "\n".join(numbered.get(at + 1, "") for at in range(max(numbered, default=0)))
    found = qeccat_tables.pasted_matrices(text)
    return found[0].rows if len(found) == 1 else lines


def with_whole_label(line: str) -> str:
    """Quoted text before a row is one cell, whatever separators it holds."""
    match = _QUOTED_LABEL.match(line)
    if (
        not match
        or not re.match(r"[^\W\d]", match[1])
        or number(re.split(r"[\s,;]", match[1])[0]) is not None
    ):
        return line
    return re.sub(r"[\s,;]", "_", match[1]) + line[match.end() :]


def separator_of(line: str) -> str | None:
    """None stands for spaces. A bar is a separator only if it stands between all the entries."""
    separator = qeccat_tables.separator_of(line)
    if separator == "|":
        cells = qeccat_tables.split_cells(line.rstrip(" \t|"), "|")
        if len(cells) < 3 or any(number(cell) is None for cell in cells[1:]):
            return qeccat_tables.separator_of(line, ";\t,")
    return separator


def cells_of(line: str, separator: str | None) -> list[str]:
    """Without any bar."""
    cells = qeccat_tables.matrix_cells(line, separator)
    return [cell for cell in cells if cell != "|"] if "|" in line else cells
