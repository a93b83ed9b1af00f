"""Tables as spreadsheets save them, and matrices as people paste them. A library: it registers nothing."""

from qeccat_tables.grid import Grid, matrix_cells, parse_grid, parse_inline, place, require_shape
from qeccat_tables.named import Column, Table, fold_name, is_note, parse_table
from qeccat_tables.pasted import Pasted, inline_rows, pasted_matrices
from qeccat_tables.rows import Line, Row, content_lines, detect_separator, separator_of, split, split_cells
from qeccat_tables.values import bit, number, quantity

__all__ = [
    "Column",
    "Grid",
    "Line",
    "Pasted",
    "Row",
    "Table",
    "bit",
    "content_lines",
    "detect_separator",
    "fold_name",
    "inline_rows",
    "is_note",
    "matrix_cells",
    "number",
    "parse_grid",
    "parse_inline",
    "parse_table",
    "pasted_matrices",
    "place",
    "quantity",
    "require_shape",
    "separator_of",
    "split",
    "split_cells",
]
