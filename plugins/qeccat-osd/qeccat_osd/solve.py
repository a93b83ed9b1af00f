"""Ordered-statistics decoding of a batch of shots: sort, eliminate, solve, search."""

import numpy as np

import qeccat_core as qc
from qeccat_bp import Sparse
from qeccat_core.arrays import Bits, Floats32, Indices, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_osd.descent import descend
from qeccat_osd.elimination import eliminate, replay, residue
from qeccat_osd.patches import chart
from qeccat_osd.ranking import rank_faults
from qeccat_osd.singles import best_single, helpful
from qeccat_osd.state import (
    Basis,
    Model,
    Prices,
    Search,
    Shots,
    Work,
    signed,
)
from qeccat_osd.sweep import best_pair, exhaustive_search

SEARCHES = "none", "combination-sweep", "exhaustive", "descent"
_NONE, _SWEEP, _EXHAUSTIVE, DESCENT = range(4)
_HIGHEST_ORDER = {"exhaustive": 20, "combination-sweep": 10_000}


@kernel
def _explain(columns: Sparse, basis: Basis, syndrome: Bits, flipped: Unsigned, chosen: Words) -> bool:
    """Mark in `chosen` the pivots that explain `syndrome` along with the spares `flipped`, if any do."""
    (starts, detectors), (additions, pivots, _) = columns, basis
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
def _survey(pivots: Indices, chosen: Words, prices: Prices, row_of: Indices) -> None:
    """Note what flipping each row's pivot adds to the weight, and each fault's row, or -1 if it is spare."""
    weights, costs = prices
    row_of[:] = -1
    for row, fault in enumerate(pivots):
        costs[row] = 0
        if fault >= 0:
            costs[row], row_of[fault] = weights[fault] * (1 - 2 * np.int64(chosen[row])), row


@kernel
def _likeliest_spares(order: Unsigned, row_of: Indices, wanted: int, spares: Unsigned) -> Unsigned:
    """The first `wanted` spare faults of `order`, at the front of `spares`."""
    count = 0
    for fault in order:
        if count == wanted:
            break
        spares[count] = fault
        count += row_of[fault] < 0
    return spares[:count]


@kernel
def _spanned_spares(
    padded: Sparse, prints: Words, row_of: Indices, whole_basis: bool, spares: Unsigned
) -> Unsigned:
    """The spare faults that the pivots explain, by number."""
    count = np.uint64(0)
    for fault in range(len(row_of)):
        spares[count] = fault
        count += np.uint64((row_of[fault] < 0) & (whole_basis or residue(padded, prints, fault) == 0))
    return spares[:count]


@inline
def _search(
    model: Model, search: Search, basis: Basis, ranked: Unsigned, posteriors: Floats32, work: Work
) -> Unsigned:
    """The spare faults whose cycles improve most on the solution `work.chosen`."""
    whole_basis, prices = search.kind != DESCENT, Prices(model.weights, work.costs)
    charted, flipped, bar = chart(basis.additions, len(basis.pivots)), work.order[:0], signed(0)
    _survey(basis.pivots, work.chosen, prices, work.row_of)
    if whole_basis:
        flipped = _likeliest_spares(work.order, work.row_of, search.order, work.order)
    if search.kind == _EXHAUSTIVE:
        return exhaustive_search(model.columns, charted.whole, prices, flipped)
    if search.kind == _SWEEP:
        change, flipped = best_pair(model.columns, charted.whole, prices, flipped)
        bar = signed(min(change + 1, 0))  # a single fault wins a tie with a pair
    if search.narrow:
        spanned = _likeliest_spares(ranked, work.row_of, len(ranked), work.spares)
    else:
        spanned = _spanned_spares(model.padded, basis.prints, work.row_of, whole_basis, work.spares)
    singles, changes = helpful(model, charted, prices, spanned, bar, whole_basis)
    if search.kind == DESCENT:
        return descend(model.columns, charted, prices, singles, changes, work.scratch)
    return best_single(singles, changes, posteriors) if len(singles) else flipped


def new_search(model: Model, method: str, order: int) -> Search:
    """The search that these settings ask for."""
    clamped = min(order, len(model.weights) - model.rank)
    if clamped > _HIGHEST_ORDER.get(method, clamped):
        reason = f'osd_method "{method}" goes up to {_HIGHEST_ORDER[method]:,}; lower it, or use "descent"'
        raise qc.SettingError("osd_order", order, reason)
    kind = method if clamped else "none"
    # The likeliest faults nearly always explain the syndrome, and span the cycles worth a descent.
    wanted = len(model.weights) if kind in _HIGHEST_ORDER else 2 * model.rank + 1
    return Search(SEARCHES.index(kind), clamped, wanted, False)


def new_work(model: Model) -> Work:
    """Room for `solve`, for one thread."""
    faults, rows = len(model.weights), len(model.labels)
    return Work(
        order=np.empty(faults, np.uint32),
        spares=np.empty(faults + 1, np.uint32),
        row_of=np.empty(faults, np.int32),
        chosen=np.empty(rows, np.uint64),
        costs=np.empty(rows, np.int64),
        fired=np.empty(rows + 1, np.uint32),
        scratch=np.empty((2, faults), np.uint64),
        pivots=np.empty(rows, np.int32),
        prints=np.empty(rows + 1, np.uint64),
    )


@kernel
def solve_shot(
    model: Model, search: Search, syndrome: Bits, posteriors: Floats32, work: Work
) -> tuple[int, Basis, Unsigned]:
    """Put a solution at the front of `work.spares`. Returns its size, or -1 if there is none; its
    basis; and the faults that were ranked for that.
    """
    faults, rows = len(model.weights), len(model.labels)
    order, spares, chosen, fired, pivots = work.order, work.spares, work.chosen, work.fired, work.pivots
    room, flipped, num_fired = np.empty((8 * rows + 8, 2), np.uint32), order[:0], 0
    for row in range(rows if search.kind == _NONE else 0):  # order 0 can stop once these are explained
        fired[np.uint64(num_fired)] = row
        num_fired += syndrome[row]
    wanted = min(search.wanted, faults)
    while True:
        ranked = rank_faults(posteriors, wanted, order, work.scratch)
        size = eliminate(model, order[:ranked], fired[:num_fired], Basis(room, pivots, work.prints))
        basis = Basis(room[:size], pivots, work.prints)
        if size < 0:
            room = np.empty((2 * len(room), 2), np.uint32)
        elif _explain(model.columns, basis, syndrome, flipped, chosen):
            break
        elif ranked == faults:
            return -1, basis, order[:0]
        else:
            wanted = 2 * ranked

    if search.kind != _NONE:
        flipped = _search(model, search, basis, order[:ranked], posteriors, work)
        _explain(model.columns, basis, syndrome, flipped, chosen)
    count = 0
    for fault in flipped:
        spares[count], count = fault, count + 1
    for row in range(rows):
        if chosen[row]:
            spares[count], count = pivots[row], count + 1
    return count, basis, order[:ranked]


@kernel
def solve(model: Model, search: Search, shots: Shots, work: Work, corrections: Bits) -> int:
    """Set the faults of each of `shots` in `corrections`. Returns a shot that nothing explains, or -1."""
    for index, shot in enumerate(shots.numbers):
        size, _, _ = solve_shot(model, search, shots.syndromes[shot], shots.posteriors[index], work)
        if size < 0:
            return shot
        for fault in work.spares[:size]:
            corrections[index, fault] = 1
    return -1
