"""The part of a factorisation that a few faults use.

In a large model a cycle stays near its fault, so nearly every row addition moves zeros. A patch is the rows
and the additions that do not. Working patch by patch keeps the search's cost in step with the model's size.
"""

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Unsigned, Words
from qeccat_core.jit import inline, kernel, trailing_zeros
from qeccat_osd.elimination import ONE, SOURCE, TARGET
from qeccat_osd.state import (
    Additions,
    Chart,
    Patch,
)

SMALL = 16384  # rows: up to here, finding a patch costs more than it saves

_END = np.uint32(2**32 - 1)


@kernel
def chart(additions: Additions, num_rows: int) -> Chart:
    """What `patch` works on."""
    rows, size = (num_rows, len(additions)) if num_rows > SMALL else (0, 0)
    first, following = np.full(rows, _END), np.empty(size, np.uint32)
    for index in range(size - 1, -1, -1):
        source = additions[np.uint64(index), SOURCE]
        following[np.uint64(index)], first[source] = first[source], index
    words, seen = np.zeros(rows, np.uint64), np.zeros(rows, np.uint8)
    whole = Patch(np.arange(num_rows, dtype=np.uint32), additions)
    room = Patch(np.empty(rows + 1, np.uint32), np.empty((size, 2), np.uint32))
    return Chart(whole, first, following, words, seen, np.zeros(size // 64 + 1, np.uint64), room)


@inline
def _scrambled(number: int) -> np.uint64:
    """The mixing function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    word = (np.uint64(number) + ONE) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)


@inline
def _queue(pending: Words, following: Unsigned, index: np.uint32, earliest: np.uint64) -> None:
    """Set the bits of the additions in the list that starts at `index`, from `earliest` on."""
    while index != _END:
        pending[index >> np.uint64(6)] |= np.uint64(index >= earliest) << (index & np.uint64(63))
        index = following[index]


@kernel
def patch(columns: Sparse, charted: Chart, faults: Unsigned) -> Patch:
    """Rows and additions that suffice to find the cycle of each of `faults`. The next call overwrites them.

    Each fault carries a random word, so a sum of them is zero by chance with probability 2**-64.
    """
    starts, detectors = columns
    whole, first, following, words, seen, pending, (rows, used) = charted
    additions = whole.additions
    if not len(first):
        return whole
    count = size = np.uint64(0)
    for fault in faults:
        word = _scrambled(fault)
        for entry in range(starts[fault], starts[fault + ONE]):
            row = rows[count] = detectors[entry]
            count += ONE - seen[row]
            words[row], seen[row] = words[row] ^ word, 1
    for row in rows[:count]:
        _queue(pending, following, first[row], np.uint64(0))
    for group in range(np.uint64(len(pending))):
        while pending[group]:
            index = np.uint64(64) * group + np.uint64(trailing_zeros(pending[group]))
            pending[group] &= pending[group] - ONE
            source, target = additions[index, SOURCE], additions[index, TARGET]
            if not words[source]:
                continue
            words[target] ^= words[source]
            used[size, SOURCE], used[size, TARGET] = source, target
            size += ONE
            if not seen[target]:
                rows[count], seen[target] = target, 1
                count += ONE
                _queue(pending, following, first[target], index)
    for row in rows[:count]:
        words[row] = seen[row] = 0
    return Patch(rows[:count], used[:size])
