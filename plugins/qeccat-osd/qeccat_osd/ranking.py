"""Sorting faults by posterior, from the most to the least likely to have happened."""

import numpy as np

from qeccat_core.arrays import Floats32, Unsigned, Words
from qeccat_core.jit import kernel


@kernel
def _cutoff(keys: Unsigned, wanted: int) -> int:
    """A key that at least `wanted` keys do not exceed, and not many more: bisection on its leading bits."""
    cutoff = (1 << 32) - 1
    for bit in range(31, 18, -1):
        trial, count = np.uint32(cutoff - (1 << bit)), np.uint32(0)
        for index in range(len(keys)):
            count = np.uint32(count + np.uint32(keys[index] <= trial))  # 32-bit sums vectorise best
        if count >= wanted:
            cutoff -= 1 << bit
    return cutoff


@kernel
def rank_faults(posteriors: Floats32, wanted: int, order: Unsigned, scratch: Words) -> int:
    """Put at least the `wanted` most likely faults in `order`, ties by number, and return how many.

    `scratch` is uint64, (2, faults), for a radix sort of words that hold a key above a fault's number.
    """
    keys, patterns = order, posteriors.view(np.int32)
    for fault in range(len(keys)):
        keys[fault] = patterns[fault] ^ (patterns[fault] >> 31 | 1 << 31)  # negative floats run backwards
    cutoff = _cutoff(keys, wanted) if wanted < len(keys) else 1 << 32
    size = 0
    for fault in range(len(keys)):
        scratch[0, np.uint64(size)] = np.int64(keys[fault]) << 32 | fault
        size += keys[fault] <= cutoff

    bits = 8 if size < 2048 else 11
    passes, mask = (31 + bits) // bits, np.uint64((1 << bits) - 1)
    slots = np.empty(1 << bits, np.uint32)
    for digit in range(passes):
        source, target = scratch[digit & 1], scratch[~digit & 1]
        shift = np.uint64(32 + bits * digit)
        slots[:] = 0
        for index in range(size):
            slots[source[index] >> shift & mask] += 1
        total = 0
        for value in range(len(slots)):
            slots[value], total = total, total + slots[value]
        for index in range(size):
            word = source[index]
            slot = slots[word >> shift & mask]
            target[slot], slots[word >> shift & mask] = word, slot + 1
    for index in range(size):
        order[index] = np.uint32(scratch[passes & 1, index])
    return size
