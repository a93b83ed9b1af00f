"""Matrices that are written out in full: 0/1 text, CSV and `numpy.savetxt`."""

import re

import numpy as np

import qeccat_core as qc
from qeccat_custom.cells import cells_of, separator_of, with_whole_label, without_brackets
from qeccat_custom.contents import Matrix
from qeccat_custom.headings import (
    in_named_order,
    is_heading,
    label_columns,
    require_clear_corner,
    require_named_cells,
)
from qeccat_custom.text import Line, content_lines, require_dense_size, require_shape
from qeccat_tables import Grid, Row, inline_rows, matrix_cells, parse_grid

_ENDS_IN_A_BIT = re.compile(r"([01]\.?|true|false)[\s,;|\"']*$", re.IGNORECASE)
_TITLE_LINES = 100
_ROWS_ON_A_LINE = re.compile(
    r"(?:\w+ *=)? *(?:[01](?:[ |]+[01])+|[01](?:[, |]+[01]){2,}|[01|]{2,}) *;[01\s,;|]*[01][ ;]*"
)
_PART = re.compile(r"([xz])[_ \[]?(\d{1,9})\]?", re.IGNORECASE)


def parse_table(text: str) -> qc.BinaryMatrix:
    return _table(without_brackets(list(content_lines(text)))).grid.matrix


def table_contents(text: str) -> Matrix:
    return _table(list(content_lines(text)))


def _table(lines: list[Line]) -> Matrix:
    if len(lines) == 1 and _ROWS_ON_A_LINE.fullmatch(lines[0][1]):
        lines = [(lines[0][0], row) for _, row in inline_rows(lines[0][1].rpartition("=")[2])]
    lines = [(at, with_whole_label(line)) for at, line in _in_plain_spelling(lines)]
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


def _in_plain_spelling(lines: list[Line]) -> list[Line]:
    """GAP's Display shows a zero as a dot, and R's print labels a row [1,] and a column [,1]."""
    if lines and re.match(r"\s*\[\d+,\]", lines[-1][1]):
        return [
            (at, re.sub(r"\[(,?)(\d+),?\]", lambda label: "rq"[len(label[1])] + label[2], line))
            for at, line in lines
        ]
    dotted = [bool(re.fullmatch(r"(?: *+[.1](?![.\d]))++ *", line)) for _, line in lines]
    if True in dotted and all(dotted[dotted.index(True) :]):
        return [
            (at, line.replace(".", "0") if is_row else line)
            for (at, line), is_row in zip(lines, dotted, strict=True)
        ]
    return lines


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
