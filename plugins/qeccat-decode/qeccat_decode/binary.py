"""Readers of Stim's binary formats: b8, ptb64 and r8. Each yields batches of packed shots."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_decode.layout import Layout, counted, pack

_RUN_BYTES = 1 << 18
_TEXT = re.compile(rb"(?=.*\n)(?=.*[\dt])(\xef\xbb\xbf)?[\d,\r\n shotDLM]{32,}", re.DOTALL)


def shots_in(size: int, name: str, layout: Layout) -> int:
    """The shots in so many bytes of b8 or ptb64."""
    unit, shots = (layout.row_bytes, 1) if name == "b8" else (8 * layout.width, 64)
    whole, left = divmod(size, unit)
    if left:
        raise layout.wrong_width(
            f"its {counted(size, 'byte')} end {counted(left, 'byte')} after shot {whole * shots:,}, "
            f"at {unit:,} bytes for {'each shot' if shots == 1 else '64 shots'}",
            or_cut=True,
        )
    return whole * shots


def read_b8(file: BinaryIO, layout: Layout) -> Iterator[Bits]:
    before, spare = 0, -layout.width % 8
    for data in _whole_shots(file, "b8", layout, layout.batch * layout.row_bytes):
        rows = data.reshape(-1, layout.row_bytes)
        if spare and rows[:, -1].max() >> (8 - spare):
            shot = int(np.argmax(rows[:, -1] >> (8 - spare) > 0))
            bit = 8 * (layout.row_bytes - 1) + int(rows[shot, -1]).bit_length()
            raise layout.wrong_width(f"shot {before + shot + 1:,} is at least {bit:,} bits wide")
        before += len(rows)
        yield rows


def read_ptb64(file: BinaryIO, layout: Layout) -> Iterator[Bits]:
    for data in _whole_shots(file, "ptb64", layout, layout.batch // 8 * layout.width):
        bits = np.unpackbits(data, bitorder="little").reshape(-1, layout.width, 64)
        yield pack(bits.transpose(0, 2, 1).reshape(-1, layout.width))


def _whole_shots(file: BinaryIO, name: str, layout: Layout, block: int) -> Iterator[Bits]:
    size = 0
    while data := file.read(block):
        if not size and _TEXT.fullmatch(data[:4096]):
            raise qc.InputError(f"is text, not {name}; name its format: 01, hits or dets")
        size += len(data)
        shots_in(size, name, layout)
        yield np.frombuffer(data, np.uint8)


def read_r8(file: BinaryIO, layout: Layout) -> Iterator[Bits]:
    """A byte counts the zeros before a one, or is 255 for as many zeros alone. An extra one ends a shot."""
    before, left, span = 0, b"", layout.width + 1
    while data := file.read(_RUN_BYTES):
        runs = np.frombuffer(left + data, np.uint8)
        ones = np.flatnonzero(runs != 255)
        reach = np.cumsum(runs.astype(np.int64) + (runs != 255))
        shot, bit = np.divmod(reach[ones] - 1, span)
        ends = np.flatnonzero(bit == layout.width)
        shots = int(np.count_nonzero(shot[ends] == np.arange(len(ends))))
        if shots < reach[-1] // span:
            raise layout.wrong_width(f"the runs of shot {before + shots + 1:,} pass its end")
        inside = (bit < layout.width) & (shot < shots)
        yield from layout.scattered(shots, shot[inside], bit[inside], np.bitwise_or)
        before, left = before + shots, runs[ones[ends[-1]] + 1 if shots else 0 :].tobytes()
    if left:
        raise layout.wrong_width(f"it ends inside shot {before + 1:,}", or_cut=True)
