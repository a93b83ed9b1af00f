"""Matrices that are written out in full: 0/1 text, CSV and `numpy.savetxt`."""

import re

import numpy as np

import qeccat_core as qc
from qeccat_custom.cells import cells_of, separator_of, with_whole_label, without_brackets
from qeccat_custom.contents import Matrix
from qeccat_custom.displays import as_plain_table
from qeccat_custom.headings import (
    in_named_order,
    is_heading,
    is_label_name,
    label_columns,
    require_clear_corner,
    require_named_cells,
)
from qeccat_custom.text import Line, content_lines, number, require_dense_size, require_shape
from qeccat_tables import Grid, Row, is_note, matrix_cells, parse_grid, split_cells

_ENDS_IN_A_BIT = re.compile(r"([01]\.?|true|false)[\s,;|\"']*$", re.IGNORECASE)
_TITLE_LINES = 100
_PART = re.compile(r"([xz])[_ \[]?(\d{1,9})\]?", re.IGNORECASE)


def parse_table(text: str) -> qc.BinaryMatrix:
    return _table(without_brackets(list(content_lines(text)))).grid.matrix


def table_contents(text: str) -> Matrix:
    return _table(list(content_lines(text)))


def _table(lines: list[Line]) -> Matrix:
    lines = [(at, with_whole_label(line)) for at, line in as_plain_table(lines)]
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
    if separator and len(header) > 2 and _ends_in_words(header, rows, separator):
        header = header[:-1]
        rows = [(at, separator.join(_requoted(line, separator)[: len(header)])) for at, line in rows]
    require_named_cells(header, rows[0], separator)
    labels = label_columns(header, rows, separator)
    if labels and header and separator:
        require_clear_corner(lines[start - 1][1], rows[0], separator)
    grid = parse_grid(Row(at, _after(labels, matrix_cells(line, separator))) for at, line in rows)
    matrix = grid.matrix
    if matrix.shape[0] > 1 and matrix.shape[1] == 1:
        raise qc.InputError("has one entry on each line; write each check on a line of its own")
    if not header and separator and matrix.shape[0] > 1 and cells_of(rows[0][1], separator) == ["0", "1"]:
        raise qc.InputError(
            f"line {rows[0][0]} could be a check or the numbers of the columns; "
            "remove it, or put a header such as q0,q1 above it"
        )
    names = header[-matrix.shape[1] :]
    return _by_part(matrix, names) or Matrix(grid._replace(matrix=in_named_order(matrix, names)))


def _requoted(line: str, separator: str) -> list[str]:
    return [f'"{cell}"' if separator in cell else cell for cell in split_cells(line, separator)]


def _ends_in_words(header: list[str], rows: list[Line], separator: str) -> bool:
    """Whether the last column is one of remarks or of labels, by its name and by what it holds."""
    if not is_note(header[-1]) and not is_label_name(header[-1]):
        return False
    ends = (split_cells(line, separator)[len(header) - 1 :] for _, line in rows)
    cells = [end for end in ends if any(end)]
    is_text = all(number(end[0]) is None and not any(end[1:]) for end in cells)
    return is_text and (bool(cells) or is_note(header[-1]))


def _after(labels: int, cells: list[str]) -> list[str]:
    start = 0
    while labels and start < len(cells):
        labels, start = labels - (cells[start] != "|"), start + 1
    return cells[start:] if start else cells


def _by_part(matrix: qc.BinaryMatrix, names: list[str]) -> Matrix | None:
    """Columns called x0, z0, x1, z1, ..., in any order, become [X | Z]."""
    parts = [(match[1].lower(), int(match[2])) for name in names if (match := _PART.fullmatch(name))]
    qubits = {qubit for _, qubit in parts}
    if not len(set(parts)) == 2 * len(qubits) == matrix.shape[1]:
        return None
    return Matrix(Grid(matrix.take_columns(sorted(range(len(parts)), key=parts.__getitem__))), "xz")


def format_table(matrix: qc.BinaryMatrix, zero: str, one: str, separator: str) -> bytes:
    """`zero` and `one` have the same length."""
    rows, columns = matrix.shape
    require_dense_size(rows * columns * (len(zero) + 1))
    cells = np.full(matrix.shape, (zero + separator).encode())
    cells[matrix.entries()] = (one + separator).encode()
    text = cells.view(np.uint8)
    text[:, -1] = ord("\n")
    return text.tobytes()
