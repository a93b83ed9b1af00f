"""Splitting under post-selection. A set fails if it is kept and wrong; the acceptance is counted apart.

Where post-selected detectors discard nearly every noisy shot, no strength of noise fails often. The ladder
then starts at power 0, where the sets that fire none of them can be drawn exactly, and chains move by loops.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bools, Floats, Numbers
from qeccat_core.gf2 import BitMatrix
from qeccat_splitting import kernels, loops
from qeccat_splitting.kernels import Rows, Sets
from qeccat_splitting.population import Population
from qeccat_splitting.space import Space

_CHUNK = 256


class GuardedSpace(Space):
    """`guards` has the rows of the post-selected detectors."""

    def __init__(self, task: qc.Task) -> None:
        super().__init__(task)
        assert task.postselection is not None
        detectors = task.postselection.detectors
        watched = np.arange(self.checks.shape[0]) if isinstance(detectors, str) else np.array(detectors, int)
        self.guards, self._fired = self.checks.take_rows(watched), self.offsets[0][watched]
        self.unguarded: Bools = self.guards.column_weights == 0

    @cached_property
    def basis(self) -> qc.BinaryMatrix:
        return loops.silent_basis(self.guards, ~self.lethal)

    @cached_property
    def harmless(self) -> qc.BinaryMatrix:
        return loops.short_loops(self.checks, self.observables)

    def log_share(self, power: float) -> float:
        """ln of the share of all sets that `draw_at` draws from."""
        return 0.0 if power else (self.basis.shape[0] - int(np.sum(~self.lethal))) * math.log(2)

    def log_odds(self, power: float) -> Floats:
        return np.where(self.lethal, -np.inf, -power * self.weights)

    def draw_at(self, rng: np.random.Generator, power: float, shots: int) -> Iterator[Sets]:
        """At power 0, only from the sets that fire no guard, all of which are equally likely."""
        if power:
            yield from super().draw_at(rng, power, shots)
            return
        usable = np.flatnonzero(~self.lethal)
        solution = BitMatrix(self.guards.take_columns(usable)).solve(self._fired)
        if solution is None:
            return
        one, basis = usable[np.flatnonzero(solution)], self.basis
        for start in range(0, shots, _CHUNK):
            sets = Sets.empty(min(_CHUNK, shots - start), self.count)
            sets.members[:, : len(one)], sets.sizes[:] = one, len(one)
            loops.toggle(rng, sets, self.log_odds(0.0), Rows.of(basis), np.arange(basis.shape[0]), sets)
            yield sets


class GuardedPopulation(Population):
    """Chains that also move in the ways that post-selected detectors do not see."""

    moves = (*Population.moves, "unguarded", "basis")
    _space: GuardedSpace

    def step(self) -> None:
        # A harmless loop changes neither the shot nor its verdict, so it needs no decoding.
        harmless = self._space.harmless
        self._toggle(harmless, min(harmless.shape[0], self._space.count), self.sets)
        super().step()

    def _propose(self, move: str, reach: float) -> Numbers:
        space = self._space
        if move == "basis":
            return np.flatnonzero(
                self._toggle(space.basis, math.ceil(reach * space.basis.shape[0]), self._spare)
            )
        if move == "unguarded":
            priors, rates = space.priors(self.power), reach * space.unguarded
            return np.flatnonzero(
                kernels.redraw(self._rng, self.sets, rates * priors, rates * (1 - priors), self._spare)
            )
        return super()._propose(move, reach)

    def _toggle(self, pool: qc.BinaryMatrix, tries: int, target: Sets) -> Bools:
        """The loops are drawn independently, so that the whole move is reversible."""
        order = self._rng.integers(max(pool.shape[0], 1), size=tries)
        log_odds = self._space.log_odds(self.power)
        return loops.toggle(self._rng, self.sets, log_odds, Rows.of(pool), order, target)
