"""What a shot of a file should hold. In memory a shot is packed: eight bits to a byte, the lowest first."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Numbers

_BATCH_BYTES = 1 << 19  # packed; an unpacked batch is eight times this
_MOST_SHOTS = 1 << 16
_NAMES = {"D": "detector", "L": "observable", "M": "measurement"}


@attrs.frozen
class Layout:
    """`fields` has the number of bits under each of Stim's letters, in order.

    `unused` has those that a dets file may name besides, and `hint` ends a message about a wrong width.
    """

    fields: Mapping[str, int]
    unused: Mapping[str, int] = attrs.field(factory=dict)
    hint: str = ""
    noun: str = ""

    @property
    def width(self) -> int:
        return sum(self.fields.values())

    @property
    def row_bytes(self) -> int:
        return -(-self.width // 8)

    @property
    def batch(self) -> int:
        """Shots to hold at once: a multiple of 64."""
        return min(max(_BATCH_BYTES // self.row_bytes // 64, 1) * 64, _MOST_SHOTS)

    def __str__(self) -> str:
        return qc.listing(counted(size, self.noun or _NAMES[letter]) for letter, size in self.fields.items())

    def wrong_width(self, finding: str, *, or_cut: bool = False) -> qc.InputError:
        cause = "is cut short or has the wrong width" if or_cut else "has the wrong width"
        return qc.InputError(f"{finding}, but a shot has {self}: the file {cause}{self.hint}")

    def scattered(self, shots: int, shot: Numbers, bit: Numbers, combine: np.ufunc) -> Iterator[Bits]:
        """Batches of `shots` shots in all, with these bits set. `shot` is sorted."""
        for first in range(0, shots, self.batch):
            rows = np.zeros((min(self.batch, shots - first), self.row_bytes), np.uint8)
            own = slice(*np.searchsorted(shot, [first, first + len(rows)]))
            places = (shot[own] - first) * self.row_bytes + (bit[own] >> 3)
            combine.at(rows.reshape(-1), places, (1 << (bit[own] & 7)).astype(np.uint8))
            yield rows


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def pack(bits: Bits) -> Bits:
    shots, width = bits.shape
    if width % 8:  # packing one long row is many times faster than packing short ones
        padded = np.zeros((shots, width + -width % 8), np.uint8)
        padded[:, :width] = bits
        bits = padded
    return np.packbits(bits.reshape(-1), bitorder="little").reshape(shots, bits.shape[1] // 8)


def unpack(rows: Bits, width: int) -> Bits:
    return np.unpackbits(rows, axis=1, count=width, bitorder="little")


def split(rows: Bits, first: int, second: int) -> tuple[Bits, Bits]:
    """Packed shots as two, of these widths."""
    whole, spare = divmod(first, 8)
    head = rows[:, : whole + bool(spare)]
    head = head.view(f"V{head.shape[1]}").copy().view(np.uint8)  # a row at a time, not a byte
    tail: Bits = rows[:, whole:] >> np.uint8(spare)
    if spare:
        head[:, -1] &= (1 << spare) - 1
        tail[:, :-1] |= rows[:, whole + 1 :] << (8 - spare)
    return head, tail[:, : -(-second // 8)]
