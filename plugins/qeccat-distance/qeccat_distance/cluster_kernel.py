"""Depth-first growth of connected errors, after Dumer, Kovalev and Pryadko (arXiv:1405.0348).

No proper part of a lightest logical error is undetectable. So it can be grown from any one of its faults
by picking a fired check and adding a fault on it, again and again. Three rules cut the tree:

- a fault that has been tried is barred from the branches after it, so no error is met twice;
- fired checks that share no free fault each need a fault of their own;
- an error that holds more than half of a stabilizer is equivalent to a lighter one.
"""

from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bits, Indices, Numbers, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_distance.sector import Array as Array

PAUSED, FOUND, EXHAUSTED = range(3)


class Graph(NamedTuple):
    """Compressed rows, in uint32 so that numba does not test for negative indices."""

    check_starts: Unsigned
    checks: Unsigned  # of each fault
    fault_starts: Unsigned
    faults: Unsigned  # of each check
    stabilizer_starts: Unsigned
    stabilizers: Unsigned  # of each fault
    signatures: Words  # (faults, words): the logical operators that each fault flips
    width: int  # faults per qubit, which lie side by side and exclude one another
    degree: int  # the most checks on one fault


class Stack(NamedTuple):
    """A search that can be paused. Arrays that are not per fault or per check are per depth."""

    registers: Numbers  # depth, next unused stamp
    chosen: Numbers
    branches: Numbers  # the faults to try at all depths, end to end; ~fault is barred without a try
    cursor: Numbers
    bounds: Numbers  # depth d has branches[bounds[d]:bounds[d + 1]]
    syndromes: Unsigned  # (depth, slot): the fired checks
    sizes: Numbers
    fired: Bits
    barred: Indices
    room: Indices  # per stabilizer: how many more of its faults the error may take
    owner: Numbers  # per fault: the stamp of the packed check that it lies on
    trial: Numbers  # the same, for the checks that one branch would fire


@inline
def _toggle(graph: Graph, stack: Stack, fault: int, sign: int) -> None:
    for at in range(graph.check_starts[fault], graph.check_starts[fault + 1]):
        stack.fired[graph.checks[at]] ^= 1
    for at in range(graph.stabilizer_starts[fault], graph.stabilizer_starts[fault + 1]):
        stack.room[graph.stabilizers[at]] -= sign
    first = fault - fault % graph.width
    for mate in range(first, first + graph.width):
        stack.barred[mate] += sign


@kernel
def grow(graph: Graph, stack: Stack, weight: int, budget: int) -> tuple[int, int]:
    """Go on for about `budget` steps; return the status and the steps taken.

    After FOUND, chosen[:depth] is a logical error of at most `weight`, and the search can go on.
    """
    check_starts, checks = graph.check_starts, graph.checks
    fault_starts, faults = graph.fault_starts, graph.faults
    stabilizer_starts, stabilizers = graph.stabilizer_starts, graph.stabilizers
    signatures, width = graph.signatures, graph.width
    registers, chosen, branches = stack.registers, stack.chosen, stack.branches
    cursor, bounds, syndromes, sizes = stack.cursor, stack.bounds, stack.syndromes, stack.sizes
    fired, barred, room, owner, trial = stack.fired, stack.barred, stack.room, stack.owner, stack.trial
    depth, stamp = registers[0], registers[1]
    status, steps = PAUSED, 0
    while steps < budget and status == PAUSED:
        if cursor[depth] == bounds[depth + 1]:
            for slot in range(bounds[depth], bounds[depth + 1]):
                barred[max(branches[slot], ~branches[slot])] -= 1
            depth -= 1
            if depth < 0:
                status = EXHAUSTED
            else:
                _toggle(graph, stack, chosen[depth], -1)
            continue
        fault = branches[cursor[depth]]
        cursor[depth] += 1
        barred[max(fault, ~fault)] += 1
        if fault < 0:
            continue

        _toggle(graph, stack, fault, 1)
        chosen[depth] = fault
        size = 0
        for slot in range(sizes[depth]):
            syndromes[depth + 1, size] = syndromes[depth, slot]
            size += fired[syndromes[depth, slot]]
        for at in range(check_starts[fault], check_starts[fault + 1]):
            syndromes[depth + 1, size] = checks[at]
            size += fired[checks[at]]
        depth += 1
        sizes[depth] = size
        cursor[depth] = bounds[depth + 1] = bounds[depth]
        steps += 20 + size
        if size == 0:
            for word in range(signatures.shape[1]):
                flips = np.uint64(0)
                for slot in range(depth):
                    flips ^= signatures[chosen[slot], word]
                if flips:
                    status = FOUND
            continue

        # Pack fired checks that share no free fault, and pick the check to branch on.
        spare = weight - depth
        base, packed, pick, fewest = stamp, 0, np.uint32(0), 1 << 40
        for slot in range(size):
            check = syndromes[depth, slot]
            free, shared = 0, 0
            for at in range(fault_starts[check], fault_starts[check + 1]):
                usable = barred[faults[at]] == 0
                free += usable
                shared += usable & (owner[faults[at]] >= base)
            steps += fault_starts[check + 1] - fault_starts[check]
            if free + 2 * shared < fewest:
                pick, fewest = check, free + 2 * shared
            if shared == 0:
                for at in range(fault_starts[check], fault_starts[check + 1]):
                    owner[faults[at]] = stamp
                stamp += 1
                packed += 1
                if packed > spare or free == 0:
                    break
        if packed > spare or fewest == 0:
            continue

        # Extend the packing to each branch. Hopeless ones go first, so that all others are spared them.
        for at in range(fault_starts[pick], fault_starts[pick + 1]):
            bounds[depth + 1] += barred[faults[at]] == 0
        front, back = bounds[depth], bounds[depth + 1]
        for entry in range(fault_starts[pick], fault_starts[pick + 1]):
            option = faults[entry]
            if barred[option]:
                continue
            mine = owner[option]
            needed, after = packed - (mine >= base), size
            for at in range(check_starts[option], check_starts[option + 1]):
                after += 1 - 2 * fired[checks[at]]
            hopeless = after > (spare - 1) * graph.degree or needed >= spare
            for at in range(stabilizer_starts[option], stabilizer_starts[option + 1]):
                hopeless |= room[stabilizers[at]] == 0
            first = option - option % np.uint32(width)
            stamp += 1
            for edge in range(check_starts[option], check_starts[option + 1]):
                check = checks[edge]
                if hopeless or needed + np.int64(check_starts[option + 1] - edge) < spare:
                    break
                if fired[check]:
                    continue
                clash = False
                for at in range(fault_starts[check], fault_starts[check + 1]):
                    other = faults[at]
                    taken = ((owner[other] >= base) & (owner[other] != mine)) | (trial[other] == stamp)
                    clash |= taken & (barred[other] == 0) & (np.uint32(other - first) >= width)
                    trial[other] = stamp
                steps += fault_starts[check + 1] - fault_starts[check]
                needed += not clash
                hopeless = needed >= spare
            steps += 10
            if hopeless:
                branches[front] = ~np.int64(option)
                front += 1
            else:
                back -= 1
                branches[back] = option
    registers[0], registers[1] = depth, stamp
    return status, steps
