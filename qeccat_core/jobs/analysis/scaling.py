"""The finite-size fit of a threshold (Wang, Harrington and Preskill, arXiv:quant-ph/0207088).

Near the threshold s0, the log odds of failure of every size L follow one parabola in ln(s / s0) L^(1/nu).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qeccat_core.jobs.analysis.crossings import Z95, Array, Curve, Estimate, log_odds

_PARAMETERS = 5  # the parabola, s0 and nu
_FEWEST_POINTS = _PARAMETERS + 2
_NEAR = 1.0  # in log odds: the points within this of the crossing are fitted
_WIDEST = 2.0  # in log odds: a wider interval means under about five failures, whose logarithm is biased
_EXPONENTS = (0.02, 4.0)  # the range of 1/nu
_GRID = np.linspace(0, 1, 17)
_ZOOMS = 5


class ScalingFit(NamedTuple):
    estimate: Estimate
    points: int
    reduced_chi_squared: float


def fit_threshold(
    curves: Sequence[Curve], sizes: Sequence[float], guess: float, span: tuple[float, float]
) -> ScalingFit | None:
    """The fit to the points near `guess`, or None if they are too few or put it at an end of `span`."""
    level = float(np.interp(np.log(guess), np.log(curves[-1].x), log_odds(curves[-1].rate)))
    least = max(3, -(-_FEWEST_POINTS // len(curves)))
    near = [_near(curve, guess, level, least) for curve in curves]
    if sum(curve.x.min(initial=np.inf) <= guess <= curve.x.max(initial=0) for curve in near) < 2:
        return None
    strength, rate, low, high = np.concatenate(near, axis=1)
    if len(strength) < _FEWEST_POINTS:
        return None
    x, weights = np.log(strength), 2 * Z95 / (log_odds(high) - log_odds(low))
    size = np.repeat(np.divide(sizes, sizes[-1]), [len(curve.x) for curve in near])
    target = log_odds(rate) * weights

    def chi_squared(centre: Array, exponent: Array) -> Array:
        scaled = (x - centre[..., None]) * size ** exponent[..., None]
        basis, _ = np.linalg.qr(np.stack([weights * scaled**power for power in range(3)], axis=-1))
        return np.sum((np.einsum("...ij,...j", basis, target @ basis) - target) ** 2, axis=-1)

    def profile(centres: Array) -> Array:
        """The least chi squared for each ln s0."""
        ends = (np.full(centres.shape, end) for end in _EXPONENTS)
        return _minimise(lambda exponents: chi_squared(centres[..., None], exponents), *ends)[1]

    first, last = np.log(max(span[0], strength.min())), np.log(min(span[1], strength.max()))
    best, misfit = map(float, _minimise(profile, np.array(first), np.array(last)))
    if not first < best < last:
        return None
    # Where the points stray from the law by more than their errors, the interval grows to match.
    spare = len(x) - _PARAMETERS
    allowed = misfit + max(Z95**2, _student(spare) ** 2 * misfit / spare)
    lower, upper = (float(np.exp(_outermost(profile, allowed, best, end))) for end in (first, last))
    estimate = float(np.exp(best)), max(lower, span[0]), min(upper, span[1])
    return ScalingFit(estimate, len(x), misfit / spare)


def _near(curve: Curve, guess: float, level: float, least: int) -> Curve:
    """The well-measured points near the crossing: at least the nearest `least`, and one on each side."""
    width = log_odds(curve.high) - log_odds(curve.low)
    curve = curve.take((width > 0) & (width < _WIDEST))
    chosen = np.abs(log_odds(curve.rate) - level) <= _NEAR
    chosen[np.argsort(np.abs(np.log(curve.x / guess)))[:least]] = True
    after = int(np.searchsorted(curve.x, guess))
    chosen[max(after - 1, 0) : after + 1] = True
    return curve.take(chosen)


def _minimise(function: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The place and the value of the minimum in each of many ranges, by ever finer grids."""
    for _ in range(_ZOOMS):
        grid = low[..., None] * (1 - _GRID) + high[..., None] * _GRID
        values = function(grid)
        around = np.clip(values.argmin(axis=-1)[..., None] + [-1, 0, 1], 0, len(_GRID) - 1)
        low, best, high = np.moveaxis(np.take_along_axis(grid, around, axis=-1), -1, 0)
    return best, values.min(axis=-1)


def _outermost(function: Callable[[Array], Array], allowed: float, inner: float, outer: float) -> float:
    """The last place on the way from `inner` to `outer` where the function is within `allowed`."""
    for _ in range(_ZOOMS - 1):
        grid = inner + (outer - inner) * _GRID
        at = np.flatnonzero(function(grid) <= allowed).max(initial=0)
        inner, outer = grid[at], grid[min(at + 1, len(grid) - 1)]
    return outer


def _student(freedom: int) -> float:
    """The 97.5% point of Student's t (Abramowitz and Stegun 26.7.5); within 3% from two degrees up."""
    z = Z95
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, 1))
