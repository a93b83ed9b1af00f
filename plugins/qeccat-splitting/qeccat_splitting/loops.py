"""Sets of faults that fire no post-selected detector: a chain that toggles one is still kept."""

import math

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Indices, Numbers, Words
from qeccat_core.gf2 import BitMatrix
from qeccat_core.jit import kernel
from qeccat_splitting.kernels import Rows, Sets

_MOST_PAIRS = 4_000_000  # of neighbouring faults, among which short loops are sought


def silent_basis(guards: qc.BinaryMatrix, usable: Bools) -> qc.BinaryMatrix:
    """(loops, faults): a basis of the sets of usable faults that the rows of `guards` do not see."""
    columns = np.flatnonzero(usable)
    reduced, pivots = BitMatrix(guards.take_columns(columns)).row_reduce()
    free = np.setdiff1d(np.arange(len(columns)), pivots)
    loop, pivot = reduced.sparse().take_columns(free).T.entries()
    rows, faults = np.concatenate([np.arange(len(free)), loop]), np.concatenate([free, pivots[pivot]])
    return qc.BinaryMatrix.from_entries(rows, columns[faults], (len(free), len(usable)))


def short_loops(checks: qc.BinaryMatrix, observables: qc.BinaryMatrix) -> qc.BinaryMatrix:
    """(loops, faults): sets of two to four faults with no effect at all, found by hashes of 64 bits."""
    effects = qc.BinaryMatrix.vstack([checks, observables])
    rows, faults = effects.entries()
    hashes: Words = np.zeros(effects.shape[1], np.uint64)
    np.bitwise_xor.at(hashes, faults, np.random.PCG64(0).random_raw(effects.shape[0])[rows])
    first, second = _neighbours(checks)
    # Each fault and each pair is an item; the empty set comes first. Equal neighbours in order form a loop.
    none = np.full(len(hashes) + 1, -1)
    items = np.stack([np.r_[np.arange(-1, len(hashes)), first], np.r_[none, second]], axis=1)
    keys = np.concatenate([np.zeros(1, np.uint64), hashes, hashes[first] ^ hashes[second]])
    order = np.argsort(keys, kind="stable")
    leads = np.r_[True, keys[order][1:] != keys[order][:-1]]
    leaders = order[np.flatnonzero(leads)[np.cumsum(leads) - 1]]
    members = np.unique(np.sort(np.hstack([items[leaders[~leads]], items[order[~leads]]]), axis=1), axis=0)
    loop, slot = np.nonzero(members >= 0)
    return qc.BinaryMatrix.from_entries(loop, members[loop, slot], (len(members), len(hashes)))


def _neighbours(checks: qc.BinaryMatrix) -> tuple[Indices, Indices]:
    """Pairs of faults on one detector, the nearest in number first."""
    detector, fault = checks.entries()
    first, second = [fault[:0]], [fault[:0]]
    for gap in range(1, min(checks.row_weights.max(initial=0), _MOST_PAIRS // max(checks.nnz, 1) + 2)):
        same = detector[gap:] == detector[:-gap]
        first.append(fault[:-gap][same])
        second.append(fault[gap:][same])
    return np.concatenate(first), np.concatenate(second)


@kernel
def toggle(
    rng: np.random.Generator, old: Sets, log_odds: Floats, loops: Rows, order: Numbers, new: Sets
) -> Bools:
    """A heat-bath step of each set for each loop in `order`. Says which sets changed. `new` may be `old`."""
    present: Bits = np.zeros(len(log_odds), np.uint8)
    changed = np.zeros(len(old.sizes), np.bool_)
    for row in range(len(changed)):
        present[:] = 0
        for fault in old.members[row, : old.sizes[row]]:
            present[fault] = 1
        for loop in order:
            start, stop, gain = loops.starts[loop], loops.starts[loop + 1], 0.0
            for entry in range(start, stop):
                fault = loops.entries[entry]
                gain += -log_odds[fault] if present[fault] else log_odds[fault]
            if gain > -40 and rng.random() * (1 + math.exp(-gain)) < 1:  # 1 in 2**53 is never drawn
                changed[row] = True
                for entry in range(start, stop):
                    present[loops.entries[entry]] ^= 1
        size = 0
        for fault in range(len(present)):
            if present[fault]:
                new.members[row, size] = fault
                size += 1
        new.sizes[row] = size
    return changed
