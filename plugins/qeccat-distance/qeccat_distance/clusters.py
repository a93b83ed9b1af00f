"""Lower bounds for sparse checks, by growing every connected error up to a weight."""

import math
from collections.abc import Generator

import numpy as np

from qeccat_distance.cluster_kernel import EXHAUSTED, FOUND, Graph, Stack, grow
from qeccat_distance.sector import SLICE, Sector

STEP = 3  # nanoseconds for one of the kernel's steps
FIRST_USE = 5e6  # added to the cost, so that a code that is easy for another method never compiles the kernel


class Clusters:
    method = "connected clusters"

    def __init__(self, sector: Sector) -> None:
        self.sector = sector
        columns, checks, stabilizers = sector.columns, sector.checks, sector.stabilizers.T
        degrees = np.diff(columns.indptr)
        self.graph = Graph(
            check_starts=columns.indptr.astype(np.uint32),
            checks=columns.indices.astype(np.uint32),
            fault_starts=checks.indptr.astype(np.uint32),
            faults=checks.indices.astype(np.uint32),
            stabilizer_starts=stabilizers.indptr.astype(np.uint32),
            stabilizers=stabilizers.indices.astype(np.uint32),
            signatures=sector.signatures,
            width=sector.width,
            degree=int(degrees.max()),
        )
        self.widest = int(np.diff(sector.checks.indptr).max(initial=1))
        # One fault of each orbit is a root, and the rest are barred after it. Few checks first is faster.
        order = np.lexsort((sector.orbits, degrees[sector.orbits]))
        self.roots = np.where(sector.orbits[order] == order, order, ~order)
        self.weight, self.work, self.growth = 1, 20.0 * STEP * len(order), math.sqrt(self.widest)

    def cost(self) -> float:
        expected = self.work * self.growth ** min(self.sector.lower - self.weight, 50)
        return expected + FIRST_USE * (self.weight == 1)

    def advance(self) -> Generator[float, None, None]:
        sector, weight = self.sector, self.sector.lower
        stack, work = self._stack(weight), 0.0
        while True:
            status, steps = grow(self.graph, stack, weight, SLICE // STEP)
            work += STEP * steps
            if status == FOUND:
                sector.offer(stack.chosen[: stack.registers[0]], self.method)
                return
            if status == EXHAUSTED:
                break
            yield STEP * steps
        if weight > self.weight:
            self.growth = max(1.5, (work / self.work) ** (1 / (weight - self.weight)))
        self.weight, self.work = weight, work
        sector.prove(weight + 1, self.method)
        yield STEP * steps

    def _stack(self, weight: int) -> Stack:
        checks, faults = self.sector.checks.shape
        bounds = np.zeros(weight + 2, np.int64)
        bounds[1] = faults
        return Stack(
            registers=np.array([0, 1], np.int64),
            chosen=np.zeros(weight, np.int64),
            branches=np.concatenate([self.roots, np.zeros(weight * self.widest, np.int64)]),
            cursor=np.zeros(weight + 1, np.int64),
            bounds=bounds,
            syndromes=np.zeros((weight + 1, checks + 1), np.uint32),
            sizes=np.zeros(weight + 1, np.int64),
            fired=np.zeros(checks, np.uint8),
            barred=np.zeros(faults, np.int32),
            room=(np.diff(self.sector.stabilizers.indptr) // 2).astype(np.int32),
            owner=np.zeros(faults, np.int64),
            trial=np.zeros(faults, np.int64),
        )
