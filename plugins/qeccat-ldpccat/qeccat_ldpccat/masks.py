"""Masks: the qubits below a check's apex, as rows of 0 and 1 such as "101/100"."""

import re

import qeccat_core as qc

_LARGEST = 15

Cells = list[tuple[int, int]]


def parse_mask(text: str) -> tuple[int, Cells]:
    """The number of rows, and the marked (row, column from the centre) in reading order."""
    rows = [re.sub(r"\s", "", row) for row in text.split("/")]
    if not all(re.fullmatch("[01]+", row) for row in rows):
        raise qc.InputError('a mask is rows of 0 and 1 with slashes between them, such as "101/100"')
    width = len(rows[0])
    if any(len(row) != width for row in rows) or width % 2 == 0:
        raise qc.InputError("the rows of a mask need one odd length, so that they have a centre")
    if max(width, len(rows)) > _LARGEST:
        raise qc.InputError(f"a mask has at most {_LARGEST} rows and columns")
    cells = [(r, c - width // 2) for r, row in enumerate(rows) for c, bit in enumerate(row) if bit == "1"]
    if not cells:
        raise qc.InputError("a mask must mark at least one qubit")
    return len(rows), cells


def write_mask(depth: int, cells: Cells) -> str:
    """The narrowest mask, of three columns or more, that marks these cells."""
    reach = max(1, *(abs(offset) for _, offset in cells))
    columns = range(-reach, reach + 1)
    return "/".join("".join("01"[(row, column) in cells] for column in columns) for row in range(depth))


def parse_order(text: str, gates: int) -> list[int]:
    """The layer of the gate on the apex, and then of each on the mask in reading order."""
    if not re.fullmatch("[0-9]+", text) or not len(set(text)) == len(text) == gates:
        raise qc.InputError(
            f"its check has {gates} gates, so the order needs {gates} different digits: "
            "the layer of the apex, and then of each marked qubit"
        )
    return [int(digit) for digit in text]
