"""Splitting for large models, in which a failure needs a few of a shot's faults and the rest is background.

Reweighting a set counts all of its faults, and waits for the background to follow the noise down. These
chains thin their sets to the next rung instead, so only the faults that a failure needs enter its weight.
"""

import math

import numpy as np

from qeccat_core.arrays import Floats, Numbers
from qeccat_splitting import kernels
from qeccat_splitting.kernels import Sets
from qeccat_splitting.population import Population
from qeccat_splitting.space import Space

_FIRST_THINNING = 0.08  # share of the faults
_HAZARD = 1.1  # minus ln of the share of thinned sets that still fail, which the rungs are spaced for
_DIP_COST = 2.5  # decodes, about, with the step that goes with it
_SPENT = 0.97  # share of the steps to aim for, since a dip's cost is random
_DIPS_IN_TURN = 12
_MOST_REFILLS = 1000


class FocusedPopulation(Population):
    """Chains that go down the ladder by dips.

    A dip deletes each fault with the chance that takes its prior to the next rung's. If the set still fails,
    faults are added in the reverse way, afresh until it fails again. That leaves the failures of this rung in
    equilibrium. And the thinned set, weighted by the number of those tries, is a failure of the next rung:
    the weight's mean is the ratio of the two rates, whether or not more faults always fail more.
    """

    moves = ("sweep", "shift")

    def __init__(self, space: Space, rng: np.random.Generator, sets: Sets, filled: int, power: float) -> None:
        super().__init__(space, rng, sets, filled, power)
        self._thinned, self._refilled, self._next = (
            Sets.empty(len(sets.sizes), space.count) for _ in range(3)
        )
        self._phases, slopes = rng.random(space.count), space.slopes(power)
        # A failure hangs on its rarer faults, so their turn in a sweep comes sooner.
        self._paces = np.sqrt(slopes / max(slopes.min(), 1.0)).clip(1, 2)
        self._stride = _FIRST_THINNING / max(float(np.median(slopes)), 1.0)
        self._reach = dict.fromkeys(self.moves, 0.03)

    def go_down(self, steps: int, rungs: int) -> list[float]:
        falls, start = [], self.power
        for power in self._space.ladder(start, rungs)[0][1:].tolist():
            left = _SPENT * steps - self.decodes / len(self._shares)
            self._carry(power, (power - self.power) * min(steps / (1 - start), left / (1 - self.power)))
            falls.append(self.log_ratio)
        return falls

    def _carry(self, power: float, steps: float) -> None:
        """Go down to `power`, with about so many decodes for each chain."""
        most = max(int(steps / _DIP_COST), 1)
        while self.power < power and self.log_ratio > -math.inf:
            rungs = min(math.ceil((power - self.power) / self._stride), most)
            stride, dips = (power - self.power) / rungs, max(round(steps / rungs / _DIP_COST), 1)
            survival = self._thin(power if rungs == 1 else self.power + stride, dips)
            self._stride = stride * float(np.clip(_HAZARD / -math.log(np.clip(survival, 0.01, 0.99)), 0.5, 4))
            steps, most = steps - _DIP_COST * dips, most - 1

    def _thin(self, power: float, dips: int) -> float:
        """One rung, with other moves between the dips. Returns the share of the thinned sets that failed."""
        weights, survivors = np.zeros(len(self._shares)), 0
        for done in range(0, dips, _DIPS_IN_TURN):
            turn = min(dips - done, _DIPS_IN_TURN)
            for _ in range(turn):
                self.step()
            survivors += self._dip(power, turn, weights)
        shares, self.power = self._shares * weights / dips, power
        if not shares.any():
            self.log_ratio = -math.inf
            return 0.0
        self.sets, self._next = self._next, self.sets
        self.log_ratio += math.log(shares.sum())
        self._reweight(shares)
        return survivors / dips / len(weights)

    def _dip(self, power: float, dips: int, weights: Floats) -> int:
        """Each chain adds to its weight, and keeps one of its thinned sets in proportion to theirs."""
        space, rng, trials = self._space, self._rng, self._spare
        high, low = space.priors(self.power), space.priors(power)
        deaths, births, never = 1 - low / np.maximum(high, 1e-300), (high - low) / (1 - low), 0 * low
        left, tries, survivors = np.full(len(weights), dips), np.zeros(len(weights), int), 0
        while left.any() or tries.any():
            thinning, refilling = np.flatnonzero((left > 0) & (tries == 0)), np.flatnonzero(tries)
            changed = kernels.redraw(rng, self.sets, never, deaths, trials)
            changed[refilling] = kernels.redraw(rng, self._thinned, births, never, self._refilled)[refilling]
            _copy(self._refilled, refilling, trials)
            busy = np.concatenate([thinning, refilling])
            asked, fails = busy[changed[busy]], ~changed
            fails[asked] = space.fails(trials, asked)
            self.decodes, self.accepted = self.decodes + len(asked), self.accepted + int(fails[asked].sum())

            weights[refilling] += 1
            _copy(self._thinned, refilling[rng.random(len(refilling)) * weights[refilling] < 1], self._next)
            _copy(trials, refilling[fails[refilling]], self.sets)
            tries[refilling] = ~fails[refilling] * (tries[refilling] + 1) % _MOST_REFILLS

            survived = thinning[fails[thinning]]
            _copy(trials, survived, self._thinned)
            left[thinning] -= 1
            tries[survived], survivors = 1, survivors + len(survived)
        return survivors

    def _propose(self, move: str, reach: float) -> Numbers:
        """A sweep redraws a share of the faults, taken in turn, so that none waits long."""
        if move != "sweep":
            return super()._propose(move, reach)
        self._phases += reach * self._paces
        due, priors = self._phases >= 1, self._space.priors(self.power)
        self._phases %= 1
        return np.flatnonzero(
            kernels.redraw(self._rng, self.sets, due * priors, due * (1 - priors), self._spare)
        )


def _copy(source: Sets, rows: Numbers, target: Sets) -> None:
    kernels.copy_sets(source, rows, target, rows)
