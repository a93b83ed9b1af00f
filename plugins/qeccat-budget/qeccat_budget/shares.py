"""From the sums over failing shots to each group's share and to what halving it saves."""

import math
from typing import NamedTuple

import numpy as np

from qeccat_budget.tally import Groups, Sums

Z = 1.959964  # standard errors in a 95% interval
LEAST_FAILURES = 30  # for a normal interval to hold


class Value(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def about(cls, value: float, variance: float) -> "Value":
        spread = Z * math.sqrt(max(variance, 0))
        return cls(float(value), float(value - spread), float(value + spread))

    @classmethod
    def ratio(cls, value: float, relative_variance: float) -> "Value":
        """For a positive quantity, whose logarithm is the nearer to normal."""
        factor = math.exp(Z * math.sqrt(max(relative_variance, 0)))
        return cls(float(value), float(value / factor), float(value * factor))


def shares(sums: Sums, groups: Groups, failures: int) -> list[Value] | None:
    """Each group's part of d ln(rate) / d ln(noise). None if the rate does not clearly grow."""
    total, squared = sums.score[: groups.kinds].sum(), sums.score_by_total[: groups.kinds].sum()
    if Value.about(total, squared - total**2 / failures).low <= 0:
        return None
    share = sums.score / total
    variances = (sums.score_squared - 2 * share * sums.score_by_total + share**2 * squared) / total**2
    # A rare group that no failing shot happened to hold could still be in about three of them.
    return [Value.about(*each) for each in zip(share, variances + 2 / total**2 * (share < 1), strict=True)]


def halvings(sums: Sums, groups: Groups, failures: int) -> list[Value | None]:
    """The failure rate with each group halved, over the rate now. None where the weights vary too much."""
    with np.errstate(divide="ignore", invalid="ignore"):
        worth = np.minimum(sums.weight**2 / sums.weight_squared, failures * np.exp(-2 * groups.log_spread))
        variances = sums.weight_squared / sums.weight**2 - 1 / failures + 0.5 / failures**2
    return [
        Value.ratio(weight / failures, variance) if enough else None
        for weight, variance, enough in zip(sums.weight, variances, worth >= LEAST_FAILURES / 2, strict=True)
    ]
