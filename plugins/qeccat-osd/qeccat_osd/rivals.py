"""The cheapest way out of a solution's logical class that its basis offers."""

import numpy as np

from qeccat_core.arrays import Unsigned, Words
from qeccat_core.jit import kernel
from qeccat_osd.elimination import SOURCE, TARGET, residue
from qeccat_osd.patches import chart
from qeccat_osd.singles import helpful
from qeccat_osd.state import Basis, Model, Prices, Work, signed, unsigned
from qeccat_osd.sweep import cycles


@kernel
def rival_cycle(model: Model, classes: Words, basis: Basis, ranked: Unsigned, work: Work) -> Unsigned:
    """Of the cycles of the faults `ranked` that change the class, the one that adds the least weight, if any.

    `work` is as `solve_shot` left it, and its solution is lost.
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
    count = unsigned(0)
    for fault in ranked:
        spares[count] = fault
        count += unsigned(residue(padded, labels, fault) != classes[fault])
    charted = chart(additions, rows)
    found, changes = helpful(
        model, charted, Prices(model.weights, costs), spares[:count], signed(1 << 60), count > 0
    )
    if not len(found):
        return found
    best = 0
    for index, change in enumerate(changes):
        best = index if change < changes[best] else best
    spares[0], size = found[best], 1
    cycles(model.columns, charted.whole, spares[:1], labels)
    for row in range(rows):
        if labels[row]:
            spares[size], size = pivots[row], size + 1
    return spares[:size]
