"""Telling a table's titles, header and row labels from its entries.

A row or a column is dropped only where it cannot be part of the matrix, or the header says that it is not.
"""

import re
from itertools import groupby

import numpy as np

import qeccat_core as qc
from qeccat_custom.cells import cells_of
from qeccat_custom.text import COLUMNS, Line, number, place

_NUMBERED = re.compile(r"(\D*)(\d{1,9})\]?")
_CORNER = re.compile(
    r"unnamed.*|index|idx|id|no\.?|row|check|stabili[sz]er|generator|name|label", re.IGNORECASE
)
_PARAMETERS = re.compile(r"\[\[?([2-9]|[1-9]\d+)(, ?\d+){1,2}\]")  # [[n, k, d]]
_LABEL_CHARACTERS = 500


def is_heading(line: str, separator: str | None, last: list[str], rows_below: int) -> bool:
    """Whether a line above the matrix is a title, a header or the shape, and not a mistyped row."""
    cells, width = cells_of(line, separator), len(last)
    values = [number(cell) for cell in cells]
    corner = next((column for column, value in enumerate(values) if value is not None), len(cells))
    if _counts(cells[corner:]) and len(cells) in (width - 1, width):
        if len(cells) - corner > 2 or (cells[0] == "" and last[0]):
            return True
    if values == [rows_below, width] and width > 2:
        return True
    # A title need not use the matrix's separator, so look at its words.
    line = re.sub(r"(?<=[^\W\d])\[(\d+)\]", r"\1", line[: 20 * COLUMNS])  # q[0]
    found = re.findall(r"[^\s,;\"'\[\]|]+", _PARAMETERS.sub("code", line))
    if len(found) > 1 and all(re.fullmatch(r"[^\W\d]+_?\d+", word) for word in found):
        return True
    if len(found) == 1 and len(found[0]) == width and re.search("[01]", line):
        return False
    if _holds_a_row(cells, last) or _holds_a_row(found, last):
        return False
    bits = sum(number(word) in (0, 1) or 2 * len(re.sub("[^01]", "", word)) > len(word) for word in found)
    has_text = any(number(word) is None and re.search(r"[^\d.+\-−]|^-{3}", word) for word in found)
    return has_text and (not bits or (2 * bits <= len(found) and len(cells) != width))


def _holds_a_row(words: list[str], last: list[str]) -> bool:
    """Whether some of these look like a row, however much text stands beside them."""
    entries = sum(number(cell) in (0, 1) for cell in last)
    shortest = 2 if entries < 3 else 3
    runs = [len(list(run)) for are_bits, run in groupby(number(word) in (0, 1) for word in words) if are_bits]
    if max(runs, default=0) >= shortest:
        return True
    # Digits without gaps: too many for a number in a title, or as many as a row or a half of [X | Z] has.
    packed = [len(word) for word in words if len(word) >= shortest and not word.strip("01")]
    return any(length > 8 or entries in (length, 2 * length) for length in packed)


def is_label_name(name: str) -> bool:
    """Whether a column of this name labels the rows."""
    return bool(_CORNER.fullmatch(name))


def _counts(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = number(cells[0]) if cells else None
    return first in (0, 1) and all(number(cell) == first + step for step, cell in enumerate(cells))


def label_columns(header: list[str], rows: list[Line], separator: str | None) -> int:
    """How many columns at the left are empty, or name or number the rows."""
    width = len(cells_of(rows[0][1], separator))
    left = [cells_of(line[:_LABEL_CHARACTERS], separator) for _, line in rows]

    def column(at: int) -> list[str]:
        return [cells[at] for cells in left if len(cells) > at]

    def refuse(at: int) -> qc.InputError:
        return qc.InputError(
            f"by its header, column {at} (counting from 0) could label the rows, but it holds 0s and 1s; "
            "remove it, or name it like the others"
        )

    if declared := _declared_labels(header, width, separator):
        for at in range(declared):
            bits = [number(cell) for cell in column(at)]
            if set(bits) <= {0, 1} and len(set(bits)) < len(bits):
                raise refuse(at)
        return declared
    blank = min(next((at for at, cell in enumerate(cells) if cell), 0) for cells in left)
    first = column(blank)
    if len(first) > 2 and _counts(first):
        return blank + 1
    if width > blank + 1 and all(re.match(r"[^\W\d].", cell) and number(cell) is None for cell in first):
        return blank + 1
    numbered = [bool(_NUMBERED.fullmatch(name)) for name in header]
    has_corner = len(header) == width > 2 and is_label_name(header[0])
    if _counts(first) and width > 2 and (has_corner or numbered == [False] + [True] * (width - 1)):
        raise refuse(0)
    if len(header) > 2 and all(numbered) and len(header) != width - blank:
        raise qc.InputError(f"the header names {len(header)} columns, but {place(rows[0][0], 0)} has {width}")
    return blank


def _declared_labels(header: list[str], width: int, separator: str | None) -> int:
    """How many columns at the left the header gives no qubit's name."""
    names = [name for name in header if name and not is_label_name(name)]
    numbered = len(names) > 1 and all(_NUMBERED.fullmatch(name) for name in names)
    if len(header) == width - 1 and numbered and _counts([re.sub(r"\D", "", name) for name in names]):
        return width - len(names)  # R and pandas can leave the corner out
    if len(header) != width or not names:
        return 0
    # Between spaces, "check matrix of code" could be a title.
    if header[-len(names) :] == names and (numbered or (separator and len(names) < width)):
        return width - len(names)
    return int(width > 2 and number(header[0]) is None and _counts(header[1:]))


def require_named_cells(header: list[str], row: Line, separator: str | None) -> None:
    """Empty cells at the end of a row are padding, unless the header names them."""
    filled = len(cells_of(row[1], separator))
    if separator and filled < len(header) <= row[1].count(separator) + 1:
        raise qc.InputError(
            f"the header names {len(header)} columns, but {place(row[0], 0)} fills only {filled}; use 0 or 1"
        )


def require_clear_corner(heading: str, row: Line, separator: str) -> None:
    """Above "r1,0,1,", the header "a,b,c" may name the labels, or leave the corner out and name the gap."""
    header = cells_of(heading, separator)
    names_are_alike = len({bool(_NUMBERED.fullmatch(name)) for name in header}) == 1
    if (
        len(header) == len(cells_of(row[1], separator))
        and row[1].count(separator) > heading.count(separator)
        and names_are_alike
        and header[0]
        and not is_label_name(header[0])
    ):
        raise qc.InputError(
            f"{place(row[0], 0)} ends in an empty cell, which the header could name; "
            "fill it with 0 or 1, or remove the last separator"
        )


def in_named_order(matrix: qc.BinaryMatrix, names: list[str]) -> qc.BinaryMatrix:
    """Columns called q2, q0, q1 are sorted, so that they match those of the code's other file."""
    parts = [match.groups() for name in names if (match := _NUMBERED.fullmatch(name))]
    numbers = [int(digits) for _, digits in parts]
    if (
        len(set(numbers)) != matrix.shape[1]
        or len({stem for stem, _ in parts}) > 1
        or numbers == sorted(numbers)
    ):
        return matrix
    return matrix.take_columns(np.argsort(numbers))
