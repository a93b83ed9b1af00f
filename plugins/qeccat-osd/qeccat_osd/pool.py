"""The lightest solution found so far in each of a few logical classes.

Two solutions differ by groups of faults that share no detector. A group that flips no observable can be taken
from the lighter one (Jones, arXiv:2408.12135); any other leads to another class.
"""

from typing import NamedTuple

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Bits, Floats, Indices, Numbers, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_osd.state import signed

CLASSES = 8
NEW, _TRIAL = CLASSES, CLASSES + 1  # two more slots, for solutions on their way in
PAST, KEPT = CLASSES + 2, 128  # and from here on, so many of the latest that were admitted


class Faults(NamedTuple):
    """What comparing solutions takes."""

    columns: Sparse
    weights: Numbers
    classes: Words  # a random word for each observable, added up over those that the fault flips


class Pool(NamedTuple):
    """Solutions, each in a slot."""

    faults: Unsigned  # (slots, faults + 1)
    sizes: Numbers  # -1 in a free slot
    weights: Numbers
    classes: Words
    marks: Bits  # by fault; blank between calls
    met: Indices  # by detector; -1 between calls
    shares: Floats  # by fault; blank between calls
    admitted: Numbers  # one number: how many so far


class _Groups(NamedTuple):
    """The faults that are in one of two solutions only."""

    faults: Unsigned
    roots: Numbers  # a place in `faults` that stands for the group
    changes: Numbers  # at a root: the second's weight in that group, less the first's
    classes: Words  # at a root


def new_pool(num_detectors: int, num_faults: int) -> Pool:
    """An empty pool."""
    slots = PAST + KEPT
    return Pool(
        faults=np.empty((slots, num_faults + 1), np.uint32),
        sizes=np.full(slots, -1),
        weights=np.zeros(slots, np.int64),
        classes=np.zeros(slots, np.uint64),
        marks=np.zeros(num_faults, np.uint8),
        met=np.full(num_detectors, -1, np.int32),
        shares=np.zeros(num_faults),
        admitted=np.zeros(1, np.int64),
    )


@kernel
def flip(model: Faults, pool: Pool, source: int, flipped: Unsigned, target: int) -> None:
    """Put in the slot `target` the solution in `source`, or none if that is -1, with some faults flipped."""
    marks, old, new = (
        pool.marks,
        pool.faults[source, : pool.sizes[source] * (source >= 0)],
        pool.faults[target],
    )
    for fault in old:
        marks[fault] = 1
    for fault in flipped:
        marks[fault] ^= 1
    size, weight, label = 0, 0, np.uint64(0)
    for part in (old, flipped):
        for fault in part:
            if marks[fault]:
                new[size], marks[fault] = fault, 0
                size, weight, label = size + 1, weight + model.weights[fault], label ^ model.classes[fault]
    pool.sizes[target], pool.weights[target], pool.classes[target] = size, weight, label


@inline
def root(parents: Numbers, node: int) -> int:
    """The node that stands for a set, in a union-find forest."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def differences(model: Faults, pool: Pool, first: int, second: int) -> _Groups:
    """Between the solutions in two slots."""
    (starts, detectors), marks, met = model.columns, pool.marks, pool.met
    both = pool.faults[first, : pool.sizes[first]], pool.faults[second, : pool.sizes[second]]
    room = len(both[0]) + len(both[1])
    faults, parents = np.empty(room, np.uint32), np.empty(room, np.int64)
    changes, classes = np.empty(room, np.int64), np.empty(room, np.uint64)
    for part in both:
        for fault in part:
            marks[fault] ^= 1
    count = 0
    for side in range(2):
        for fault in both[side]:
            if marks[fault]:
                faults[count], parents[count], marks[fault] = fault, count, 0
                changes[count], classes[count] = (2 * side - 1) * model.weights[fault], model.classes[fault]
                for entry in range(starts[fault], starts[fault + 1]):
                    other, met[detectors[entry]] = met[detectors[entry]], count
                    other = root(parents, signed(other)) if other >= 0 else count
                    if other != count:
                        parents[other] = count
                        changes[count] += changes[other]
                        classes[count] ^= classes[other]
                count += 1
    for node in range(count):
        parents[node] = root(parents, node)
        for entry in range(starts[faults[node]], starts[faults[node] + 1]):
            met[detectors[entry]] = -1
    return _Groups(faults[:count], parents, changes, classes)


@kernel
def _exchange(model: Faults, pool: Pool, first: int, second: int) -> None:
    """Give both solutions the lighter side of every group that keeps the class; in a tie, the first's."""
    faults, roots, changes, classes = differences(model, pool, first, second)
    taken = np.empty(len(faults), np.uint32)
    for slot in (first, second):
        count = 0
        for node, fault in enumerate(faults):
            taken[count] = fault
            count += classes[roots[node]] == 0 and (changes[roots[node]] < 0) == (slot == first)
        if count:
            flip(model, pool, slot, taken[:count], slot)


@kernel
def lightest(pool: Pool) -> int:
    """The slot of the lightest solution, or -1."""
    best = -1
    for slot in range(CLASSES):
        if pool.sizes[slot] >= 0 and (best < 0 or pool.weights[slot] < pool.weights[best]):
            best = slot
    return best


@kernel
def _file(model: Faults, pool: Pool, source: int) -> None:
    """Merge a solution with that of its class, or let it replace the heaviest. Slot 0 keeps its class."""
    worst = CLASSES - 1
    for slot in range(CLASSES):
        if pool.sizes[slot] < 0:
            worst = slot
            break
        if pool.classes[slot] == pool.classes[source]:
            _exchange(model, pool, slot, source)
            worst = slot  # they may still differ, by groups that keep the class only together
            break
        if slot and pool.weights[slot] > pool.weights[worst]:
            worst = slot
    if pool.sizes[worst] < 0 or pool.weights[source] < pool.weights[worst]:
        flip(model, pool, source, pool.faults[0, :0], worst)


@kernel
def admit(model: Faults, pool: Pool) -> None:
    """Learn from the solution in the slot NEW: about its class, and about those between it and the best."""
    best, new, trial = lightest(pool), signed(NEW), signed(_TRIAL)
    flip(model, pool, new, pool.faults[0, :0], PAST + pool.admitted[0] % KEPT)
    pool.admitted[0] += 1
    if best >= 0 and pool.classes[best] != pool.classes[new]:
        _exchange(model, pool, best, new)
        faults, roots, _, _ = differences(model, pool, best, new)
        group = np.empty(len(faults), np.uint32)
        for leader in range(len(faults)):
            count = 0
            for node in range(len(faults) if roots[leader] == leader else 0):
                group[count] = faults[node]
                count += roots[node] == leader
            if 0 < count < len(faults):
                flip(model, pool, best, group[:count], trial)
                _file(model, pool, trial)
    for slot in range(CLASSES):
        if pool.sizes[slot] >= 0 and pool.classes[slot] != pool.classes[new]:
            _exchange(model, pool, slot, new)
    _file(model, pool, new)
