"""From the parities of detectors to the faults that fire them.

Give a fault of probability p the attenuation a = -ln(1 - 2p). For independent faults, the mean of
(-1)^parity over a set S of detectors is exp(-w(S)), where w(S) adds the attenuations of the faults that fire
an odd number of S. Moebius inversion over the subsets S of a set T then gives the attenuation of all the
faults that fire the whole of T:

    A(T) = 2^(1 - |T|) * sum of (-1)^(|S| + 1) w(S).

Taking away the wider faults, widest first, leaves T's own. No step assumes that p is small.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import stdtrit

import qeccat_core as qc
from qeccat_core.arrays import Bools, Floats, Numbers

WIDEST = 16  # detectors of one fault
TERMS = 10_000_000  # subsets, summed over the faults
SETS = 1_500_000  # different subsets; each takes 256 bytes of counts
_SIGNAL = 5  # standard errors that a mean parity must stand above 0 for its logarithm to be trusted

Detectors = tuple[int, ...]


class Estimates(NamedTuple):
    """Probabilities, one for each set of detectors. They mean nothing where `is_saturated`."""

    value: Floats
    error: Floats  # standard
    low: Floats
    high: Floats
    is_saturated: Bools


class Inversion:
    """For faults on these distinct, sorted `patterns`. `sets` are those whose parities it needs."""

    def __init__(self, patterns: Sequence[Detectors]) -> None:
        sizes = np.array([len(pattern) for pattern in patterns])
        qc.limits.require("detectors on one fault", int(sizes.max()), WIDEST)
        qc.limits.require("subsets of the faults' detectors", int((2**sizes - 1).sum()), TERMS)
        numbers = {pattern: number for number, pattern in enumerate(patterns)}  # these come first
        columns = []
        for pattern in patterns:
            for size in range(1, len(pattern) + 1):
                columns += [
                    numbers.setdefault(s, len(numbers)) for s in itertools.combinations(pattern, size)
                ]
            qc.limits.require("different subsets of the faults' detectors", len(numbers), SETS)
        self.sets, count = list(numbers), len(patterns)
        starts, subsets = np.cumsum([0, *(2**sizes - 1)]), np.array(columns)
        signs = np.array([len(each) % 2 * 2 - 1 for each in self.sets])
        weights = signs[subsets] * np.repeat(2.0 ** (1 - sizes), np.diff(starts))
        self._totals = csr_matrix((weights, subsets, starts), (count, len(numbers)))
        wider = csr_matrix(self._totals[:, :count].T != 0, dtype=np.float64)
        wider.setdiag(0)
        self._steps = [
            (rows, wider[rows]) for rows in (np.flatnonzero(sizes == n) for n in np.unique(sizes)[::-1])
        ]

    def estimate(self, odd: Numbers, shots: Numbers) -> Estimates:
        """From the counts of `Parities` for `sets`."""
        total, counts = int(shots.sum()), odd.sum(axis=1)
        means = 1 - 2 * counts / total
        is_lost = means < _SIGNAL / np.sqrt(total)
        means[is_lost] = 1
        survival = np.exp(-self._own(self._totals @ -np.log(means)))
        # The same linear map takes each block's departure from the means to its share of the error.
        variance, blocks = np.zeros(len(survival)), np.flatnonzero(shots)
        for block in blocks:
            departure = (odd[:, block] - counts * (shots[block] / total)) / (total * means)
            variance += (survival * self._own(self._totals @ departure)) ** 2 / (1 - shots[block] / total)

        # A score interval: the variance grows with the probability, as that of a count does. So a fault
        # that was seen seldom or never does not get an interval of no width.
        value, quantile = (1 - survival) / 2, stdtrit(len(blocks) - 1, 0.975)
        shift = quantile**2 / (2 * total)
        reach = np.sqrt(quantile**2 * variance + shift**2)
        low, high = np.clip([value + shift - reach, np.maximum(value, 0) + shift + reach], 0, 0.5)
        low[low < 1e-6 / total] = 0  # rounding
        is_saturated = abs(self._totals) @ is_lost > 0
        for rows, wider in self._steps:
            is_saturated[rows] |= wider @ is_saturated > 0
        return Estimates(value, np.sqrt(variance + total**-2.0), low, high, is_saturated)

    def _own(self, totals: Floats) -> Floats:
        for rows, wider in self._steps:
            totals[rows] -= wider @ totals
        return totals
