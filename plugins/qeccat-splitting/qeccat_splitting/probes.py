"""The search for the top of the ladder: the weakest noise at which failures can be counted."""

import math

import numpy as np

from qeccat_splitting.kernels import Sets
from qeccat_splitting.plan import LOWERING_SHOTS, PROBE_SHOTS, PROBES
from qeccat_splitting.space import LEAST_POWER, Space

PROBE_FAILURES = 16  # in at most PROBE_SHOTS, so the ladder starts where about 3% of the shots fail

_PATIENT_SHOTS = 1 << 14  # in a last probe, where post-selection lets no strength fail often
_LOW_FAILURES, _LOW_SHOTS = 8, 4096  # at the top of a lowered ladder, which is at 0.2% or more
_STRIDE, _LONGEST_STRIDE = 1.5, 1.25  # in standard deviations, and as a factor on the power


class Probes:
    """Counts of failures at several powers."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self.counts: dict[float, tuple[int, int]] = {}

    @property
    def decodes(self) -> int:
        return sum(shots for _, shots in self.counts.values())

    def rate(self, power: float) -> float:
        failures, shots = self.counts[power]
        return failures / shots

    def fails_often(self, power: float, most: int = PROBE_SHOTS) -> bool:
        failures = shots = 0
        while failures < PROBE_FAILURES and shots < most:
            more = max(shots, 32)
            failures += self._space.failures(self._rng, power, more, Sets.empty(0, 0))
            shots += more
        self.counts[power] = failures, shots
        return failures >= PROBE_FAILURES

    def bisect(self) -> float:
        start = high = 1.0
        if not self.fails_often(1.0) and self.fails_often(LEAST_POWER):
            start = LEAST_POWER
            for _ in range(PROBES - 2):
                middle = math.sqrt(start * high)
                start, high = (middle, high) if self.fails_often(middle) else (start, middle)
        return start

    def lowered(self, start: float) -> tuple[float, float]:
        """A power nearer the target at which failures can still be counted, and their rate there."""
        last = self.decodes + LOWERING_SHOTS - _LOW_SHOTS
        while start < 1 and self.decodes <= last:
            power = min(start + _STRIDE / self._space.speed(start), start * _LONGEST_STRIDE, 1.0)
            is_often, failures = self.fails_often(power, _LOW_SHOTS), self.counts[power][0]
            if failures < _LOW_FAILURES:
                logs = np.log([(failures + 0.5) / _LOW_SHOTS, self.rate(start)])
                rate = _LOW_FAILURES / _LOW_SHOTS
                return float(np.interp(math.log(rate), logs, [power, start])), rate
            start = power
            if not is_often:
                break
        return start, self.rate(start)

    def scan(self) -> float:
        """Under post-selection, stronger noise fails more often only until it is discarded instead."""
        for power in np.geomspace(1, LEAST_POWER, 2 * PROBES).tolist():
            if self.fails_often(power):
                return power
        best = max(self.counts, key=lambda power: self.counts[power][0])
        return next((power for power in (0.0, best) if self.fails_often(power, _PATIENT_SHOTS)), 1.0)
