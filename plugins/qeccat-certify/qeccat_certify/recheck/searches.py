"""Three ways to settle whether a logical error of at most a given weight exists."""

import math
import random
from collections import deque
from typing import NamedTuple

import numpy as np

from qeccat_certify.recheck import kernels
from qeccat_certify.recheck.algebra import Clock, Ones, echelon, words
from qeccat_core.arrays import Numbers

SLICE = 5_000_000  # kernel steps between looks at the clock


class Problem(NamedTuple):
    """Columns are faults. A logical error fires no check and has a nonzero sum of `flips`."""

    checks: Ones
    flips: list[int]  # per fault: the logical operators that it anticommutes with
    stabilizers: Ones  # sets of faults that do nothing
    orbits: Numbers  # per fault: the first fault that a symmetry maps it to
    mixed: bool = False  # the faults are X, then Z, then Y on each qubit
    factor: bool = False  # a classical factor that stands for one side of a hypergraph product


def by_cycles(problem: Problem, limit: int, clock: Clock) -> bool:
    """With at most two checks on a fault, errors that fire none are the cycles of a graph."""
    outside = problem.checks.height
    starts, checks = problem.checks.T.compressed()
    edges: list[list[tuple[int, int]]] = [[] for _ in range(outside + 1)]
    roots = set()
    for ends, flips in zip(np.split(checks, starts[1:-1]), problem.flips, strict=True):
        one, other = [*ends.tolist(), outside, outside][:2]
        edges[one].append((other, flips))
        edges[other].append((one, flips))
        if flips:
            roots.add(other)
    for root in sorted(roots, reverse=True):
        clock.tick()
        reached, queue = {root: (0, 0)}, deque([root])
        while queue and 2 * reached[queue[0]][0] < limit:
            steps, path = reached[queue[0]]
            for end, flips in edges[queue.popleft()]:
                if end not in reached:
                    reached[end] = (steps + 1, path ^ flips)
                    queue.append(end)
                elif reached[end][1] != path ^ flips and steps + 1 + reached[end][0] <= limit:
                    return True
    return False


def by_clusters(problem: Problem, limit: int, budget: float, clock: Clock) -> bool | None:
    """Grow every connected error; None if that takes more than `budget` steps."""
    checks, stabilizers, faults = problem.checks, problem.stabilizers, problem.checks.width
    graph = kernels.Incidence(
        checks=checks.T.compressed(),
        faults=checks.compressed(),
        stabilizers=stabilizers.T.compressed(),
        halves=stabilizers.weights() // 2,
        flips=words(problem.flips),
    )
    # One fault of an orbit stands for all. Later searches ban the orbits before them.
    order = np.lexsort((problem.orbits, checks.T.weights()[problem.orbits]))
    agenda = np.zeros(faults + 2 * (limit + 1) * int(checks.weights().max(initial=0)), np.int64)
    agenda[:faults] = (4 * order + np.where(problem.orbits[order] == order, kernels.TAKE, kernels.BAN))[::-1]
    state = kernels.Growth(
        counters=np.array([faults, 0, 0, 0], np.int64),
        agenda=agenda,
        error=np.zeros(limit, np.uint32),
        fired=np.zeros(checks.height, np.uint32),
        place=np.full(checks.height, -1, np.int32),
        banned=np.zeros(faults, np.uint8),
        overlap=np.zeros(stabilizers.height, np.int32),
        claimed=np.zeros(faults, np.int64),
    )
    while budget > 0:
        clock.tick()
        if outcome := kernels.clusters(graph, state, limit, int(min(budget, SLICE))):
            return outcome == kernels.ONE_EXISTS
        budget -= SLICE
    return None


class InformationSets:
    """Brouwer and Zimmermann: a light codeword is light on one of several disjoint sets of columns."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.clock, self.length, self.scale = clock, problem.checks.width, 1 + problem.mixed
        # A row is codeword | flips << length; eliminating the fired checks above that leaves the codewords.
        top = self.length + max(map(int.bit_length, problem.flips))
        columns = enumerate(zip(problem.checks.T.integers(), problem.flips, strict=True))
        rows = (fired << top | flips << self.length | self._word(fault) for fault, (fired, flips) in columns)
        basis = [row for size, row in echelon(rows, clock).items() if size <= top]
        self.dimension = len(basis)
        orders = [list(range(self.length)), list(reversed(range(self.length)))]
        orders += [random.Random(seed).sample(orders[0], self.length) for seed in range(10)]
        self.sets = max(
            (self._split(basis, order) for order in orders), key=lambda sets: [s[0] for s in sets]
        )

    def _word(self, fault: int) -> int:
        """Mixed faults map to (x, z, x + z), in which any Pauli on one qubit weighs 2."""
        if self.scale == 1:
            return 1 << fault
        qubits = self.length // 3
        return sum(1 << (fault + qubits * part) % self.length for part in (1, 2))

    def _split(self, rows: list[int], order: list[int]) -> list[tuple[int, list[int]]]:
        """For each set, its size and a basis whose first rows are the identity on it and the rest zero."""
        sets: list[tuple[int, list[int]]] = []
        while len(sets) < 64:
            rows, rank, unused = list(rows), 0, []
            for column in order:
                self.clock.tick()
                bit = 1 << column
                found = next((at for at in range(rank, len(rows)) if rows[at] & bit), None)
                if found is None:
                    unused.append(column)
                    continue
                pivot, rows[found] = rows[found], rows[rank]
                rows = [row ^ pivot if row & bit else row for row in rows]
                rows[rank] = pivot
                rank += 1
            if not rank:
                break
            sets.append((rank, rows))
            order = unused
        return sets

    def plan(self, limit: int) -> tuple[int, list[int]]:
        """The steps needed, and the most rows to add together from each set."""
        return plan([size for size, _ in self.sets], self.dimension, self.scale * limit, self.length)

    def search(self, limit: int) -> bool:
        for (_, rows), most in zip(self.sets, self.plan(limit)[1], strict=True):
            codewords = words([row & (1 << self.length) - 1 for row in rows])
            flips = words([row >> self.length for row in rows])
            for count in range(1, most + 1):
                picks = np.arange(count)
                while not (
                    outcome := kernels.sums_of_rows(codewords, flips, picks, self.scale * limit, SLICE)
                ):
                    self.clock.tick()
                if outcome == kernels.ONE_EXISTS:
                    return True
        return False


def plan(sizes: list[int], dimension: int, limit: int, length: int) -> tuple[int, list[int]]:
    """Any codeword but the sums of up to t rows has more than t - (dimension - size) ones on the set."""
    most = [0] * len(sizes)
    idle = [dimension - size for size in sizes]
    while most[0] < dimension and sum(max(0, t + 1 - i) for t, i in zip(most, idle, strict=True)) <= limit:
        depth, index = min((max(t + 1, i), at) for at, (t, i) in enumerate(zip(most, idle, strict=True)))
        most[index] = depth
    sums = sum(math.comb(dimension, count) for t in most for count in range(1, min(t, 40) + 1))
    return sums * (length // 64 + 1), most
