"""Rows of cells as a matrix of 0s and 1s."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_tables.brackets import ELIDED, elided
from qeccat_tables.pasted import inline_rows
from qeccat_tables.rows import Row, split_cells
from qeccat_tables.values import bit, number

COLUMNS = 2 * qc.limits.QUBITS  # a matrix [X | Z] has two for each qubit

_PACKED = re.compile(r"[01]++(\s*\|\s*[01]++)?")


class Grid(NamedTuple):
    """A matrix, and how many columns stand before each of the bars that divide it."""

    matrix: qc.BinaryMatrix
    bars: tuple[int, ...] = ()

    @property
    def is_halved(self) -> bool:
        """Whether it is written as [X | Z] is."""
        return [2 * bar for bar in self.bars] == [self.matrix.shape[1]]


def require_shape(rows: int, columns: int, entries: int = 0) -> None:
    """Refuse a matrix that is too large for any code."""
    qc.limits.require("rows", rows, qc.limits.CHECKS)
    qc.limits.require("columns", columns, COLUMNS)
    qc.limits.require("nonzero entries", entries, qc.limits.CHECK_ENTRIES)


def place(line: int, row: int) -> str:
    """Where a row is. Line 0 stands for none."""
    return f"line {line} (row {row}, counting from 0)" if line else f"row {row} (counting from 0)"


def matrix_cells(line: str, separator: str | None = None) -> list[str]:
    """The entries of a matrix's row, which may have no gaps, and "|" for each bar. Padding is dropped."""
    if (
        separator is None
        and len(line) <= 2 * COLUMNS
        and _PACKED.fullmatch(bare := line.strip(" \t\u00a0;,\"'"))
    ):
        return list("".join(bare.split()))
    cells = split_cells(line.rstrip(" \t\u00a0;,"), separator, 2 * COLUMNS)
    if "|" in line and separator != "|":
        parts = ([part.strip() for part in re.split(r"(\|)", cell)] for cell in cells)
        cells = [part for each in parts for part in each if part or len(each) == 1]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def parse_grid(rows: Iterable[Row]) -> Grid:
    """The matrix of these rows. They must agree on the number of entries, and on where the bars are."""
    supports, total, width, first = [], 0, 0, ""
    bars: tuple[int, ...] = ()
    for row, (line, cells) in enumerate(rows):
        cells, found = _without_bars(cells)
        if not row:
            width, bars, first = len(cells), found, f"line {line}" if line else "row 0"
        values = {cell: bit(cell) for cell in dict.fromkeys(cells)}
        for cell in (cell for cell, value in values.items() if value is None):
            raise _not_a_bit(place(line, row), cell, cells.index(cell))
        if len(cells) != width or not cells:
            raise qc.InputError(
                f"{place(line, row)} has {len(cells)} entries, but {first} has {width}; "
                "every row needs one for each qubit"
            )
        if found != bars:
            raise qc.InputError(
                f"{place(line, row)} has {_bars(found)}, but {first} has {_bars(bars)}; "
                "put the bar in the same place in every row"
            )
        supports.append(np.flatnonzero(np.fromiter(map(values.get, cells), bool, width)))
        total += len(supports[-1])
        require_shape(row + 1, width, total)
    if not supports:
        raise qc.InputError("holds no row of 0s and 1s")
    numbers = np.repeat(np.arange(len(supports)), [len(support) for support in supports])
    return Grid(qc.BinaryMatrix.from_entries(numbers, np.concatenate(supports), (len(supports), width)), bars)


def parse_inline(text: str) -> Grid:
    """The matrix in a setting's text, with or without its brackets."""
    return parse_grid(Row(0, matrix_cells(row)) for _, row in inline_rows(text))


def _without_bars(cells: list[str]) -> tuple[list[str], tuple[int, ...]]:
    if "|" not in cells:
        return cells, ()
    places = [at for at, cell in enumerate(cells) if cell == "|"]
    entries = [cell for cell in cells if cell != "|"]
    bars = tuple(sorted({at - before for before, at in enumerate(places)} - {0, len(entries)}))
    return entries, () if len(bars) == len(entries) - 1 > 1 else bars  # between all, they are separators


def _bars(bars: tuple[int, ...]) -> str:
    return f"a bar after {qc.listing(bars[:5])} entries" if bars else "no bar"


def _not_a_bit(where: str, cell: str, column: int) -> qc.InputError:
    if ELIDED.fullmatch(cell):
        return elided(where, cell)
    is_text = len(cell) > 3 and number(cell) is None
    advice = "use 0 or 1, and begin a remark with # and a space" if is_text else "use 0 or 1"
    return qc.InputError(
        f"{where} has {qc.show(cell) if cell else 'an empty cell'} in column {column}; {advice}"
    )
