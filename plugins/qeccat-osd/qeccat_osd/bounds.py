"""Lower bounds that rule out nearly every cycle that cannot lighten the solution, and none that can.

Pivots are given bits, 64 of about the same cost to a word, so a cycle's bit count in each word, times that
word's least cost, is a tight bound. Pivots outside the solution may share a bit: where two of them cancel
the bound only falls. So a large patch needs no more blocks for them than a small one.
"""

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Indices, Numbers, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_osd.elimination import ONE, SOURCE, STRIDE, TARGET
from qeccat_osd.intrinsics import WORDS, load, store, weigh, xor
from qeccat_osd.state import (
    Patch,
    Prices,
    signed,
    unsigned,
)

_BITS = 64 * WORDS
_FEWEST_SHARED, _MOST_SHARED = 7, 32  # words for the pivots outside the solution, before rounding to blocks
_DEAREST = 2**31 - 1
_GRADES, _GRADE = 256, 2**17  # a grade is an eighth of a unit of log-odds


@kernel
def new_table(num_rows: int) -> Words:
    """Room for a block for each row, and a blank one that pads the faults. Blocks start on cache lines."""
    memory = np.empty(WORDS * (num_rows + 2), np.uint64)
    table = memory[-(np.int64(memory.ctypes.data) // 8) % WORDS :][: WORDS * (num_rows + 1)]
    table[WORDS * num_rows :] = 0
    return table


@inline
def _shelf(cost: int) -> int:
    """The solution's pivots come first, then the others, each from the heaviest down; last, no cost."""
    grade = min(abs(cost) // _GRADE, _GRADES - 1)
    return unsigned(2 * _GRADES if cost == 0 else _GRADES * (cost > 0) + _GRADES - 1 - grade)


@kernel
def _arrange(rows: Unsigned, costs: Numbers) -> tuple[Unsigned, Indices, Numbers, int]:
    """Those of `rows` that have a cost, and their bits, by word; the least cost in each word; and the number
    of words, at the front, that hold the solution's pivots.
    """
    shelves, ordered = np.zeros(2 * _GRADES + 2, np.uint32), np.empty(len(rows), np.uint32)
    for row in rows:
        shelves[_shelf(costs[row]) + ONE] += 1
    for shelf in range(1, len(shelves)):
        shelves[shelf] += shelves[shelf - 1]
    gains = signed(shelves[_GRADES])
    pivots = signed(shelves[2 * _GRADES])
    for row in rows:
        shelf = _shelf(costs[row])
        ordered[shelves[shelf]] = row
        shelves[shelf] += 1
    gain_words = (gains + 63) // 64
    blocks = (gain_words + min(max(gain_words // 2, _FEWEST_SHARED), _MOST_SHARED) + WORDS - 1) // WORDS
    shared = _BITS * blocks - 64 * gain_words
    layers = max((pivots - gains + shared - 1) // shared, 1)
    words = gain_words + (pivots - gains + 64 * layers - 1) // (64 * layers)
    bits, least = np.empty(pivots, np.int32), np.full((words + WORDS - 1) // WORDS * WORDS, _DEAREST)
    start = 0
    for word in range(words):
        stop = min(start + 64, gains) if word < gain_words else min(start + 64 * layers, pivots)
        for index in range(np.uint64(start), np.uint64(stop)):
            bits[index] = 64 * word + (np.int64(index) & 63)
            least[word] = min(least[word], costs[ordered[index]])
        start = stop
    return ordered[:pivots], bits, least, gain_words


@kernel
def _invert(patch: Patch, owners: Unsigned, bits: Indices, block: int, table: Words) -> None:
    """For each row of the patch, add up those `bits` of the pivots it calls for that lie in this block."""
    rows, additions = patch
    nothing = load(table, len(table) // WORDS - 1)
    for row in rows:
        store(table, row, nothing)
    for index in range(unsigned(len(bits))):
        bit = unsigned(bits[index]) - unsigned(_BITS * block)
        if bit < _BITS:
            table[unsigned(WORDS) * owners[index] + (bit >> unsigned(6))] = ONE << (bit & unsigned(63))
    for index in range(len(additions) - 1, -1, -1):
        source, target = additions[np.uint64(index), SOURCE], additions[np.uint64(index), TARGET]
        store(table, source, xor(load(table, source), load(table, target)))


@kernel
def shortlist(
    padded: Sparse, patch: Patch, prices: Prices, spares: Unsigned, bar: int, table: Words
) -> tuple[Unsigned, Numbers]:
    """Those of `spares`, which it overwrites, whose cycle could change the weight by less than `bar`; and
    for each, the least that the change could be.

    After the solution's pivots the bound only rises, and most cycles drop out early.
    """
    if len(spares) <= 64:  # one replay prices them all
        return spares, np.full(len(spares), -(1 << 62))
    (starts, detectors), (weights, costs) = padded, prices
    owners, bits, least, gain_words = _arrange(patch.rows, costs)
    count = np.uint64(len(spares))
    bounds = np.empty(count, np.int64)
    for index in range(count):
        bounds[index] = weights[spares[index]]
    for block in range(len(least) // WORDS):
        _invert(patch, owners, bits, block, table)
        rates, nothing = load(least.view(np.uint64), block), load(table, len(costs))
        gains_ahead = WORDS * (block + 1) < gain_words
        cutoff, kept = 1 << 62 if gains_ahead else bar, np.uint64(0)
        for index in range(count):
            fault, cycle = spares[index], nothing
            entry = unsigned(starts[fault])
            while entry != starts[fault + ONE]:
                for offset in range(STRIDE):
                    cycle = xor(cycle, load(table, detectors[entry + unsigned(offset)]))
                entry += unsigned(STRIDE)
            bound = bounds[index] + weigh(cycle, rates)
            spares[kept], bounds[kept] = fault, bound
            kept += np.uint64(bound < cutoff)
        count = kept
        if count <= 64 and not gains_ahead:
            break
    return spares[:count], bounds[:count]
