"""The single spare faults whose cycles lighten the solution: bounded, then priced, a patch at a time."""

import numpy as np

from qeccat_core.arrays import Floats32, Numbers, Unsigned
from qeccat_core.jit import kernel
from qeccat_osd.bounds import new_table, shortlist
from qeccat_osd.patches import SMALL, patch
from qeccat_osd.state import (
    Chart,
    Model,
    Prices,
)
from qeccat_osd.sweep import price

_PATCH_ROWS = 2048  # about what the second-level cache holds


@kernel
def helpful(
    model: Model, charted: Chart, prices: Prices, spares: Unsigned, bar: int, records: bool
) -> tuple[Unsigned, Numbers]:
    """Those of `spares`, which it overwrites, that change the weight by less than `bar`; and the changes.

    With `records`, those that do worse than an earlier one may be left out.
    """
    columns, padded, num_rows, total = model.columns, model.padded, len(prices.costs), len(spares)
    table, words = new_table(num_rows), np.empty(num_rows, np.uint64)
    changes, group, priced = np.empty(total, np.int64), np.empty(64, np.uint32), np.empty(64, np.int64)
    count = start = size = 0
    while start < total:
        stop = min(start + total * _PATCH_ROWS // num_rows + 1, total) if num_rows > SMALL else total
        part = patch(columns, charted, spares[start:stop])
        if 2 * len(part.rows) > num_rows:  # the cycles go everywhere, or the faults are in no order
            part, stop = charted.whole, total
        hopeful, bounds = shortlist(padded, part, prices, spares[start:stop], bar, table)
        for index, spare in enumerate(hopeful):
            group[size] = spare
            size += bounds[index] < bar
            if size == 64 or size and index == len(hopeful) - 1:
                price(columns, part, prices, group[:size], words, priced)
                for at in range(size):
                    if priced[at] < bar:
                        spares[count], changes[count] = group[at], priced[at]
                        count += 1
                        bar = priced[at] + 1 if records else bar
                size = 0
        start = stop
    return spares[:count], changes[:count]


@kernel
def best_single(spares: Unsigned, changes: Numbers, posteriors: Floats32) -> Unsigned:
    """The one of `spares` with the least change. The likelier wins a tie, and then the first."""
    best = 0
    for index, change in enumerate(changes):
        if (change, posteriors[spares[index]]) < (changes[best], posteriors[spares[best]]):
            best = index
    return spares[best : best + 1]
