"""The most likely basis of faults, by sparse Gaussian elimination.

The check matrix is never reduced. Elimination only records its row additions, a few for each detector,
as an LU factorisation of the basis. Replaying them on a syndrome leaves, in each pivot's row, whether that
pivot's fault is needed to explain it; one replay serves as many syndromes as a word has bits.
"""

import numpy as np

import qeccat_core as qc
from qeccat_bp import Sparse, sparse
from qeccat_core.arrays import Floats, Unsigned, Words
from qeccat_core.jit import inline, kernel, trailing_zeros
from qeccat_osd.intrinsics import prefetch
from qeccat_osd.state import (
    UNIT,
    Additions,
    Basis,
    Model,
)

ONE = np.uint64(1)
SOURCE, TARGET = 0, 1

_PADDED_DEGREE = 8


@kernel
def replay(additions: Additions, words: Words) -> None:
    """Apply the row additions to `words`, one for each detector."""
    for index in range(len(additions)):
        words[additions[index, TARGET]] ^= words[additions[index, SOURCE]]


@inline
def _toggle(pending: Words, occupied: Words, shift: np.uint64, place: np.uint64) -> np.uint64:
    """Flip a bit of `pending`. `occupied` has a bit for each of its words that may be nonzero.

    Returns the bit of the place's region. There are under 64 regions, of 2**`shift` words of `occupied`.
    """
    word = place >> np.uint64(6)
    pending[word] ^= ONE << (place & np.uint64(63))
    occupied[word >> np.uint64(6)] |= ONE << (word & np.uint64(63))
    return ONE << (word >> np.uint64(6) >> shift)


@kernel
def _fingerprint(labels: Words, pivot_rows: Unsigned, lower: Additions, prints: Words) -> None:
    """Give each detector the XOR of the random `labels` of the pivot-free rows that it reduces to.

    The prints of a syndrome's detectors then cancel if it is in the span of the pivots. Otherwise they
    cancel with probability 2**-64.
    """
    for row in range(len(labels)):
        prints[row] = labels[row]
    for step in range(len(pivot_rows)):
        prints[pivot_rows[step]] = 0
    for index in range(len(lower) - 1, -1, -1):
        prints[lower[index, SOURCE]] ^= prints[lower[index, TARGET]]


@inline
def residue(padded: Sparse, prints: Words, fault: int) -> np.uint64:
    """The XOR of the prints of a fault's detectors."""
    starts, detectors = padded
    total = np.uint64(0)
    for entry in range(starts[fault], starts[fault + 1]):
        total ^= prints[detectors[entry]]
    return total


@kernel
def eliminate(model: Model, order: Unsigned, fired: Unsigned, basis: Basis) -> int:
    """Fill `basis` with the independent faults in `order`.

    Stops at the model's rank, or soon after the detectors `fired`, unless there are none, are in the span.
    Returns the number of additions, or -1 if they do not fit.
    """
    padded, labels, rank = model.padded, model.labels, model.rank
    (starts, detectors), (additions, pivots, prints) = padded, basis
    rows = len(labels)
    pivots[:] = -1
    # A column under reduction is a set of places: first the pivots by age, then the pivot-free rows.
    place_of, row_at = np.empty(rows, np.uint32), np.empty(2 * rows, np.uint32)
    shift = np.uint64(0)
    while np.uint64(rows // 2048) >> shift >= 63:
        shift += ONE
    pending, occupied = np.zeros(rows // 32 + 1, np.uint64), np.zeros(64 << np.int64(shift), np.uint64)
    load, lower_starts = np.empty(rows, np.float32), np.empty(rows + 1, np.uint32)
    visited = np.empty(rows, np.uint32)
    for row in range(rows):
        place_of[row], row_at[rows + row], load[row], prints[row] = rows + row, row, 1, labels[row]
    prints[rows] = lower_starts[0] = 0
    # L grows from the front of `additions`, and U, which is applied last pivot first, from the back.
    found = lower = wasted = 0
    upper = len(additions)
    for position, fault in enumerate(order):
        if found == rank:
            break
        if position + 16 < len(order):  # in a long experiment the columns do not fit the cache
            prefetch(starts, order[position + 16])
            prefetch(detectors, starts[order[position + 8]])
        if wasted > (lower + rows) // 128:  # stale prints have cost about as much as new ones will
            _fingerprint(labels, row_at[:found], additions[:lower], prints)
            wasted, unexplained = 0, np.uint64(0)
            for row in fired:
                unexplained ^= prints[row]
            if len(fired) and not unexplained:
                break
        if not residue(padded, prints, fault):
            continue

        regions = np.uint64(0)
        for entry in range(starts[fault], starts[fault + 1]):
            if detectors[entry] < rows:
                regions |= _toggle(pending, occupied, shift, np.uint64(place_of[detectors[entry]]))
        size = eliminated = 0
        group = np.uint64(0)
        while regions:
            group = max(group, np.uint64(trailing_zeros(regions)) << shift)
            while occupied[group]:
                word = np.uint64(64) * group + np.uint64(trailing_zeros(occupied[group]))
                while pending[word]:
                    place = np.uint64(64) * word + np.uint64(trailing_zeros(pending[word]))
                    pending[word] &= pending[word] - ONE
                    visited[size] = row_at[place]
                    size += 1
                    if place < rows:
                        eliminated = size
                        for index in range(lower_starts[place], lower_starts[place + ONE]):
                            later = np.uint64(place_of[additions[index, TARGET]])
                            regions |= _toggle(pending, occupied, shift, later)
                occupied[group] &= occupied[group] - ONE
            group += ONE
            regions &= ~np.uint64(0) << (group >> shift)
        if eliminated == size:
            wasted += 1
            continue
        if lower + size > upper:
            return -1

        # The least loaded row makes the least fill-in; on a graph this is union by size.
        pivot = visited[eliminated]
        for index in range(eliminated + 1, size):
            pivot = visited[index] if load[visited[index]] < load[pivot] else pivot
        pivots[pivot], place_of[pivot], row_at[found] = fault, found, pivot
        for index in range(eliminated):
            upper -= 1
            additions[upper, SOURCE], additions[upper, TARGET] = pivot, visited[index]
        for index in range(eliminated, size):
            if visited[index] != pivot:
                additions[lower, SOURCE], additions[lower, TARGET] = pivot, visited[index]
                load[visited[index]] += load[pivot]
                lower += 1
        found += 1
        lower_starts[found] = lower

    _fingerprint(labels, row_at[:found], additions[:lower], prints)
    for index in range(len(additions) - upper):
        additions[lower + index, SOURCE] = additions[upper + index, SOURCE]
        additions[lower + index, TARGET] = additions[upper + index, TARGET]
    return lower + len(additions) - upper


def matrix_rank(padded: Sparse, labels: Words) -> int:
    """The rank of the check matrix."""
    rows, order = len(labels), np.arange(len(padded.starts) - 1, dtype=np.uint32)
    model = Model(padded, padded, np.zeros(0, np.int64), labels, rows)
    pivots, prints = np.empty(rows, np.int32), np.empty(rows + 1, np.uint64)
    room = np.empty((8 * rows + 8, 2), np.uint32)
    while eliminate(model, order, order[:0], Basis(room, pivots, prints)) < 0:
        room = np.empty((2 * len(room), 2), np.uint32)
    return int(np.count_nonzero(pivots >= 0))


def new_model(checks: qc.BinaryMatrix, weights: Floats) -> Model:
    """An impossible fault, of infinite weight, loses its detectors, so it never helps to explain anything."""
    fault, detector = checks.T.entries()
    possible = np.isfinite(weights)[fault]
    columns = qc.BinaryMatrix.from_entries(fault[possible], detector[possible], checks.T.shape)
    padded, labels = _padded(columns), np.random.PCG64(0).random_raw(checks.shape[0])
    whole = np.rint(np.minimum(weights, 1000) / UNIT).astype(np.int64)
    return Model(sparse(columns), padded, whole, labels, matrix_rank(padded, labels))


def _padded(columns: qc.BinaryMatrix) -> Sparse:
    """The detectors of each fault, filled up with one past the last: loops of one length are predictable."""
    degrees = columns.row_weights
    starts = np.concatenate(
        [[0], np.cumsum(np.maximum(degrees, min(degrees.max(initial=0), _PADDED_DEGREE)))]
    )
    detectors = np.full(starts[-1], columns.shape[1], np.uint32)
    detectors[np.arange(columns.nnz) + np.repeat(starts[:-1] - columns.indptr[:-1], degrees)] = (
        columns.indices
    )
    return Sparse(starts.astype(np.uint32), detectors)
