"""The core of a failure: those of the true faults that lie on a logical error.

The true faults and the decoder's differ in clusters that are joined by detectors. Nearly all are harmless;
the core is the true side of those that flip an observable.
"""

import numpy as np

from qeccat_core.arrays import Bits, Bools, Floats, Indices, Numbers, Words
from qeccat_core.jit import inline, kernel
from qeccat_splitting.kernels import Rows, Sets, bisect, flood

Graph = tuple[Rows, Rows]  # the detectors of each fault, and the faults of each detector


@inline
def _root(parents: Numbers, at: int) -> int:
    while parents[at] != at:
        parents[at] = parents[parents[at]]
        at = parents[at]
    return at


@kernel
def find(sets: Sets, rows: Numbers, answers: Bits, graph: Graph, labels: Words, cores: Sets) -> None:
    """Write the core of each set in `rows` to the same row of `cores`.

    `answers` has a row for each of them. A fault's label is a random linear hash of its observables.
    """
    columns, count, detectors = graph[0], answers.shape[1], len(graph[1].starts) - 1
    differing, parents, sums = np.empty(count, np.int64), np.empty(count, np.int64), np.empty_like(labels)
    present = np.zeros(count, np.uint8)
    owners = np.full(detectors, -1)
    for at, row in enumerate(rows):
        present[sets.members[row, : sets.sizes[row]]] = 1
        size = 0
        for fault in range(count):
            if present[fault] != answers[at, fault]:
                differing[size], parents[size], sums[size] = fault, size, 0
                for detector in columns.entries[columns.starts[fault] : columns.starts[fault + 1]]:
                    if owners[detector] >= 0:
                        parents[_root(parents, owners[detector])] = size
                    owners[detector] = size
                size += 1
        for index in range(size):
            sums[_root(parents, index)] ^= labels[differing[index]]
        cores.sizes[row] = 0
        for index in range(size):
            fault = differing[index]
            if present[fault] and sums[_root(parents, index)]:
                cores.members[row, cores.sizes[row]] = fault
                cores.sizes[row] += 1
        present[sets.members[row, : sets.sizes[row]]] = 0
        owners[:] = -1


@inline
def _surround(centres: Indices, size: int, columns: Rows, rows: Rows, inside: Bools) -> None:
    """Mark the centres, and the faults nearest to them up to `size` in all."""
    reached, queue = np.zeros(len(rows.starts) - 1, np.bool_), np.empty(size + len(centres), np.int64)
    inside[:] = False
    for at, centre in enumerate(centres):
        inside[centre], queue[at] = True, centre
    flood(queue, 0, len(centres), size, columns, rows, inside, reached)


@kernel
def redraw_outside(
    rng: np.random.Generator,
    old: Sets,
    centres: Indices,
    spared: Numbers,
    priors: Floats,
    graph: Graph,
    new: Sets,
) -> None:
    """Draw every fault afresh, but for the `spared` nearest to each set's row of `centres`."""
    hazards = np.cumsum(-np.log1p(-priors))
    inside = np.empty(len(priors), np.bool_)
    for row in range(len(old.sizes)):
        _surround(centres[row], spared[row], graph[0], graph[1], inside)
        size = 0
        for fault in old.members[row, : old.sizes[row]]:
            if inside[fault]:
                new.members[row, size] = fault
                size += 1
        born = bisect(hazards, 0, len(priors), rng.standard_exponential())
        while born < len(priors):
            if not inside[born]:
                new.members[row, size] = born
                size += 1
            born = bisect(hazards, born + 1, len(priors), hazards[born] + rng.standard_exponential())
        new.sizes[row] = size
