"""Matrices that are written out in full: 0/1 text, CSV and `numpy.savetxt`.

A row or a column is dropped only where it cannot be part of the matrix, or the header says that it is not.
"""

import re

import numpy as np

import qeccat_core as qc
from qeccat_custom.text import COLUMNS, Line, content_lines, number, place, require_dense_size, require_shape

_PACKED = re.compile(r"[01]+(\s*\|\s*[01]+)?")
_NUMBERED = re.compile(r"(\D*)(\d{1,9})\]?")
_CORNER = re.compile(
    r"unnamed.*|index|idx|id|no\.?|row|check|stabili[sz]er|generator|name|label", re.IGNORECASE
)
_ENDS_IN_A_BIT = re.compile(r"([01]\.?|true|false)[\s,;\"']*$", re.IGNORECASE)
_PARAMETERS = re.compile(r"\[\[?([2-9]|[1-9]\d+)(, ?\d+){1,2}\]")  # [[n, k, d]]
_TITLE_LINES = 100
_LABEL_CHARACTERS = 500


def parse_table(text: str) -> qc.BinaryMatrix:
    lines = _without_brackets(list(content_lines(text)))
    if not lines:
        raise qc.InputError("holds no matrix")
    sample = next((line for _, line in reversed(lines) if _ENDS_IN_A_BIT.search(line[-20:])), lines[-1][1])
    separator = _separator(sample)
    last, start = _cells(sample, separator), 0
    for _, line in lines[:_TITLE_LINES]:
        if not _is_heading(line, separator, last, len(lines) - start - 1):
            break
        start += 1
    header, rows = _cells(lines[start - 1][1], separator) if start else [], lines[start:]
    if not rows:
        raise qc.InputError(f"holds no row of 0s and 1s; line {lines[-1][0]} is {qc.show(lines[-1][1])}")
    require_shape(len(rows), 0)
    _require_named_cells(header, rows[0], separator)
    labels = _label_columns(header, rows, separator)
    if labels and header and separator:
        _require_clear_corner(lines[start - 1][1], rows[0], separator)
    matrix = _entries(rows, separator, labels)
    if matrix.shape[0] > 1 and matrix.shape[1] == 1:
        raise qc.InputError("has one entry on each line; write each check on a line of its own")
    if not header and separator and matrix.shape[0] > 1 and _cells(rows[0][1], separator) == ["0", "1"]:
        raise qc.InputError(
            f"line {rows[0][0]} could be a check or the numbers of the columns; "
            "remove it, or put a header such as q0,q1 above it"
        )
    return _in_named_order(matrix, header[-matrix.shape[1] :])


def _require_named_cells(header: list[str], row: Line, separator: str | None) -> None:
    """Empty cells at the end of a row are padding, unless the header names them."""
    filled = len(_cells(row[1], separator))
    if separator and filled < len(header) <= row[1].count(separator) + 1:
        raise qc.InputError(
            f"the header names {len(header)} columns, but {place(row[0], 0)} fills only {filled}; use 0 or 1"
        )


def _require_clear_corner(heading: str, row: Line, separator: str) -> None:
    """Above "r1,0,1,", the header "a,b,c" may name the labels, or leave the corner out and name the gap."""
    header = _cells(heading, separator)
    names_are_alike = len({bool(_NUMBERED.fullmatch(name)) for name in header}) == 1
    if (
        len(header) == len(_cells(row[1], separator))
        and row[1].count(separator) > heading.count(separator)
        and names_are_alike
        and header[0]
        and not _CORNER.fullmatch(header[0])
    ):
        raise qc.InputError(
            f"{place(row[0], 0)} ends in an empty cell, which the header could name; "
            "fill it with 0 or 1, or remove the last separator"
        )


def _in_named_order(matrix: qc.BinaryMatrix, names: list[str]) -> qc.BinaryMatrix:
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


def _without_brackets(lines: list[Line]) -> list[Line]:
    """A row for each inner list of a pasted [[1, 0], [0, 1]], whose rows may run over several lines."""
    if not lines or not re.match(r"\s*\[\s*\[", " ".join(line[:100] for _, line in lines[:2])):
        return lines
    text, inner = "\n".join(line for _, line in lines), r"\[([^\[\]]*)\]"
    require_shape(text.count("[") - 1, 0)
    if not re.fullmatch(r"\s*\[[\s,]*\]\s*", re.sub(inner, "", text)):
        return lines  # a title such as "[[7, 1, 3]] code"
    rows, at, seen = [], 0, 0
    for match in re.finditer(inner, text):
        at, seen = at + text.count("\n", seen, match.start()), match.start()
        rows.append((lines[at][0], match[1].replace(",", " ")))
    return rows


def _separator(line: str) -> str | None:
    """None stands for spaces. A comma comes last, since beside any of the others it is a decimal comma."""
    inner = line.strip().rstrip(";,")
    for mark in ";\t":
        if mark in inner:
            return mark
    decimal_commas = re.fullmatch(r"\d,\d+(e[-+]\d+)? +\d,\d.*", inner[:200], re.IGNORECASE)
    return "," if "," in inner and not decimal_commas else None


def _cells(line: str, separator: str | None) -> list[str]:
    line = line.replace('"', "").replace("'", "").rstrip(" \t\u00a0;,")
    if separator is None and len(line) <= 2 * COLUMNS and _PACKED.fullmatch(line.strip()):
        return list(re.sub(r"[\s|]", "", line))
    cells = line.split(separator, 2 * COLUMNS)
    if len(cells) > 2 * COLUMNS:
        raise qc.InputError(f"a line has more entries than the limit of {COLUMNS:,}")
    if separator is not None and (" " in line or not line.isascii()):
        cells = [cell.strip() for cell in cells]
    return [cell for cell in cells if cell != "|"] if "|" in line else cells


def _counts(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = number(cells[0]) if cells else None
    return first in (0, 1) and all(number(cell) == first + step for step, cell in enumerate(cells))


def _is_heading(line: str, separator: str | None, last: list[str], rows_below: int) -> bool:
    """Whether a line above the matrix is a title, a header or the shape, and not a mistyped row."""
    cells, width = _cells(line, separator), len(last)
    values = [number(cell) for cell in cells]
    corner = next((column for column, value in enumerate(values) if value is not None), len(cells))
    if _counts(cells[corner:]) and len(cells) in (width - 1, width):
        if len(cells) - corner > 2 or (cells[0] == "" and last[0]):
            return True
    if values == [rows_below, width] and width > 2:
        return True
    # A title need not use the matrix's separator, so look at its words.
    found = re.findall(r"[^\s,;\"'\[\]|]+", _PARAMETERS.sub("code", line[: 20 * COLUMNS]))
    if len(found) > 1 and all(re.fullmatch(r"[^\W\d]+_?\d+", word) for word in found):
        return True
    if len(found) == 1 and len(found[0]) == width and re.search("[01]", line):
        return False
    bits = sum(number(word) in (0, 1) or 2 * len(re.sub("[^01]", "", word)) > len(word) for word in found)
    has_text = any(number(word) is None and re.search(r"[^\d.+\-−]|^-{3}", word) for word in found)
    return has_text and (not bits or (2 * bits <= len(found) and len(cells) != width))


def _label_columns(header: list[str], rows: list[Line], separator: str | None) -> int:
    """How many columns at the left are empty, or name or number the rows."""
    width = len(_cells(rows[0][1], separator))
    left = [_cells(line[:_LABEL_CHARACTERS], separator) for _, line in rows]

    def column(at: int) -> list[str]:
        return [cells[at] for cells in left if len(cells) > at]

    def refuse(at: int) -> qc.InputError:
        return qc.InputError(
            f"by its header, column {at} (counting from 0) could label the rows, but it holds 0s and 1s; "
            "remove it, or name it like the others"
        )

    if declared := _declared_labels(header, width):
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
    if _counts(first) and width > 2 and numbered == [False] + [True] * (width - 1):
        raise refuse(0)
    if len(header) > 2 and all(numbered) and len(header) != width - blank:
        raise qc.InputError(f"the header names {len(header)} columns, but {place(rows[0][0], 0)} has {width}")
    return blank


def _declared_labels(header: list[str], width: int) -> int:
    """How many columns at the left the header gives no qubit's name."""
    names = [name for name in header if name and not _CORNER.fullmatch(name)]
    numbered = len(names) > 1 and all(_NUMBERED.fullmatch(name) for name in names)
    if len(header) == width - 1 and numbered and _counts([re.sub(r"\D", "", name) for name in names]):
        return width - len(names)  # R and pandas can leave the corner out
    if len(header) != width or not names:
        return 0
    if header[-len(names) :] == names and (numbered or header[0] == ""):
        return width - len(names)
    return int(width > 2 and number(header[0]) is None and _counts(header[1:]))


def _entries(rows: list[Line], separator: str | None, skip: int) -> qc.BinaryMatrix:
    width = max(len(_cells(rows[0][1], separator)) - skip, 0)
    require_shape(len(rows), width)
    supports, total = [], 0
    for row, (line, text) in enumerate(rows):
        cells = _cells(text, separator)[skip:]
        values = {cell: number(cell) for cell in dict.fromkeys(cells)}
        for cell in (cell for cell, value in values.items() if value not in (0, 1)):
            found = qc.show(cell) if cell else "an empty cell"
            is_text = len(cell) > 2 and values[cell] is None
            advice = "use 0 or 1, and begin a remark with # and a space" if is_text else "use 0 or 1"
            raise qc.InputError(f"{place(line, row)} has {found} in column {cells.index(cell)}; {advice}")
        if len(cells) != width or not cells:
            raise qc.InputError(
                f"{place(line, row)} has {len(cells)} entries, but line {rows[0][0]} has {width}; "
                "every row needs one for each qubit"
            )
        supports.append(np.flatnonzero(np.fromiter(map(values.get, cells), bool, width)))
        total += len(supports[-1])
        require_shape(0, 0, total)
    numbers = np.repeat(np.arange(len(rows)), [len(support) for support in supports])
    return qc.BinaryMatrix.from_entries(numbers, np.concatenate(supports), (len(rows), width))


def format_table(matrix: qc.BinaryMatrix, zero: str, one: str, separator: str) -> bytes:
    """`zero` and `one` have the same length."""
    rows, columns = matrix.shape
    require_dense_size(rows * columns * (len(zero) + 1))
    cells = np.full(matrix.shape, (zero + separator).encode())
    cells[matrix.entries()] = (one + separator).encode()
    text = cells.view(np.uint8)
    text[:, -1] = ord("\n")
    return text.tobytes()
