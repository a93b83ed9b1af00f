"""Lower bounds that rule out nearly every cycle that cannot lighten the solution, and none that can.

Pivots are given bits, 64 of about the same cost to a word, so a cycle's bit count in each word, times that
word's least cost, is a tight bound. Pivots outside the solution may share a bit: where two of them cancel
the bound only falls. So a long experiment needs no more blocks for them than a short one. The solution's
pivots cannot share, but each block of them is a stretch of rounds, and concerns only the faults near it.
"""

from typing import Any

import numpy as np

from qeccat_core.jit import kernel
from qeccat_osd.elimination import ONE, SOURCE, TARGET
from qeccat_osd.intrinsics import WORDS, load, store, weigh, xor

_BITS = 64 * WORDS
_SHARED_BITS = 4 * _BITS
_DEAREST = 2**31 - 1


@kernel
def _arrange(lightest_first: Any, row_of: Any, costs: Any) -> tuple[Any, Any, int]:
    """The bit of each row's pivot, or -1; the least cost in each word; and the number of words, at the
    front, that hold the solution's pivots. Those fill blocks by row; all else goes heaviest first.
    """
    by_weight, pivots = np.empty(len(costs) + 1, np.int32), 0
    for index in range(len(lightest_first) - 1, -1, -1):
        row = by_weight[np.uint64(pivots)] = row_of[lightest_first[np.uint64(index)]]
        pivots += row >= 0
    block_of, gains = np.empty(len(costs), np.int32), 0
    for row in range(len(costs)):
        block_of[row] = gains // _BITS
        gains += costs[row] < 0
    next_bit = np.arange(0, gains, _BITS)
    gain_words, layers = (gains + 63) // 64, max((pivots - gains + _SHARED_BITS - 1) // _SHARED_BITS, 1)
    words = gain_words + (pivots - gains + 64 * layers - 1) // (64 * layers)
    bits, least = np.empty(len(costs), np.int32), np.empty((words + WORDS - 1) // WORDS * WORDS, np.int64)
    bits[:], least[:] = -1, _DEAREST
    losses, word = 0, gain_words
    for row in by_weight[:pivots]:
        if costs[row] < 0:
            bit = next_bit[block_of[row]]
            next_bit[block_of[row]] += 1
        else:
            bit = 64 * word + (losses & 63)
            losses += 1
            if losses == 64 * layers:
                losses, word = 0, word + 1
        bits[row], least[bit >> 6] = bit, min(least[bit >> 6], costs[row])
    return bits, least, gain_words


@kernel
def _invert(additions: Any, bits: Any, block: int, table: Any) -> None:
    """For each detector, add up those `bits` of the pivots it calls for that lie in this block."""
    table[:] = 0
    for row, bit in enumerate(bits):
        if bit // _BITS == block:
            table[WORDS * row + (bit >> 6) % WORDS] = ONE << np.uint64(bit & 63)
    for index in range(len(additions) - 1, -1, -1):
        source, target = additions[np.uint64(index), SOURCE], additions[np.uint64(index), TARGET]
        store(table, source, xor(load(table, source), load(table, target)))


@kernel
def _concerned(reach: Any, table: Any, spares: Any) -> tuple[Any, Any]:
    """The stretch of `spares`, which are in order, beyond which none has a detector with bits in `table`."""
    first, last = 1 << 32, 0
    for row in range(len(reach)):
        used = np.uint64(0)
        for word in range(WORDS):
            used |= table[np.uint64(WORDS * row + word)]
        if used:
            first, last = min(first, reach[row, 0]), max(last, reach[row, 1])
    return np.searchsorted(spares, first), np.searchsorted(spares, last + 1)


@kernel
def shortlist(
    padded: Any,
    reach: Any,
    additions: Any,
    weights: Any,
    costs: Any,
    lightest_first: Any,
    row_of: Any,
    spares: Any,
    bar: Any,
) -> tuple[Any, Any]:
    """Those of `spares`, which it overwrites, whose cycle could change the weight by less than `bar`; and
    for each, the least that the change could be.

    After the solution's pivots the bound only rises, and most cycles drop out early.
    """
    starts, detectors = padded
    bits, least, gain_words = _arrange(lightest_first, row_of, costs)
    count = np.int64(len(spares))
    bounds = np.empty(count, np.int64)
    for index in range(count):
        bounds[index] = weights[spares[index]]
    memory = np.empty(WORDS * (len(costs) + 2), np.uint64)
    table = memory[-(np.int64(memory.ctypes.data) // 8) % WORDS :]  # blocks start on cache lines
    for block in range(len(least) // WORDS):
        _invert(additions, bits, block, table)
        prices, nothing = load(least.view(np.uint64), block), load(table, len(costs))
        gains_ahead = WORDS * (block + 1) < gain_words
        start, stop = _concerned(reach, table, spares) if gains_ahead else (0, count)
        cutoff = 1 << 62 if gains_ahead else bar
        kept = np.uint64(start)
        for index in range(np.uint64(start), np.uint64(stop)):
            fault, cycle = spares[index], nothing
            for entry in range(starts[fault], starts[fault + ONE]):
                cycle = xor(cycle, load(table, detectors[entry]))
            bound = bounds[index] + weigh(cycle, prices)
            spares[kept], bounds[kept] = fault, bound
            kept += np.uint64(bound < cutoff)
        if not gains_ahead:
            count = np.int64(kept)
            if count <= 64:  # one replay prices them all
                break
    return spares[:count], bounds[:count]
