"""The cheapest ways out of a solution's logical class that its basis offers."""

import numpy as np

from qeccat_core.arrays import Unsigned, Words
from qeccat_core.jit import kernel
from qeccat_osd.elimination import SOURCE, TARGET, residue
from qeccat_osd.patches import chart
from qeccat_osd.singles import helpful
from qeccat_osd.state import UNIT, Basis, Model, Prices, Work, signed, unsigned
from qeccat_osd.sweep import cycles

_WORTH = int(20 / UNIT)  # if the cheapest costs less, those near it are wanted too
_NEAR, _MOST = int(4 / UNIT), 6


@kernel
def rival_cycles(model: Model, classes: Words, basis: Basis, ranked: Unsigned, work: Work) -> Unsigned:
    """A few of the faults `ranked` whose cycles change the class and add the least weight.

    `work` is as `solve_shot` left it. Then bit i of `work.chosen[row]` puts that row's pivot in cycle i.
    """
    (additions, pivots, _), padded = basis, model.padded
    rows, spares, costs = len(pivots), work.spares, work.costs
    labels = np.zeros(rows + 1, np.uint64)  # of each detector: the class of the pivots that it calls for
    for row, fault in enumerate(pivots):
        costs[row] = 0
        if fault >= 0:
            labels[row], costs[row] = (
                classes[fault],
                model.weights[fault] * (1 - 2 * np.int64(work.chosen[row])),
            )
    for index in range(len(additions) - 1, -1, -1):
        labels[additions[index, SOURCE]] ^= labels[additions[index, TARGET]]
    charted, prices = chart(additions, rows), Prices(model.weights, costs)
    bar, found = signed(1 << 60), spares[:0]
    for attempt in range(2):
        count = unsigned(0)
        for fault in ranked:
            spares[count] = fault
            count += unsigned(residue(padded, labels, fault) != classes[fault])
        found, changes = helpful(model, charted, prices, spares[:count], bar, attempt == 0)
        for place in range(min(len(found), _MOST)):
            for index in range(place + 1, len(found)):
                if changes[index] < changes[place]:
                    found[place], found[index] = found[index], found[place]
                    changes[place], changes[index] = changes[index], changes[place]
        found = found[: _MOST if attempt else 1]
        if not len(found) or changes[0] > _WORTH:
            break
        bar = changes[0] + _NEAR
    cycles(model.columns, charted.whole, found, work.chosen)
    return found
