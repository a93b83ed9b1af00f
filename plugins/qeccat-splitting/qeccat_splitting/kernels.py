"""Loops over fault sets. Set i of a population is `members[i, :sizes[i]]`, in no order."""

from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Indices, Numbers
from qeccat_core.jit import inline, kernel


class Rows(NamedTuple):
    """Row i of a sparse matrix has ones at `entries[starts[i] : starts[i + 1]]`."""

    starts: Indices
    entries: Indices

    @classmethod
    def of(cls, matrix: qc.BinaryMatrix) -> "Rows":
        return cls(matrix.indptr, matrix.indices)


class Sets(NamedTuple):
    members: Indices
    sizes: Numbers

    @classmethod
    def empty(cls, count: int, faults: int) -> "Sets":
        """Room for every fault in every set; the pages that are never written take no memory."""
        return cls(np.empty((count, faults), np.int32), np.zeros(count, np.int64))


@kernel
def copy_sets(source: Sets, rows: Numbers, target: Sets, places: Numbers) -> None:
    for at in range(len(rows)):
        row, place = rows[at], places[at]
        target.sizes[place] = source.sizes[row]
        for slot in range(source.sizes[row]):
            target.members[place, slot] = source.members[row, slot]


@kernel
def total_weights(sets: Sets, weights: Floats) -> Floats:
    totals = np.zeros(len(sets.sizes))
    for row in range(len(totals)):
        for fault in sets.members[row, : sets.sizes[row]]:
            totals[row] += weights[fault]
    return totals


@kernel
def effects(sets: Sets, rows: Numbers, columns: Rows, offset: Bits) -> Bits:
    """For each of these sets, `offset` plus the columns of its faults."""
    out = np.empty((len(rows), len(offset)), np.uint8)
    for at, row in enumerate(rows):
        for bit in range(len(offset)):
            out[at, bit] = offset[bit]
        for fault in sets.members[row, : sets.sizes[row]]:
            for entry in range(columns.starts[fault], columns.starts[fault + 1]):
                out[at, columns.entries[entry]] ^= 1
    return out


@inline
def bisect(ends: Floats, low: int, high: int, value: float) -> int:
    """The first of `ends[low:high]` above `value`, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if ends[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def redraw(rng: np.random.Generator, old: Sets, births: Floats, deaths: Floats, new: Sets) -> Bools:
    """Each absent fault appears, and each present one goes, with its own chance. Says which sets changed."""
    hazards = np.cumsum(-np.log1p(-births))
    present = np.zeros(len(births), np.bool_)
    changed = np.zeros(len(old.sizes), np.bool_)
    for row in range(len(changed)):
        before, size = old.members[row, : old.sizes[row]], 0
        for fault in before:
            present[fault] = True
            if rng.random() >= deaths[fault]:
                new.members[row, size] = fault
                size += 1
        survivors = size
        born = bisect(hazards, 0, len(births), rng.standard_exponential())
        while born < len(births):
            if not present[born]:
                new.members[row, size] = born
                size += 1
            born = bisect(hazards, born + 1, len(births), hazards[born] + rng.standard_exponential())
        for fault in before:
            present[fault] = False
        new.sizes[row] = size
        changed[row] = survivors < len(before) or size > survivors
    return changed


@inline
def _any_of(rng: np.random.Generator, matrix: Rows, row: int) -> int:
    start = matrix.starts[row]
    return matrix.entries[start + int(rng.random() * (matrix.starts[row + 1] - start))]


@kernel
def shift(
    rng: np.random.Generator, old: Sets, share: float, odds: Floats, columns: Rows, rows: Rows, new: Sets
) -> Bools:
    """Try to move this share of each set's faults, each to a fault on one of its detectors.

    Each try is a Metropolis-Hastings step for the priors with these odds. Says which sets changed.
    """
    present = np.zeros(len(odds), np.bool_)
    changed = np.zeros(len(old.sizes), np.bool_)
    for row in range(len(changed)):
        size = new.sizes[row] = old.sizes[row]
        members = new.members[row, :size]
        for slot in range(size):
            members[slot] = old.members[row, slot]
            present[members[slot]] = True
        for _ in range(int(share * size + rng.random())):
            slot = int(rng.random() * size)
            fault = members[slot]
            degree = columns.starts[fault + 1] - columns.starts[fault]
            if degree == 0:
                continue
            other = _any_of(rng, rows, _any_of(rng, columns, fault))
            other_degree = columns.starts[other + 1] - columns.starts[other]
            if not present[other] and rng.random() * odds[fault] * other_degree < odds[other] * degree:
                present[fault], present[other] = False, True
                members[slot] = other
                changed[row] = True
        for fault in members:
            present[fault] = False
    return changed


@inline
def flood(
    queue: Numbers, head: int, tail: int, size: int, columns: Rows, rows: Rows, inside: Bools, reached: Bools
) -> int:
    """Mark faults breadth first from `queue[head:tail]`, until `size` are queued. Returns how many are."""
    while head < tail < size:
        fault = queue[head]
        head += 1
        for detector in columns.entries[columns.starts[fault] : columns.starts[fault + 1]]:
            if not reached[detector]:
                reached[detector] = True
                for other in rows.entries[rows.starts[detector] : rows.starts[detector + 1]]:
                    if not inside[other] and tail < size:
                        inside[other], queue[tail] = True, other
                        tail += 1
    return tail


@kernel
def region(rng: np.random.Generator, size: int, columns: Rows, rows: Rows) -> Bools:
    """A mask of about `size` faults: those nearest to a random one, and to more if the graph falls apart."""
    count = len(columns.starts) - 1
    inside, reached = np.zeros(count, np.bool_), np.zeros(len(rows.starts) - 1, np.bool_)
    queue, tail = np.empty(count, np.int64), 0
    while tail < size:
        centre = int(rng.random() * count)
        while inside[centre]:
            centre = (centre + 1) % count
        inside[centre], queue[tail] = True, centre
        tail = flood(queue, tail, tail + 1, size, columns, rows, inside, reached)
    return inside
