"""What the readers share: size limits, and the words and numbers of a text file."""

from functools import lru_cache

import qeccat_core as qc
import qeccat_tables
from qeccat_tables import Line, content_lines, place, require_shape

__all__ = [
    "COLUMNS",
    "LINES",
    "Line",
    "content_lines",
    "is_whole",
    "number",
    "place",
    "require_dense_size",
    "require_shape",
    "whole_numbers",
    "words",
]

COLUMNS = 2 * qc.limits.QUBITS  # a matrix [X | Z] has two for each qubit
LINES = 1_000_000

_MISSING = ("na", "n/a", "nan", "-nan", "inf", "-inf", "+inf", "null", "none")


def words(line: str) -> list[str]:
    """The cells of a line in which no cell can be empty or hold a decimal comma."""
    found = line.replace(",", " ").replace(";", " ").replace('"', " ").split(None, 2 * COLUMNS)
    if len(found) > 2 * COLUMNS:
        raise qc.InputError(f"a line has more entries than the limit of {COLUMNS:,}")
    return found


def whole_numbers(line: Line) -> list[int]:
    cells = words(line[1])
    for cell in cells:
        if not is_whole(cell):
            raise qc.InputError(f"line {line[0]} has {qc.show(cell)} where a whole number from 0 up belongs")
    return [int(cell) for cell in cells]


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 100


def number(cell: str) -> float | None:
    """The value of a cell, or None for text. "01" is text: it may be two entries that ran together."""
    return _number(cell) if len(cell) < 100 else None


@lru_cache(maxsize=256)
def _number(cell: str) -> float | None:
    if (bit := qeccat_tables.bit(cell)) is not None:
        return float(bit)
    if cell.strip().lower() in _MISSING:
        return float("nan")
    return None if cell.strip()[:2].isdigit() and cell.strip()[0] == "0" else qeccat_tables.number(cell, ".")


def require_dense_size(size: int) -> None:
    """Refuse to write a file that could not be read back."""
    if size > qc.limits.FILE_BYTES:
        raise qc.InputError(
            f"the file would have about {size:,} bytes, past the limit of {qc.limits.FILE_BYTES:,}; "
            "use .npz or .mtx"
        )
