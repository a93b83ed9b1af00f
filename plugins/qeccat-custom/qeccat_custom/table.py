"""Matrices that are written out in full: 0/1 text, CSV and `numpy.savetxt`."""

import re

import numpy as np

import qeccat_core as qc
from qeccat_custom.cells import cells_of, separator_of, with_whole_label, without_brackets
from qeccat_custom.headings import (
    in_named_order,
    is_heading,
    label_columns,
    require_clear_corner,
    require_named_cells,
)
from qeccat_custom.text import Line, content_lines, number, place, require_dense_size, require_shape

_ENDS_IN_A_BIT = re.compile(r"([01]\.?|true|false)[\s,;\"']*$", re.IGNORECASE)
_TITLE_LINES = 100


def parse_table(text: str) -> qc.BinaryMatrix:
    lines = [(at, with_whole_label(line)) for at, line in without_brackets(list(content_lines(text)))]
    if not lines:
        raise qc.InputError("holds no matrix")
    sample = next((line for _, line in reversed(lines) if _ENDS_IN_A_BIT.search(line[-20:])), lines[-1][1])
    separator = separator_of(sample)
    last, start = cells_of(sample, separator), 0
    for _, line in lines[:_TITLE_LINES]:
        if not is_heading(line, separator, last, len(lines) - start - 1):
            break
        start += 1
    header, rows = cells_of(lines[start - 1][1], separator) if start else [], lines[start:]
    if not rows:
        raise qc.InputError(f"holds no row of 0s and 1s; line {lines[-1][0]} is {qc.show(lines[-1][1])}")
    require_shape(len(rows), 0)
    require_named_cells(header, rows[0], separator)
    labels = label_columns(header, rows, separator)
    if labels and header and separator:
        require_clear_corner(lines[start - 1][1], rows[0], separator)
    matrix = _entries(rows, separator, labels)
    if matrix.shape[0] > 1 and matrix.shape[1] == 1:
        raise qc.InputError("has one entry on each line; write each check on a line of its own")
    if not header and separator and matrix.shape[0] > 1 and cells_of(rows[0][1], separator) == ["0", "1"]:
        raise qc.InputError(
            f"line {rows[0][0]} could be a check or the numbers of the columns; "
            "remove it, or put a header such as q0,q1 above it"
        )
    return in_named_order(matrix, header[-matrix.shape[1] :])


def _entries(rows: list[Line], separator: str | None, skip: int) -> qc.BinaryMatrix:
    width = max(len(cells_of(rows[0][1], separator)) - skip, 0)
    require_shape(len(rows), width)
    supports, total = [], 0
    for row, (line, text) in enumerate(rows):
        cells = cells_of(text, separator)[skip:]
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
