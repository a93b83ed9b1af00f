"""Reading detection events: Stim's formats 01, b8 and dets, and CSV."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import qeccat_core as qc
from qeccat_coherence.layout import Bits
from qeccat_tables import bit, is_note, split

FORMATS = ("01", "b8", "dets", "csv")
MOST_BITS = 500_000_000

_COUNTERS = ("cycle", "id", "index", "round", "shot", "step", "t", "time", "timestamp")


def read_records(path: str | Path, *, format: str | None = None, width: int | None = None) -> Bits:
    """The rows of a file as (records, width). The formats b8 and dets need `width`.

    Without `format`, a name that ends in .b8 is binary, and text is known by its content.
    """
    if format is not None and format not in FORMATS:
        raise qc.SettingError("format", format, f"it must be {qc.listing(FORMATS, 'or')}")
    if format == "b8" or (format is None and Path(path).suffix.lower() == ".b8"):
        data = qc.read_bytes(path)
        with qc.located(str(path)):
            return _b8(data, _needed(width, "b8"))
    text = qc.read_text(path)
    numbered = enumerate(text.split("\n"), 1)
    lines = [(at, line) for at, line in numbered if line.strip()]
    lines = list(itertools.dropwhile(lambda each: re.match(r"\s*#(\s|$)", each[1]), lines))
    with qc.located(str(path)):
        if not lines:
            raise qc.InputError("is empty")
        first = lines[0][1].strip()
        if format == "dets" or (format is None and re.fullmatch(r"shot(\s+[DLM]\d+)*", first)):
            return _dets(lines, _needed(width, "dets"))
        plain = format == "01" or (format is None and re.fullmatch("[01]+", first))
        return _stacked([(at, line.strip()) for at, line in lines] if plain else list(_csv(text)), width)


def _needed(width: int | None, format: str) -> int:
    if width is None or width < 1:
        raise qc.InputError(
            f"the format {format} does not say how many detectors there are; give their number"
        )
    return width


def _b8(data: bytes, width: int) -> Bits:
    size = -(-width // 8)
    qc.limits.require("detection events", 8 * len(data), MOST_BITS)
    if not data or len(data) % size:
        raise qc.InputError(f"has {len(data):,} bytes, but each record of {width:,} detectors takes {size:,}")
    records = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1, bitorder="little")
    for record in np.flatnonzero(records[:, width:].any(axis=1))[:1]:
        raise qc.InputError(
            f"record {record + 1} has more than {width:,} detectors; are observables appended?"
        )
    return records[:, :width]


def _dets(lines: list[tuple[int, str]], width: int) -> Bits:
    qc.limits.require("detection events", len(lines) * width, MOST_BITS)
    records = np.zeros((len(lines), width), np.uint8)
    for record, (at, line) in zip(records, lines, strict=True):
        head, *words = line.upper().split()
        if head != "SHOT":
            raise qc.InputError(f'line {at} begins with {qc.show(line.split()[0])}, not with "shot"')
        for word in words:
            if not re.fullmatch(r"[DL][0-9]{1,12}", word) or (word[0] == "D" and int(word[1:]) >= width):
                raise qc.InputError(
                    f"line {at} has {qc.show(word)}, but the detectors are D0 to D{width - 1}"
                )
            if word[0] == "D":
                record[int(word[1:])] = 1
    return records


def _stacked(rows: list[tuple[int, str]], width: int | None) -> Bits:
    if not rows:
        raise qc.InputError("has no row of 0s and 1s")
    expected = width or len(rows[0][1])
    for at, row in rows:
        if row.strip("01"):
            raise qc.InputError(f"line {at} has {qc.show(row.strip('01')[0])}; use 0 or 1")
        if len(row) != expected:
            raise qc.InputError(f"line {at} has {len(row):,} detectors, but a record has {expected:,}")
    return np.frombuffer("".join(row for _, row in rows).encode(), np.uint8).reshape(-1, expected) - ord("0")


def _csv(text: str) -> Iterator[tuple[int, str]]:
    """Each data row as a string of 0s and 1s. Titles and a header come first; counters are left out."""
    rows = [row for row in split(text, MOST_BITS) if any(row.cells)]
    width = sum(bit(cell) is not None for _, cells in rows[-1:] for cell in cells)
    start = next((n for n, (_, cells) in enumerate(rows) if _is_data(cells, width)), len(rows))
    header, rows = rows[start - 1][1] if start else [], rows[start:]
    if not rows:
        return
    first = [cells[0] for _, cells in rows]
    counted = len(rows) > 2 and len(set(first)) == len(first) and bit(first[-1]) is None
    names = header if len(header) >= len(rows[0][1]) else []
    skipped = {column for column, name in enumerate(names) if name.lower() in _COUNTERS or is_note(name)}
    if counted or names[:1] == [""]:
        skipped.add(0)
    filled = max(len(cells) - next(n for n, cell in enumerate(reversed(cells)) if cell) for _, cells in rows)
    end = max([filled, *(column + 1 for column, name in enumerate(names) if name)])  # then only separators
    columns = _in_named_order([column for column in range(end) if column not in skipped], names)
    for at, cells in rows:
        values = {column: bit(cells[column]) for column in columns if column < len(cells)}
        for column in [column for column, value in values.items() if value is None][:1]:
            raise qc.InputError(f"line {at}, column {column + 1} has {qc.show(cells[column])}; use 0 or 1")
        yield at, "".join(map(str, values.values()))


def _in_named_order(columns: list[int], names: list[str]) -> list[int]:
    """Columns called D2, D0, D1 are sorted, and an observable such as L0 beside them is left out."""
    found = {at: re.fullmatch(r"(\D*)(\d{1,9})\]?", "".join(names[at : at + 1]).upper()) for at in columns}
    parts = {at: (match[1], int(match[2])) for at, match in found.items() if match}
    stems = {stem for stem, _ in parts.values()}
    if len(set(parts.values())) < len(columns) or (len(stems) > 1 and stems != {"D", "L"}):
        return columns
    return sorted((at for at in columns if len(stems) == 1 or parts[at][0] == "D"), key=parts.__getitem__)


def _is_data(cells: list[str], width: int) -> bool:
    """Half of the cells are bits, or a row's worth, and not column numbers, as pandas writes them."""
    filled = [cell for cell in cells if cell]
    numbered = any(filled == [str(n + first) for n in range(len(filled))] for first in (0, 1))
    if numbered and (len(filled) > 2 or not cells[0]):
        return False
    bits = sum(bit(cell) is not None for cell in filled)
    return 2 * bits >= len(filled) or bits >= max(width, 3)
