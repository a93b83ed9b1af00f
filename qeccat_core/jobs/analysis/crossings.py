"""Whether, and between which noise strengths, one measured curve rises through another."""

from collections.abc import Iterable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bools, Floats

Array = Floats
Estimate = tuple[float, float, float]  # a value, and the two ends of its interval

Z95 = NormalDist().inv_cdf(0.975)
_SIGNIFICANT = 2.33  # standard errors; two equal curves of ten points then seem to cross about once in 100


class Curve(NamedTuple):
    """Rates and the ends of their 95% intervals, at rising strengths `x`."""

    x: Array
    rate: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, rows: Iterable[tuple[float, ...]]) -> "Curve":
        """From rows of (x, rate, low, high). Of two at one strength, the more precise stays."""
        kept = {row[0]: row for row in sorted(rows, key=lambda row: (row[0], row[2] - row[3]))}
        return cls(*np.array(list(kept.values()), float).reshape(-1, 4).T)

    def take(self, chosen: Bools) -> "Curve":
        return Curve(*(column[chosen] for column in self))

    def at(self, x: Array) -> "Curve":
        """Interpolated. The intervals span what straight lines give on logarithmic and on linear axes."""
        if np.isin(x, self.x).all():
            return self.take(np.isin(self.x, x))
        rate, low, high = (
            1 / (1 + np.exp(-np.interp(np.log(x), np.log(self.x), log_odds(column)))) for column in self[1:]
        )
        lowest, highest = (np.interp(x, self.x, column) for column in (self.low, self.high))
        return Curve(x, rate, np.minimum(low, lowest), np.maximum(high, highest))


def log_odds(rate: Array) -> Array:
    inside = np.clip(rate, 1e-300, 1 - 1e-16)
    return np.log(inside) - np.log1p(-inside)


class Comparison:
    """A curve beside a reference, at those of its strengths that the reference spans.

    status:  "crossed" if it is significantly lower at some strengths and significantly higher at later ones;
             "lower" or "higher" if only one of the two is seen, and the end of the sweep where a crossing
             could hide leans the same way; else "unresolved".
    bracket: if it crossed, the indices of the strengths between which it first did.
    """

    def __init__(self, curve: Curve, reference: Curve) -> None:
        self.curve = curve.take((reference.x[0] <= curve.x) & (curve.x <= reference.x[-1]))
        self.reference = reference.at(self.curve.x)
        scores = self._scores()
        # Neighbouring strengths pool their evidence: entry (first, last) is the score of that run of points.
        sums = np.concatenate([[0.0], np.cumsum(scores)])
        first, last = np.triu_indices(len(scores))
        pooled = (sums[last + 1] - sums[first]) / np.sqrt(last + 1 - first)
        lower, higher = pooled < -_SIGNIFICANT, pooled > _SIGNIFICANT
        later = higher & (first > last[lower].min(initial=len(scores)))
        self.bracket = (0, 0)
        if later.any():
            end = last[later].min()
            self.status, self.bracket = "crossed", (first[lower & (last < end)].max(), end)
        elif lower.any() and not higher.any() and scores[-1] < 0:
            self.status = "lower"
        elif higher.any() and not lower.any() and scores[0] > 0:
            self.status = "higher"
        else:
            self.status = "unresolved"

    def _scores(self) -> Array:
        """The gaps in standard errors, each from the sides of the two intervals that face each other."""
        ours, theirs = self.curve, self.reference
        gap = ours.rate - theirs.rate
        reach = np.where(
            gap > 0,
            np.hypot(ours.rate - ours.low, theirs.high - theirs.rate),
            np.hypot(ours.high - ours.rate, theirs.rate - theirs.low),
        )
        return np.clip(Z95 * gap / np.maximum(reach, 1e-300), -100, 100)

    def bracketed(self) -> Estimate:
        """The interpolated crossing, with the whole bracket as its interval."""
        start, end = self.bracket
        # A point without failures stands at about one failure, so that it has a logarithm.
        ours, theirs = (np.where(c.rate > 0, c.rate, c.high / 4) for c in (self.curve, self.reference))
        x = self.curve.x[start : end + 1]
        roots = _roots(np.log(x), (log_odds(ours) - log_odds(theirs))[start : end + 1])
        return float(np.exp(np.median(roots if len(roots) else np.log(x)))), float(x[0]), float(x[-1])

    def interpolated(self) -> Estimate:
        """The crossing with an exact reference. Its interval is where the ends of the curve's intervals
        cross, widened by how far a parabola would move it; it is the bracket where the points are too few.
        """
        value, lowest, highest = self.bracketed()
        measured = (self.curve.low > 0) & (self.curve.low < self.curve.rate)
        x = np.log(self.curve.x[measured])
        if len(x) < 3 or not measured[self.bracket[0] : self.bracket[1] + 1].all():
            return value, lowest, highest
        gap, low, high = ((log_odds(c) - log_odds(self.reference.rate))[measured] for c in self.curve[1:])
        inside = (lowest <= self.curve.x[measured]) & (self.curve.x[measured] <= highest)
        early, late = _roots(x[inside], high[inside]), _roots(x[inside], low[inside])
        after = int(np.clip(np.searchsorted(x, np.log(value)), 1, len(x) - 1))
        slope = (gap[after] - gap[after - 1]) / (x[after] - x[after - 1])
        if not (len(early) and len(late) and slope > 0):
            return value, lowest, highest
        bends = np.diff(np.diff(gap) / np.diff(x)) / (x[2:] - x[:-2])  # second divided differences
        bend = np.abs(bends[max(after - 2, 0) : after]).max()
        margin = 2 * bend * (np.log(value) - x[after - 1]) * (x[after] - np.log(value)) / slope
        ends = np.clip([early[0] - margin, late[-1] + margin], np.log(lowest), np.log(highest))
        return value, min(float(np.exp(ends[0])), value), max(float(np.exp(ends[1])), value)


def _roots(x: Array, y: Array) -> Array:
    """Where the straight lines between the points rise through zero."""
    at = np.flatnonzero((y[:-1] <= 0) & (y[1:] > 0))
    return x[at] - y[at] * (x[at + 1] - x[at]) / (y[at + 1] - y[at])
