"""A distillation's faults, split into those that some detector sees and a table of the rest.

A fault of prior p is an odd count of a Poisson variable, so in a list of faults one may repeat.
"""

import math

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Numbers

LEVEL = 2.5  # ln of the factor between the chances of two levels

_LEAST_LOG = -70.0
_HOT_PRIOR = 0.1  # of a likely fault at the start: past every code's threshold
_MOST_GUARDED = 4.0  # mean faults on the post-selected detectors at the start


class Model:
    """The faults that some detector sees. Number `count` is no fault, and fills the end of a chain."""

    def __init__(self, task: qc.Task) -> None:
        assert task.postselection is not None and task.postselection.detectors != "all"
        faults, self._decode = task.problem.faults, task.compiled.decode
        self._bits = 1 << np.arange(faults.num_observables)
        effects = self._bits @ faults.observables.toarray()
        is_seen = (faults.checks.column_weights > 0) & (faults.priors > 0)
        output = int(np.delete(self._bits, task.postselection.observables).sum())
        with np.errstate(divide="ignore"):
            self._log_chances = np.log(
                _table(effects[~is_seen], faults.priors[~is_seen], output, 1 << len(self._bits))
            )
        self.checks = faults.checks.take_columns(np.flatnonzero(is_seen))
        self.count = self.checks.shape[1]
        self.log_rates: Floats = np.log(-np.log1p(-2 * faults.priors[is_seen]) / 2)
        columns = np.vstack([self.checks.toarray().T, np.zeros(faults.num_detectors, np.uint8)])
        padded = np.pad(columns, [(0, 0), (0, -faults.num_detectors % 64)])
        self._columns = np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
        self._effects = np.append(effects[is_seen], 0)
        self._guards = list(task.postselection.detectors)
        self.start = self._start(~self.is_quiet(columns[:-1]))

    def _start(self, is_guarded: Bools) -> float:
        """The power of the rates to start from."""
        rates = np.exp(self.log_rates)
        typical = rates @ rates / rates.sum() if self.count else 1.0
        power = math.log(_HOT_PRIOR) / math.log(min(typical, _HOT_PRIOR))
        while power < 1 and (rates[is_guarded] ** power).sum() > _MOST_GUARDED:
            power = min(power * 1.02, 1.0)
        return power

    def level(self, log_chances: Floats) -> Numbers:
        """0 for a chance like that of a shot that was decoded rightly, and one more for each factor of 12."""
        floor = max(self._log_chances[0], _LEAST_LOG)
        return (np.maximum(log_chances - floor, 0) / LEVEL + 0.5).astype(np.int64)

    def detections(self, chains: Numbers) -> Bits:
        words = np.bitwise_xor.reduce(self._columns[chains], axis=1)
        return np.unpackbits(words.view(np.uint8), axis=1, count=self.checks.shape[0])

    def is_quiet(self, detections: Bits) -> Bools:
        return detections[:, self._guards].sum(axis=1) == 0

    def log_chances(self, chains: Numbers, detections: Bits) -> Floats:
        """ln of the chance that the unseen faults leave each quiet chain kept and wrong."""
        flipped = np.bitwise_xor.reduce(self._effects[chains], axis=1)
        return self._log_chances[flipped ^ self._decode(detections) @ self._bits]


def _table(effects: Numbers, priors: Floats, output: int, size: int) -> Floats:
    """For each set of flipped observables, the chance that these faults leave the output alone flipped."""
    flips = np.arange(size)
    chances = 1.0 * (flips == output)
    for effect, p in zip(effects.tolist(), priors.tolist(), strict=True):
        chances = (1 - p) * chances + p * chances[flips ^ effect]
    return chances
