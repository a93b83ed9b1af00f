"""The most likely basis of faults, by sparse Gaussian elimination.

The check matrix is never reduced. Elimination only records its row additions, a few for each detector,
as an LU factorisation of the basis. Replaying them on a syndrome leaves, in each pivot's row, whether that
pivot's fault is needed to explain it; one replay serves as many syndromes as a word has bits.
"""

import numpy as np

import qeccat_core as qc
from qeccat_bp import Sparse, sparse
from qeccat_core.arrays import Bits, Floats, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_osd.state import UNIT, Additions, Basis, Model, signed, unsigned

ONE = np.uint64(1)
SOURCE, TARGET = 0, 1
STRIDE = 4  # a padded column's length is a multiple of this, so that loops over it are unrolled

_PADDED_DEGREE = 8
_CHUNK = 64  # faults that are tested against the prints at once
_ODD, _SEEN = 1, 2  # the marks of a row in the column under reduction
_PAIR = unsigned(2)  # entries of one addition
_LONG = 2 * 16  # entries in the additions of one pivot
_HALF = np.uint64(32)


@kernel
def replay(additions: Additions, words: Words) -> None:
    """Apply the row additions to `words`, one for each detector."""
    for index in range(len(additions)):
        words[additions[index, TARGET]] ^= words[additions[index, SOURCE]]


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
    entry, total = np.uint64(starts[fault]), np.uint64(0)
    while True:
        for offset in range(STRIDE):
            total ^= prints[detectors[entry + np.uint64(offset)]]
        entry += np.uint64(STRIDE)
        if entry == starts[np.uint64(fault) + ONE]:
            return total


@kernel
def _unspanned(padded: Sparse, prints: Words, faults: Unsigned, kept: Unsigned) -> int:
    """Put in `kept` those of `faults` that the prints do not show to be in the span. Returns how many."""
    count = np.uint64(0)
    for index in range(np.uint64(len(faults))):
        kept[count] = faults[index]
        count += np.uint64(residue(padded, prints, faults[index]) != 0)
    return signed(count)


@inline
def _flip(
    row: int, marks: Bits, ages: Unsigned, seen: Unsigned, size: int, queue: Unsigned, queued: int
) -> tuple[int, int]:
    """Flip a row of the column. A new one joins `seen`, and `queue` if it is added to other rows."""
    mark, seen[size], queue[queued] = marks[row], row, ages[row]
    marks[row] = mark ^ _ODD | _SEEN
    return size + unsigned(mark == 0), queued + unsigned((mark == 0) & (ages[row] > 0))


@inline
def _oldest(queue: Unsigned, left: int) -> np.uint64:
    """Take the least entry out of a queue of `left` + 1."""
    least = last = queue[left]
    for index in range(left):
        least = min(least, queue[index])
    for index in range(left):  # a select, which is vectorised where a search would not be
        queue[index] = last if queue[index] == least else queue[index]
    return np.uint64(least)


@kernel
def eliminate(model: Model, order: Unsigned, fired: Unsigned, basis: Basis) -> int:
    """Fill `basis` with the independent faults in `order`.

    Stops at the model's rank, or soon after the detectors `fired`, unless there are none, are in the span.
    Returns the number of additions, or -1 if they do not fit. Most columns meet three or four rows, so the
    time goes to mispredicted branches, and the loops have as few as they can.
    """
    padded, labels, (additions, pivots, prints) = model.padded, model.labels, basis
    (starts, detectors), rows, flat = padded, len(labels), additions.reshape(-1)
    # Pivots count from 1. A row's age is that number, or 0 if it is added to no other; its load is 0 once
    # it is a pivot. The additions of the pivot of age a are `flat[ends[a - 1] : ends[a]]`.
    ages, ends = np.zeros(rows + 1, np.uint32), np.zeros(rows + 1, np.uint32)
    loads, marks = np.ones(rows, np.float32), np.zeros(rows + 1, np.uint8)
    seen, queue = np.empty(rows + 1, np.uint32), np.empty(rows + 1, np.uint32)
    row_at, chunk, load_keys = np.empty(rows, np.uint32), np.empty(_CHUNK, np.uint32), loads.view(np.uint32)
    for row in range(rows):
        pivots[row], prints[row] = -1, labels[row]
    prints[rows], marks[rows] = 0, _SEEN  # of the padding
    # L grows from the front of `flat`, and U, which is applied last pivot first, from the back.
    found, lower, upper, wasted = unsigned(0), unsigned(0), unsigned(len(flat)), 0
    for first in range(0, len(order), _CHUNK):
        if signed(found) == model.rank:
            break
        if wasted > (signed(lower) // 2 + rows) // 128:  # stale prints have cost as much as new ones will
            _fingerprint(labels, row_at[:found], additions[: lower // _PAIR], prints)
            wasted, unexplained = 0, np.uint64(0)
            for row in fired:
                unexplained ^= prints[row]
            if len(fired) and not unexplained:
                break
        for position in range(_unspanned(padded, prints, order[first : first + _CHUNK], chunk)):
            fault, size, queued = chunk[unsigned(position)], unsigned(0), unsigned(0)
            entry = unsigned(starts[fault])
            while entry != starts[fault + ONE]:
                for offset in range(STRIDE):
                    row = detectors[entry + unsigned(offset)]
                    size, queued = _flip(row, marks, ages, seen, size, queue, queued)
                entry += unsigned(STRIDE)
            while queued:
                queued -= unsigned(1)
                age = _oldest(queue, queued)
                entry = unsigned(ends[age - ONE])
                if marks[flat[entry]] & _ODD:
                    is_long = ends[age] - entry > _LONG  # then most of its rows have been seen
                    while entry != ends[age]:
                        row, entry = flat[entry + ONE], entry + _PAIR
                        if is_long and marks[row]:
                            marks[row] ^= _ODD
                        else:
                            size, queued = _flip(row, marks, ages, seen, size, queue, queued)
            if lower + _PAIR * size + _PAIR > upper:
                return -1

            # Odd rows go to U if they are pivots, or else to `queue`, where the least loaded one becomes the
            # new pivot. That makes the least fill-in; on a graph it is union by size.
            top, free, least = upper, unsigned(0), ~np.uint64(0)
            for index in range(size):
                row = flat[top - ONE] = queue[free] = seen[index]
                is_odd, marks[row] = unsigned(marks[row] & _ODD), 0
                is_free = is_odd & unsigned(load_keys[row] > 0)
                top, free = top - _PAIR * (is_odd ^ is_free), free + is_free
                least = min(least, np.uint64(load_keys[row]) << _HALF | np.uint64(row) | is_free - ONE)
            if not free:
                wasted += 1
                continue
            pivot, load = np.uint32(least), loads[np.uint32(least)]
            while upper > top:
                upper -= _PAIR
                flat[upper] = pivot
            for index in range(free):
                row = queue[index]
                flat[lower], flat[lower + ONE] = pivot, row
                loads[row] += load
                lower += _PAIR * unsigned(row != pivot)
            pivots[pivot], row_at[found], loads[pivot], found = fault, pivot, 0, found + unsigned(1)
            ages[pivot], ends[found] = found * unsigned(free > 1), lower
            if signed(found) == model.rank:
                break

    _fingerprint(labels, row_at[:found], additions[: lower // _PAIR], prints)
    for index in range(unsigned(len(flat)) - upper):
        flat[lower + index] = flat[upper + index]
    return (signed(lower) + len(flat) - signed(upper)) // 2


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
    lengths = np.maximum(degrees, min(degrees.max(initial=1), _PADDED_DEGREE))
    starts = np.concatenate([[0], np.cumsum(-(-lengths // STRIDE) * STRIDE)])
    detectors = np.full(starts[-1], columns.shape[1], np.uint32)
    detectors[np.arange(columns.nnz) + np.repeat(starts[:-1] - columns.indptr[:-1], degrees)] = (
        columns.indices
    )
    return Sparse(starts.astype(np.uint32), detectors)
