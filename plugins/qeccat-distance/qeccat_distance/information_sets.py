"""Lower bounds for codes with few codewords, by Brouwer and Zimmermann's method.

Bring a basis of the codewords to the identity on each of several disjoint sets of columns. Once every sum of
up to t rows has been weighed, any other codeword has more than t ones on that set, less the rank it lacks.
"""

import math
from collections.abc import Generator

import numpy as np

from qeccat_core.arrays import Bits
from qeccat_core.gf2 import BitMatrix
from qeccat_distance.sector import SLICE, Sector, unpack
from qeccat_distance.word_kernels import Sums, lightest_sum

MAX_COLUMNS = 6000
MAX_SETS = 64
SHUFFLES = 4


class InformationSets:
    method = "information sets"

    def __init__(self, sector: Sector) -> None:
        self.sector = sector
        self.dimension, self.length = sector.codewords.shape
        # With three faults a qubit, words are written (z, x, x + z): a Pauli weighs 2, and XZY is zero.
        self.scale = 1 if sector.width == 1 else 2
        self.dimension -= (self.scale - 1) * self.length // 3
        self.words = -(-self.length // 64)
        self.bases: list[BitMatrix] = []
        # Until the sets are chosen, suppose the best.
        ends = range(self.dimension, self.length + self.dimension, self.dimension)
        self.lacks = [max(0, end - self.length) for end in ends][:MAX_SETS]
        self.levels = [0] * len(self.lacks)

    def cost(self) -> float:
        levels, work = list(self.levels), 0 if self.bases else self._setting_up()
        while self._bound(levels) <= self.sector.lower and work < 1e30:
            index = self._next(levels)
            levels[index] += 1
            work += min(math.comb(self.dimension, levels[index]), 10**30) * self.words
        return work

    def advance(self) -> Generator[float, None, None]:
        sector = self.sector
        if not self.bases:
            yield from self._choose_sets()
        elif self._bound(self.levels) <= sector.lower:
            index = self._next(self.levels)
            basis, chosen = self.bases[index], np.arange(self.levels[index] + 1)
            signatures = (BitMatrix(self._faults(basis.toarray())) @ sector.flips).words
            sums = Sums(rows=basis.words, signatures=signatures, chosen=chosen)
            work, finished = min(math.comb(self.dimension, len(chosen)) * self.words, SLICE), False
            while not finished:
                best = np.zeros(self.words, np.uint64)
                finished = lightest_sum(sums, best, self.scale * sector.upper, SLICE)
                if best.any():
                    sector.offer(np.flatnonzero(self._faults(unpack(best)[: self.length])), self.method)
                yield work
            self.levels[index] += 1
        sector.prove(self._bound(self.levels), self.method)

    def _setting_up(self) -> float:
        return (2 + SHUFFLES) * len(self.lacks) * (1e5 + self.dimension**2 * self.words)

    def _bound(self, levels: list[int]) -> int:
        if levels[0] == self.dimension:
            return self.length + 1
        ones = sum(max(0, level + 1 - lack) for level, lack in zip(levels, self.lacks, strict=True))
        return -(-ones // self.scale)

    def _next(self, levels: list[int]) -> int:
        """The set that adds to the bound soonest."""
        return min(range(len(levels)), key=lambda index: max(levels[index] + 1, self.lacks[index]))

    def _faults(self, words: Bits) -> Bits:
        if self.scale == 1:
            return words
        faults = np.zeros_like(words)
        faults[..., 0::3], faults[..., 1::3] = words[..., 1::3], words[..., 0::3]
        return faults

    def _choose_sets(self) -> Generator[float, None, None]:
        """Take columns greedily in a few orders, and keep the one that gives sets of the highest ranks."""
        basis = self.sector.codewords
        if self.scale == 2:
            triples = basis.toarray().reshape(basis.shape[0], -1, 3)
            others = np.roll(triples, 1, axis=2) ^ np.roll(triples, 2, axis=2)
            basis = BitMatrix(
                BitMatrix(others.reshape(basis.shape)).row_reduce()[0].toarray()[: self.dimension]
            )
        rng, columns = np.random.default_rng(0), np.arange(self.length)
        best: tuple[list[int], list[BitMatrix]] = [], []
        for order in (columns, columns[::-1], *(rng.permutation(columns) for _ in range(SHUFFLES))):
            ranks, bases = [], list[BitMatrix]()
            while len(bases) < MAX_SETS and len(pivots := (reduced := basis.row_reduce(order))[1]):
                ranks.append(len(pivots))
                bases.append(reduced[0])
                order = order[~np.isin(order, pivots)]
            best = max(best, (ranks, bases), key=lambda choice: choice[0])
            yield self._setting_up() / (2 + SHUFFLES)
        self.lacks, self.bases = [self.dimension - rank for rank in best[0]], best[1]
        self.levels = [0] * len(self.bases)
