"""Greedy descent: flip the cycle that lightens the solution most, and again, until none does.

A long memory experiment goes wrong in many places at once, and the combination sweep mends only one or two.
"""

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Numbers, Unsigned, Words
from qeccat_core.jit import kernel
from qeccat_osd.elimination import ONE
from qeccat_osd.patches import patch
from qeccat_osd.ranking import rank_faults
from qeccat_osd.state import (
    Chart,
    Prices,
)
from qeccat_osd.sweep import add_to_64, price


@kernel
def descend(
    columns: Sparse, charted: Chart, prices: Prices, spares: Unsigned, first_changes: Numbers, scratch: Words
) -> Unsigned:
    """Those of `spares`, which all help the first solution, that the descent flips. It changes `prices`.

    They are taken 64 at a time, the most helpful first.
    """
    costs = prices.costs
    keys, queue = np.empty(len(spares), np.float32), np.empty(len(spares), np.uint32)
    for index, change in enumerate(first_changes):
        keys[index] = change
    rank_faults(keys, len(keys), queue, scratch)
    for index in range(len(queue)):
        queue[index] = spares[queue[index]]

    words, changes, count = np.empty(len(costs), np.uint64), np.empty(64, np.int64), 0
    touched = np.empty(len(costs), np.uint32)
    for first in range(0, len(queue), 64):
        group = queue[first : first + 64]
        part = patch(columns, charted, group)
        price(columns, part, prices, group, words, changes)
        size = 0
        for row in part.rows:
            touched[size] = row
            size += words[row] != 0
        flipped = np.uint64(0)
        while True:
            best = 0
            for bit in range(len(group)):
                best = bit if changes[bit] < changes[best] else best
            gain, mask = -changes[best], ONE << np.uint64(best)
            if gain <= 0:
                break
            for row in touched[:size]:
                if words[row] & mask:
                    costs[row] = -costs[row]
                    add_to_64(changes, words[row], 2 * costs[row])
            changes[best] = gain  # flipping it back would lose as much
            flipped ^= mask
        for bit, fault in enumerate(group):
            queue[count] = fault
            count += bool(flipped >> np.uint64(bit) & ONE)
    return queue[:count]
