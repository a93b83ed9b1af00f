"""The fault sets of one task: which of them fail, and how likely they are along the ladder."""

from collections.abc import Iterator

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Numbers
from qeccat_splitting import kernels
from qeccat_splitting.kernels import Rows, Sets

LEAST_POWER = 2.0**-11  # takes the least float64 prior to 0.4

_CHUNK = 256  # sets decoded at once
_GRID = 129  # powers at which the ladder's length is tabulated


class Space:
    """Faults with the odds exp(-power * weight). Power 1 is the target, and power 0 a coin toss for each.

    A fault that is likelier than not counts as having happened, and its absence as the fault.
    """

    def __init__(self, task: qc.Task) -> None:
        faults = task.problem.faults
        likely = faults.priors > 0.5
        chances = np.where(likely, 1 - faults.priors, faults.priors)
        possible = np.flatnonzero(chances > 0)
        self.weights: Floats = np.log1p(-chances[possible]) - np.log(chances[possible])
        self.count = len(possible)
        checks, observables = faults.checks.take_columns(possible), faults.observables.take_columns(possible)
        self.checks, self.observables = checks, observables
        self.rows = Rows.of(checks)
        self.columns = Rows.of(checks.T)
        self._flips = Rows.of(observables.T)
        self.offsets = faults.checks.apply([likely])[0], faults.observables.apply([likely])[0]
        self._judge = task.judge
        self.lethal = np.zeros(self.count, bool)

    def shots(self, sets: Sets, rows: Numbers) -> tuple[Bits, Bits]:
        """The detections and the flips of each of these sets."""
        detections = kernels.effects(sets, rows, self.columns, self.offsets[0])
        return detections, kernels.effects(sets, rows, self._flips, self.offsets[1])

    def fails(self, sets: Sets, rows: Numbers) -> Bools:
        """Whether each of these sets is kept, and decoded wrongly."""
        return self._judge(*self.shots(sets, rows))[1]

    def find_lethal(self) -> None:
        """Mark the faults that fail alone. The ladder leaves them out, since it could miss a rare one."""
        for start in range(0, self.count, _CHUNK):
            faults = np.arange(start, min(start + _CHUNK, self.count), dtype=np.int32)
            alone = Sets(faults.reshape(-1, 1), np.ones(len(faults), np.int64))
            self.lethal[faults] = self.fails(alone, np.arange(len(faults)))

    def weights_at(self, power: float) -> Floats:
        return power * self.weights

    def slopes(self, power: float) -> Floats:
        """The derivative of `weights_at`."""
        return self.weights

    def gains(self, sets: Sets, old: float, new: float) -> Floats:
        """How much lighter each set is at the power `new` than at `old`."""
        return (old - new) * kernels.total_weights(sets, self.weights)

    def odds(self, power: float) -> Floats:
        return np.where(self.lethal, 0.0, np.exp(-self.weights_at(power)))

    def priors(self, power: float) -> Floats:
        odds = self.odds(power)
        return odds / (1 + odds)

    def log_partition(self, power: float) -> float:
        """A set whose `weights_at` add up to W has the probability exp(-W - log_partition)."""
        return float(np.log1p(self.odds(power)).sum())

    def draw(self, rng: np.random.Generator, priors: Floats, shots: int) -> Iterator[Sets]:
        """Independent sets, a chunk at a time."""
        for start in range(0, shots, _CHUNK):
            nothing, sets = (Sets.empty(min(_CHUNK, shots - start), self.count) for _ in range(2))
            kernels.redraw(rng, nothing, priors, priors, sets)
            yield sets

    def draw_at(self, rng: np.random.Generator, power: float, shots: int) -> Iterator[Sets]:
        return self.draw(rng, self.priors(power), shots)

    def log_share(self, power: float) -> float:
        """ln of the share of all sets that `draw_at` draws from."""
        return 0.0

    def failures(self, rng: np.random.Generator, power: float, shots: int, keep: Sets) -> int:
        """How many of `shots` independent sets fail. The first of those fill `keep`."""
        found = 0
        for sets in self.draw_at(rng, power, shots):
            failed = np.flatnonzero(self.fails(sets, np.arange(len(sets.sizes))))
            places = np.arange(found, min(found + len(failed), len(keep.sizes)))
            kernels.copy_sets(sets, failed[: len(places)], keep, places)
            found += len(failed)
        return found

    def lethal_chance(self) -> float:
        """The probability, at the target, of at least one lethal fault."""
        return abs(float(np.expm1(-np.log1p(np.exp(-self.weights[self.lethal])).sum())))

    def lethal_failures(self, rng: np.random.Generator, shots: int) -> int:
        """How many fail of `shots` sets drawn at the target, given that each has a lethal fault."""
        lethal, odds = np.flatnonzero(self.lethal), np.exp(-self.weights)
        hazards = np.log1p(odds[lethal])
        comes_first = -np.expm1(-hazards) * np.exp(hazards - np.cumsum(hazards))
        found = 0
        for sets in self.draw(rng, odds / (1 + odds), shots):
            rows = np.arange(len(sets.sizes))
            for row, first in enumerate(rng.choice(lethal, len(rows), p=comes_first / comes_first.sum())):
                drawn = sets.members[row, : sets.sizes[row]]
                members = np.append(drawn[~self.lethal[drawn] | (drawn > first)], first)
                sets.members[row, : len(members)], sets.sizes[row] = members, len(members)
            found += int(self.fails(sets, rows).sum())
        return found

    def speed(self, power: float) -> float:
        """The standard deviation of the sum of a set's `slopes`."""
        slopes, priors = self.slopes(power), self.priors(power)
        # Failing sets still differ in weight where random ones are all empty: allow half a likely fault.
        floor = (slopes[~self.lethal].min() / 2) ** 2 + 1e-9
        return float(np.sqrt(np.sum(slopes**2 * priors * (1 - priors)) + floor))

    def ladder(self, start: float, steps: int) -> tuple[Floats, float]:
        """Powers from `start` to 1 that are evenly spaced in standard deviations of the log likelihood,
        and the whole length in that unit.
        """
        if start == 1:
            return np.ones(steps + 1), 0.0
        powers = np.geomspace(start or LEAST_POWER, 1, _GRID)
        powers[0] = start
        speeds = np.array([self.speed(power) for power in powers])
        ends = np.concatenate([[0], np.cumsum((speeds[1:] + speeds[:-1]) / 2 * np.diff(powers))])
        return np.interp(np.linspace(0, ends[-1], steps + 1), ends, powers), float(ends[-1])
