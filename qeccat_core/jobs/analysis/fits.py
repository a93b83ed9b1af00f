"""Fits of the error per cycle per logical qubit, and what they predict outside their data."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Floats
from qeccat_core.errors import InputError
from qeccat_core.jobs.analysis.crossings import Z95
from qeccat_core.jobs.analysis.curves import Point, common, grouped
from qeccat_core.terminal import number

_FEWEST_FAILURES = 5  # below this the logarithm of a count is badly biased
_HIGHEST_RATE = 0.5  # per shot; above it the curves bend towards saturation


class Prediction(NamedTuple):
    """A rate per cycle per logical qubit, its 95% interval, and how many decades it lies below the data."""

    value: float
    low: float
    high: float
    decades: float


@attrs.frozen(kw_only=True)
class Fit:
    """A law for the error per cycle per logical qubit, with s the noise `variable` and c each covariate:

    "family":    A (s c^a / s0)^t, with t = (d + 1) // 2, over the distances d of one family;
    "power-law": A s^b c^a, for one code.

    `coefficients` are ln A, then -ln s0 or b, then each a; `covariance` is theirs. `code`, `noise` and
    `decoder` hold the settings that all the points share, and `ranges` the span of everything else. Where the
    law misses the points by more than their errors, `scatter` (in ln rate) is added to each error.
    """

    model: str
    label: str
    code: Mapping[str, Any]
    noise: Mapping[str, Any]
    decoder: Mapping[str, Any]
    level: str
    basis: str
    variable: str
    covariates: Sequence[str]
    coefficients: Sequence[float]
    covariance: Sequence[Sequence[float]]
    ranges: Mapping[str, Sequence[float]]
    points: int
    scatter: float

    @classmethod
    def from_json(cls, table: Mapping[str, Any]) -> "Fit":
        """A fit from the `fits` of a results file."""
        try:
            fit = cls(**{field.name: table[field.name] for field in attrs.fields(cls)})
            fit.predict(**{name: span[0] for name, span in fit.ranges.items()})
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"a fit in the results is damaged: {type(error).__name__}: {error}") from None
        return fit

    def to_json(self) -> dict[str, Any]:
        errors = Z95 * np.sqrt(np.diag(self.covariance))
        low, high = (self._parameters(np.add(self.coefficients, sign * errors)) for sign in (-1, 1))
        return {
            **attrs.asdict(self),
            "formula": self.formula,
            "parameters": self._parameters(self.coefficients),
            "intervals": {f"{name}_interval": sorted([low[name], high[name]]) for name in low},
        }

    def _parameters(self, coefficients: ArrayLike) -> dict[str, float]:
        log_a, second, *powers = np.asarray(coefficients).tolist()
        named = {"s0": _exp(-second)} if self.model == "family" else {"b": second}
        return {
            "A": _exp(log_a),
            **named,
            **{f"a_{c}": a for c, a in zip(self.covariates, powers, strict=True)},
        }

    @property
    def formula(self) -> str:
        amplitude, second, *powers = map(number, self._parameters(self.coefficients).values())
        factors = "".join(f" {name}^{power}" for name, power in zip(self.covariates, powers, strict=True))
        if self.model == "family":
            return f"{amplitude} ({self.variable}{factors} / {second})^((d+1)//2)"
        return f"{amplitude} {self.variable}^{second}{factors}"

    def log_rate(self, **values: ArrayLike) -> tuple[Floats, Floats]:
        """ln rate and its standard error at `distance`, the variable and the covariates; arrays work too."""
        terms, offset = _terms(self.model, self.variable, self.covariates, values)
        variance = np.einsum("...i,ij,...j->...", terms, np.asarray(self.covariance), terms)
        return terms @ np.asarray(self.coefficients) + offset, np.sqrt(
            np.maximum(variance, 0) + self.scatter**2
        )

    def predict(self, **values: float) -> Prediction:
        """The interval covers the coefficients' errors and the scatter, not a failure of the law."""
        mean, error = map(float, self.log_rate(**values))
        decades = max(math.log10(self.ranges["rate"][0]) - mean / math.log(10), 0.0)
        return Prediction(_exp(mean), _exp(mean - Z95 * error), _exp(mean + Z95 * error), decades)


def _exp(x: float) -> float:
    return math.exp(min(x, 700.0))


def _terms(
    model: str, variable: str, covariates: Sequence[str], values: Mapping[str, ArrayLike]
) -> tuple[Floats, Floats]:
    """ln rate = terms @ coefficients + offset."""
    strength, *others = (np.log(np.asarray(values[name], float)) for name in (variable, *covariates))
    if model == "family":
        t = (np.asarray(values["distance"]) + 1) // 2
        columns, offset = [1.0, t, *(t * other for other in others)], t * strength
    else:
        columns, offset = [1.0, strength, *others], 0 * strength
    arrays = np.broadcast_arrays(offset, *columns)
    return np.stack(arrays[1:], axis=-1).astype(float), arrays[0]


def fit_points(points: Sequence[Point]) -> list[Fit]:
    """A family fit wherever several distances were measured, and a power law for each code."""
    usable = [point for point in points if _usable(point)]
    fits = []
    for model, key in (("family", "family_fit"), ("power-law", "code_fit")):
        for label, group in grouped(usable, _label_of(key)).items():
            if model == "family" and not all(point["distance"] for point in group):
                continue
            fits.append(_fit(model, label, group))
    return [fit for fit in fits if fit is not None]


def _label_of(group: str) -> Callable[[Point], str]:
    return lambda point: point["groups"][group]


def _usable(point: Point) -> bool:
    return (
        point["status"] == "measured"
        and not point.get("acceptance_interval")  # an estimate would take the fit for that of every shot
        and bool(point["strength"] and point["noise"][point["strength"]] and point["per_cycle_per_logical"])
        and (point["failures"] >= _FEWEST_FAILURES or not point["counted"])
        and point["failure_rate"] <= _HIGHEST_RATE
        and point["per_cycle_interval"][0] > 0
        # Bit flips that the code cannot correct follow another law.
        and (
            point["basis"] == "x"
            or (point["bit_flips_per_cycle_per_logical"] or 0) < 0.1 * point["per_cycle_per_logical"]
        )
    )


def _fit(model: str, label: str, points: Sequence[Point]) -> Fit | None:
    variable = points[0]["strength"]
    values = {name: [p["noise"][name] for p in points] for name in (variable, *points[0]["covariates"])}
    covariates = [name for name in points[0]["covariates"] if len(set(values[name])) > 1]
    if points[0]["distance"]:
        values["distance"] = [point["distance"] for point in points]
    terms, offset = _terms(model, variable, covariates, values)
    spare = len(points) - terms.shape[1]
    if spare < 1 or np.linalg.matrix_rank(terms) < terms.shape[1]:
        return None
    values["rate"] = [point["per_cycle_per_logical"] for point in points]
    target = np.log(values["rate"]) - offset
    errors = np.array([math.log(high / low) for low, high in (p["per_cycle_interval"] for p in points)]) / (
        2 * Z95
    )

    def solve(scatter: float) -> tuple[Floats, Floats, float]:
        weights = 1 / np.hypot(errors + 1e-9, scatter)
        inverse = np.linalg.pinv(terms * weights[:, None])
        coefficients = inverse @ (target * weights)
        return (
            coefficients,
            inverse @ inverse.T,
            float(np.sum(((terms @ coefficients - target) * weights) ** 2)),
        )

    # Paule and Mandel's rule: the least scatter that brings chi squared down to the degrees of freedom.
    low, scatter = 0.0, 0.0 if solve(0.0)[2] <= spare else 50.0
    while scatter - low > 1e-5:
        middle = (low + scatter) / 2
        low, scatter = (middle, scatter) if solve(middle)[2] > spare else (low, middle)
    coefficients, covariance, _ = solve(scatter)
    return Fit(
        model=model,
        label=label,
        code=common([point["code"] for point in points]),
        noise=common([point["noise"] for point in points]),
        decoder=points[0]["decoder"],
        level=points[0]["level"],
        basis=points[0]["basis"],
        variable=variable,
        covariates=covariates,
        coefficients=coefficients.tolist(),
        covariance=covariance.tolist(),
        ranges={name: [min(span), max(span)] for name, span in values.items()},
        points=len(points),
        scatter=scatter,
    )
