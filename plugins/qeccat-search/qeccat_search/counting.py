"""Exact numbers of light logical operators.

The words that satisfy some checks are counted qubit by qubit, on the trellis of partial syndromes. Its
width is exponential in the checks that are open at once, so it suits the long, narrow codes of a planar
chip. Partial words past the greatest weight are dropped on the way.
"""

from collections.abc import Iterator, Sequence

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats, Numbers

MOST_STATES = 1 << 18  # at one qubit
MOST_WORK = 30_000_000  # states, over all qubits
_MOST_OPEN = 64
_MOST_QUBITS = 5000


class _TooWide(Exception):
    pass


def count_logicals(
    code: qc.StabilizerCode, errors: str, heaviest: int, places: Floats | None = None
) -> list[int] | None:
    """The number of logical operators of each weight from 0 to `heaviest`, or None past the size limits.

    errors: "z" counts those that are all Z, "x" those that are all X, and "any" both, in the frame where
            the code is CSS. Operators that differ by a check count apart.
    places: (x, y) of each qubit. They suggest an order, and do not change the answer.
    """
    frame = code.css_frame
    if frame is None or code.n > _MOST_QUBITS or (frame.any() and errors != "any"):
        return None
    checks, logical_x, logical_z = (p.hadamard(frame) for p in (code.checks, code.logical_x, code.logical_z))
    sides = {"z": (checks.x, logical_x.x, checks.z), "x": (checks.z, logical_z.z, checks.x)}
    total = np.zeros(heaviest + 1, np.uint64)
    try:
        for seen_by, flipped, stabilizers in (sides[kind] for kind in ("zx" if errors == "any" else errors)):
            orders = list(_orders(seen_by, places))
            total += _count_words(seen_by, orders, heaviest)
            if stabilizers.nnz:  # the words that flip no logical operator either
                total -= _count_words(qc.BinaryMatrix.vstack([seen_by, flipped]), orders, heaviest)
            else:
                total[0] -= np.uint64(1)
    except _TooWide:
        return None
    return total.tolist()


def _orders(checks: qc.BinaryMatrix, places: Floats | None) -> Iterator[Numbers]:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    yield np.arange(checks.shape[1])
    if places is not None:
        yield np.lexsort(places.T)
        yield np.lexsort(places.T[::-1])
    matrix = csr_matrix((np.ones(checks.nnz), checks.indices, checks.indptr), checks.shape)
    yield reverse_cuthill_mckee((matrix.T @ matrix).tocsr(), symmetric_mode=True)


def _shortest_rows(checks: qc.BinaryMatrix, order: Numbers) -> list[int]:
    """A basis, as bit sets in this order, of which no two rows begin together or end together."""
    position = np.argsort(order).tolist()
    by_first: dict[int, int] = {}
    for support in checks.supports():
        row = sum(1 << position[qubit] for qubit in support)
        while row and (row & -row) in by_first:
            row ^= by_first[row & -row]
        if row:
            by_first[row & -row] = row
    by_last: dict[int, int] = {}
    for first in sorted(by_first, reverse=True):  # adding a row that begins later keeps the beginning
        row = by_first[first]
        while row.bit_length() in by_last:
            row ^= by_last[row.bit_length()]
        by_last[row.bit_length()] = row
    return list(by_last.values())


def _open(rows: Sequence[int], n: int) -> Numbers:
    """How many rows span each qubit."""
    steps = np.zeros(n + 1, np.int64)
    for row in rows:
        steps[(row & -row).bit_length() - 1] += 1
        steps[row.bit_length()] -= 1
    return np.cumsum(steps[:n])


def _count_words(checks: qc.BinaryMatrix, orders: Sequence[Numbers], heaviest: int) -> np.ndarray:
    n = checks.shape[1]
    bases = [_shortest_rows(checks, order) for order in orders]
    rows = min(bases, key=lambda rows: np.logaddexp2.reduce(_open(rows, n).astype(float)))
    if _open(rows, n).max() > _MOST_OPEN:
        raise _TooWide
    beginning = {(row & -row).bit_length() - 1: row for row in rows}
    free, slots, work = list(range(_MOST_OPEN)), {}, 0
    states, words = np.zeros(1, np.uint64), np.zeros((1, heaviest + 1), np.uint64)
    words[0, 0] = 1  # words[state, weight]
    for qubit in range(n):
        if qubit in beginning:
            slots[beginning[qubit]] = free.pop()
        fired = sum(1 << slot for row, slot in slots.items() if row >> qubit & 1)
        heavier = np.zeros_like(words)
        heavier[:, 1:] = words[:, :-1]
        states, words = np.concatenate([states, states ^ np.uint64(fired)]), np.concatenate([words, heavier])
        alive = words.any(axis=1)
        for row in [row for row in slots if row.bit_length() == qubit + 1]:
            free.append(slots.pop(row))
            alive &= states & np.uint64(1 << free[-1]) == 0
        kept = np.flatnonzero(alive)
        kept = kept[np.argsort(states[kept], kind="stable")]
        states, starts = np.unique(states[kept], return_index=True)
        words = np.add.reduceat(words[kept], starts)
        work += len(states)
        if len(states) > MOST_STATES or work > MOST_WORK or words.max() >> np.uint64(61):
            raise _TooWide
    return words[0]
