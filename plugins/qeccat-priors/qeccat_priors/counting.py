"""Counting the shots in which each set of detectors has odd parity. Importing this loads numba."""

from collections.abc import Sequence

import numpy as np

from qeccat_core.arrays import Bits, Indices, Numbers, Words
from qeccat_core.jit import kernel, popcount

BLOCKS = 32  # runs of 64 shots are dealt out to these in turn; their scatter gives the uncertainty
_SLICE_BITS = 1 << 23  # of shots at once, to stay in the cache


class Parities:
    """`odd[s, b]` of the `shots[b]` shots of block b fired an odd number of the detectors of set s."""

    def __init__(self, sets: Sequence[Sequence[int]]) -> None:
        self._starts = np.cumsum([0, *map(len, sets)])
        self._members = np.fromiter((member for each in sets for member in each), np.int32)
        self.odd, self.shots = np.zeros((len(sets), BLOCKS), np.int64), np.zeros(BLOCKS, np.int64)
        self._left: Bits | None = None

    def add(self, detections: Bits) -> None:
        """Count (shots, detectors). How the shots are split into calls changes nothing."""
        turn = 64 * BLOCKS
        if self._left is not None and len(self._left):
            detections = np.concatenate([self._left, detections])
        whole, step = (
            len(detections) // turn * turn,
            max(_SLICE_BITS // detections.shape[1] // turn, 1) * turn,
        )
        for start in range(0, whole, step):
            self._count(detections[start : min(start + step, whole)])
        self._left = detections[whole:].copy()

    def finish(self) -> None:
        if self._left is not None and len(self._left):
            self._count(self._left)
        self._left = None

    def _count(self, detections: Bits) -> None:
        shots, width = detections.shape
        padded = np.pad(detections, [(0, -shots % (64 * BLOCKS)), (0, 0)])  # with shots of even parity
        octets = padded.reshape(-1, 8, width)
        packed = octets[:, 0].copy()
        for bit in range(1, 8):
            packed |= octets[:, bit] << bit
        words = np.ascontiguousarray(packed.T).view(np.uint64)
        _add_odd(words, self._starts, self._members, self.odd)
        self.shots += np.bincount(np.arange(shots) // 64 % BLOCKS, minlength=BLOCKS)


@kernel
def _add_odd(words: Words, starts: Numbers, members: Indices, odd: Numbers) -> None:
    """`words` is (detectors, a multiple of BLOCKS), with 64 shots to a word."""
    size = words.shape[1]
    parity = np.empty(size, np.uint64)
    for each in range(len(odd)):
        parity[:] = 0
        for at in range(starts[each], starts[each + 1]):
            row = words[members[at]]
            for word in range(size):
                parity[word] ^= row[word]
        counts = odd[each]
        for start in range(0, size, BLOCKS):
            turn = parity[start : start + BLOCKS]
            for block in range(BLOCKS):
                counts[block] += popcount(turn[block])
