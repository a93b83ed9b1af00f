"""Ordered-statistics decoding of a batch of shots: sort, eliminate, solve, search."""

from typing import Any

import numpy as np

from qeccat_core.jit import kernel
from qeccat_osd.descent import descend
from qeccat_osd.elimination import eliminate, replay, residue
from qeccat_osd.patches import chart
from qeccat_osd.ranking import rank_faults
from qeccat_osd.singles import best_single, helpful
from qeccat_osd.sweep import best_pair, exhaustive_search

SEARCHES = "none", "combination-sweep", "exhaustive", "descent"
_NONE, _SWEEP, _EXHAUSTIVE, _DESCENT = range(4)


@kernel
def _explain(columns: Any, additions: Any, pivots: Any, syndrome: Any, flipped: Any, chosen: Any) -> bool:
    """Mark in `chosen` the pivots that explain `syndrome` along with the spares `flipped`, if any do."""
    starts, detectors = columns
    for row in range(len(syndrome)):
        chosen[row] = syndrome[row]
    for fault in flipped:
        for entry in range(starts[fault], starts[fault + 1]):
            chosen[detectors[entry]] ^= np.uint64(1)
    replay(additions, chosen)
    unexplained = False
    for row in range(len(pivots)):
        unexplained |= (pivots[row] < 0) & (chosen[row] != 0)
    return not unexplained


@kernel
def _survey(pivots: Any, chosen: Any, weights: Any, costs: Any, row_of: Any) -> None:
    """Note what flipping each row's pivot adds to the weight, and each fault's row, or -1 if it is spare."""
    row_of[:] = -1
    for row, fault in enumerate(pivots):
        costs[row] = 0
        if fault >= 0:
            costs[row], row_of[fault] = weights[fault] * (1 - 2 * np.int64(chosen[row])), row


@kernel
def _likeliest_spares(order: Any, row_of: Any, wanted: int) -> Any:
    """The first `wanted` spare faults of `order`, which it overwrites."""
    count = 0
    for fault in order:
        if count == wanted:
            break
        order[count] = fault
        count += row_of[fault] < 0
    return order[:count]


@kernel
def _spanned_spares(padded: Any, prints: Any, row_of: Any, whole_basis: bool, spares: Any) -> Any:
    """The spare faults that the pivots explain, by number."""
    count = np.uint64(0)
    for fault in range(len(row_of)):
        spares[count] = fault
        count += np.uint64((row_of[fault] < 0) & (whole_basis or residue(padded, prints, fault) == 0))
    return spares[:count]


@kernel
def solve(
    model: Any, search: int, osd_order: int, syndromes: Any, shots: Any, posteriors: Any, corrections: Any
) -> int:
    """Set the faults of each of `shots` in `corrections`. Returns a shot that nothing explains, or -1."""
    columns, padded, weights, labels, rank = model
    faults, rows = len(weights), len(labels)
    order, spares, row_of = (
        np.empty(faults, np.uint32),
        np.empty(faults, np.uint32),
        np.empty(faults, np.int32),
    )
    pivots, chosen, costs = np.empty(rows, np.int32), np.empty(rows, np.uint64), np.empty(rows, np.int64)
    fired, prints = np.empty(rows + 1, np.uint32), np.empty(rows + 1, np.uint64)
    scratch, room = np.empty((2, faults), np.uint64), np.empty((8 * rows + 8, 2), np.uint32)
    whole_basis = search == _SWEEP or search == _EXHAUSTIVE

    for index, shot in enumerate(shots):
        syndrome, flipped, num_fired = syndromes[shot], order[:0], 0
        for row in range(rows if search == _NONE else 0):  # order 0 can stop once these are explained
            fired[np.uint64(num_fired)] = row
            num_fired += syndrome[row]
        # The likeliest faults nearly always explain the syndrome, and span the cycles worth a descent.
        wanted = faults if whole_basis else 2 * rank + 1
        while True:
            ranked = rank_faults(posteriors[index], wanted, order, scratch)
            size = eliminate(padded, order[:ranked], labels, rank, fired[:num_fired], room, pivots, prints)
            if size < 0:
                room = np.empty((2 * len(room), 2), np.uint32)
            elif _explain(columns, room[:size], pivots, syndrome, flipped, chosen):
                break
            elif ranked == faults:
                return shot
            else:
                wanted = 2 * ranked

        if search != _NONE:
            additions, bar = room[:size], np.int64(0)
            charted = chart(additions, rows)
            _survey(pivots, chosen, weights, costs, row_of)
            if whole_basis:
                flipped = _likeliest_spares(order, row_of, osd_order)
            if search == _EXHAUSTIVE:
                flipped = exhaustive_search(columns, charted[0], weights, costs, flipped)
            else:
                if search == _SWEEP:
                    change, flipped = best_pair(columns, charted[0], weights, costs, flipped)
                    bar = np.int64(min(change + 1, 0))  # a single fault wins a tie with a pair
                spanned = _spanned_spares(padded, prints, row_of, whole_basis, spares)
                singles, changes = helpful(
                    columns, padded, charted, weights, costs, spanned, bar, whole_basis
                )
                if search == _DESCENT:
                    flipped = descend(columns, charted, weights, costs, singles, changes, scratch)
                elif len(singles):
                    flipped = best_single(singles, changes, posteriors[index])
            _explain(columns, additions, pivots, syndrome, flipped, chosen)

        for fault in flipped:
            corrections[index, fault] = 1
        for row in range(rows):
            if chosen[row]:
                corrections[index, pivots[row]] = 1
    return -1
