"""Sequential Monte Carlo over sets of faults (Del Moral, Doucet and Jasra, J. R. Stat. Soc. B 68, 411).

Chains start at a noise under which the decoder often errs, and are cooled to the target. Those that are close
to failing would die out on the way, so each level of closeness is favoured by a factor, which the final
weights take out again. The estimate is unbiased whatever the favours are.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qeccat_core.arrays import Bools, Floats, Numbers
from qeccat_magic.model import LEVEL, Model

_CHAINS, _LEAST_STEPS, _STEPS_PER_FAULT = 512, 128, 6
_SHARES = np.array([0.05, 0.15, 0.5])  # of a chain's faults, that one move redraws
_MOST_FAVOUR = 3.0  # ln of how far a favour may exceed what its level's chance warrants
_GAIN, _SMOOTH = 0.1, 10  # of the pilot's steering, and the steps on each side that it is averaged over


class Chains:
    """One population. Each chain is a row of faults in rising order."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._model, self._rng = model, rng
        self._rates = np.exp(model.start * model.log_rates)
        self._favours = np.zeros(model.level(np.zeros(1))[0] + 1)  # ln of the factor on each level
        self._steps = _LEAST_STEPS + _STEPS_PER_FAULT * int(self._rates.sum())
        self._width = int(self._rates.sum() + 6 * math.sqrt(self._rates.sum()) + 40)

    def pilot(self) -> Floats:
        """For each step, the favours that keep the levels about equally full. A run that chose its own as it
        went would be biased.
        """
        history = []

        def steer(_: int, weights: Floats) -> Floats:
            count = len(self._favours)
            shares = np.bincount(self._model.level(self._logs), weights, count) / weights.sum()
            favours = self._favours - _GAIN * np.log(shares * np.count_nonzero(shares) + 0.1)
            history.append(np.minimum(favours - favours[0], LEVEL * np.arange(count) + _MOST_FAVOUR))
            return history[-1]

        self._cool(steer)
        padded = np.pad(history or [self._favours] * self._steps, [(_SMOOTH, _SMOOTH), (0, 0)], "edge")
        return sliding_window_view(padded, 2 * _SMOOTH + 1, axis=0).mean(axis=2)

    def anneal(self, favours: Floats) -> float:
        """An estimate of the chance that a shot is kept and wrong."""
        return self._cool(lambda step, _: favours[step])

    def _cool(self, favours_at: Callable[[int, Floats], Floats]) -> float:
        model, steps, log_total = self._model, self._steps, self._begin()
        if log_total == -math.inf:
            return 0.0
        log_rates, log_weights, power = np.append(model.log_rates, 0.0), np.zeros(_CHAINS), model.start
        for step, cooler in enumerate(np.interp(np.arange(steps), [steps // 6, steps - 1], [power, 1.0])):
            rates = np.exp(cooler * model.log_rates)
            log_weights += (cooler - power) * log_rates[self._faults].sum(axis=1)
            log_weights += self._rates.sum() - rates.sum()
            favours = favours_at(step, np.exp(log_weights - log_weights.max()))
            log_weights += (favours - self._favours)[model.level(self._logs)]
            power, self._rates, self._favours = cooler, rates, favours
            weights = np.exp(log_weights - log_weights.max())
            if weights.sum() ** 2 < 0.7 * _CHAINS * (weights @ weights):
                log_total += log_weights.max() + math.log(weights.mean())
                log_weights = np.zeros(_CHAINS)
                self._resample(weights)
            self._move(*(self._shifted() if step % 3 == 0 else self._redrawn()))
        return float(np.exp(log_total + log_weights + self._logs - self._favour(self._logs)).mean())

    def _favour(self, logs: Floats) -> Floats:
        return self._favours[self._model.level(logs)]

    def _begin(self) -> float:
        """Draw quiet chains, and return ln of the share of all that are quiet."""
        drawn = self._draw(np.full(16 * _CHAINS, self._rates.sum()))
        drawn = np.pad(drawn, [(0, 0), (0, self._width)], constant_values=self._model.count)[:, : self._width]
        detections = self._model.detections(drawn)
        quiet = np.flatnonzero(self._model.is_quiet(detections))
        if not len(quiet):
            return -math.inf
        chosen = np.resize(quiet, _CHAINS)
        self._faults = np.sort(drawn[chosen], axis=1)
        self._logs = self._model.log_chances(self._faults, detections[chosen])
        return math.log(len(quiet) / len(drawn))

    def _draw(self, means: Floats) -> Numbers:
        """For each mean, a Poisson number of faults."""
        counts, ends = self._rng.poisson(means), np.cumsum(self._rates)
        drawn = np.full((len(means), counts.max()), self._model.count)
        places = self._rng.random(counts.sum()) * self._rates.sum()
        drawn[np.arange(counts.max()) < counts[:, None]] = np.searchsorted(ends[:-1], places)
        return drawn

    def _resample(self, weights: Floats) -> None:
        teeth = (np.arange(_CHAINS) + self._rng.random()) / _CHAINS * weights.sum()
        parents = np.searchsorted(np.cumsum(weights)[:-1], teeth, side="right")
        self._faults, self._logs = self._faults[parents], self._logs[parents]

    def _redrawn(self) -> tuple[Numbers, Bools]:
        """A share of each chain drawn afresh, which keeps the priors' distribution; and which fit."""
        shares, none = self._rng.choice(_SHARES, _CHAINS), self._model.count
        left = np.where(self._rng.random(self._faults.shape) < shares[:, None], none, self._faults)
        joined = np.sort(np.hstack([left, self._draw(shares * self._rates.sum())]), axis=1)
        return joined[:, : self._width], (joined[:, self._width :] == none).all(axis=1)

    def _shifted(self) -> tuple[Numbers, Bools]:
        """One fault of each chain moved to another on one of its detectors; and which the priors allow."""
        checks, rng, faults = self._model.checks, self._rng, self._faults.copy()
        sizes, allowed = (faults < self._model.count).sum(axis=1), np.zeros(_CHAINS, bool)
        rows = np.flatnonzero(sizes)
        places = rng.integers(sizes[rows])
        old = new = faults[rows, places]
        for matrix in (checks.T, checks):
            new = matrix.indices[rng.integers(matrix.indptr[new], matrix.indptr[new + 1])]
        odds = self._rates / checks.column_weights
        allowed[rows] = rng.random(len(rows)) * odds[old] < odds[new]
        faults[rows, places] = new
        return np.sort(faults, axis=1), allowed

    def _move(self, proposed: Numbers, allowed: Bools) -> None:
        """Metropolis' rule for the favours."""
        rows = np.flatnonzero(allowed & (proposed != self._faults).any(axis=1))
        detections = self._model.detections(proposed[rows])
        quiet = self._model.is_quiet(detections)
        rows = rows[quiet]
        logs = self._model.log_chances(proposed[rows], detections[quiet])
        taken = self._favour(self._logs[rows]) - self._favour(logs) < self._rng.exponential(size=len(rows))
        self._faults[rows[taken]], self._logs[rows[taken]] = proposed[rows[taken]], logs[taken]
