"""A decoder's answers for packed shots. In a small or quiet experiment most shots have been seen before."""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Words
from qeccat_decode.layout import pack, unpack

_SLOT_BITS = 18
_WIDEST = 64  # bytes of a shot, or of its flips, that are worth remembering
_TRIAL_SHOTS = 1 << 18
_LEAST_HITS = 0.2  # below this share, looking up costs more than it saves a quick decoder
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, for multiplicative hashing


@runtime_checkable
class DecodesPacked(Protocol):
    """A compiled decoder that takes shots as files hold them, which spares unpacking them."""

    def decode_packed(self, detections: Bits) -> Bits:
        """`decode_batch` for shots of eight bits to a byte, the lowest first; the flips are packed alike."""
        ...


class Answers(NamedTuple):
    flips: Bits  # packed
    odds: Floats | None


class Answerer:
    """Remembers answers in a table of fixed size. Whole shots are compared, so a hit is never wrong."""

    def __init__(self, compiled: qc.CompiledDecoder, *, assess: bool) -> None:
        self._compiled, self._assess = compiled, assess
        self._packed = compiled if isinstance(compiled, DecodesPacked) and not assess else None
        self._remembers = max(compiled.faults.num_detectors, compiled.faults.num_observables) <= 8 * _WIDEST
        self._keys: list[Words] = []
        self._shots = self._hits = 0

    def answer(self, rows: Bits) -> Answers:
        if not self._remembers:
            return self._decoded(rows)
        words = _words(rows)
        if not self._keys:  # every slot starts with the first shot, so that none is ever empty
            first, slots = self._decoded(rows[:1]), 1 << _SLOT_BITS
            self._keys = [word[:1].repeat(slots) for word in words]
            self._known = Answers(
                first.flips.repeat(slots, 0), None if first.odds is None else first.odds.repeat(slots)
            )
        mixed = words[0] * _GOLDEN
        for word in words[1:]:
            mixed = (mixed ^ (mixed >> 32) ^ word) * _GOLDEN
        slot, known = (mixed >> (64 - _SLOT_BITS)).view(np.int64), self._known
        differs = np.zeros(len(rows), bool)
        for keys, word in zip(self._keys, words, strict=True):
            differs |= keys.take(slot) != word
        flips, odds = known.flips.take(slot, axis=0), None if known.odds is None else known.odds.take(slot)
        if len(new := np.flatnonzero(differs)):
            fresh = self._decoded(rows.take(new, axis=0))
            taken, at = np.unique(slot[new], return_index=True)
            for keys, word in zip(self._keys, words, strict=True):
                keys[taken] = word[new[at]]
            flips[new], known.flips[taken] = fresh.flips, fresh.flips[at]
            if odds is not None and known.odds is not None and fresh.odds is not None:
                odds[new], known.odds[taken] = fresh.odds, fresh.odds[at]
        self._shots, self._hits = self._shots + len(rows), self._hits + len(rows) - len(new)
        self._remembers = self._shots < _TRIAL_SHOTS or self._hits > _LEAST_HITS * self._shots
        return Answers(flips, odds)

    def first_unexplained(self, rows: Bits) -> int:
        """In shots that raise DecodingError, the first that does."""
        low, high = 0, len(rows)
        while high - low > 1:
            middle = (low + high) // 2
            try:
                self._decoded(rows[low:middle])
                low = middle
            except qc.DecodingError:
                high = middle
        return low

    def _decoded(self, rows: Bits) -> Answers:
        if self._packed:
            return Answers(self._packed.decode_packed(rows), None)
        detections = unpack(rows, self._compiled.faults.num_detectors)
        if self._assess:
            flips, odds = self._compiled.assess(detections)
            return Answers(pack(flips), odds)
        return Answers(pack(self._compiled.decode(detections)), None)


def _words(rows: Bits) -> list[Words]:
    """Each eight bytes of the shots as numbers. The last read runs on into the next shot, and is masked."""
    shots, width = rows.shape
    data = rows.tobytes() + bytes(7)
    return [
        np.ndarray((shots,), "<u8", data, start, (width,)) & np.uint64((1 << 8 * min(width - start, 8)) - 1)
        for start in range(0, width, 8)
    ]
