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
_SLOPE_DOUBT = 0.2  # beforehand, in a term that is multiplied by t: the others have 1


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

    `wider` has the `coefficients`, `covariance` and `scatter` of a law with the next terms too, fitted to the
    same points. It shows how far the form of this law may mislead. Fits stored without it have None.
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
    wider: Mapping[str, Any] | None = None

    @classmethod
    def from_json(cls, table: Mapping[str, Any]) -> "Fit":
        """A fit from the `fits` of a results file."""
        try:
            whole: dict[str, Any] = {"wider": None, **table}
            fit = cls(**{field.name: whole[field.name] for field in attrs.fields(cls)})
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
        return _evaluate(terms, offset, _Solution(self.coefficients, self.covariance, self.scatter))

    def log_band(self, **values: ArrayLike) -> tuple[Floats, Floats]:
        """The ends of ln rate's 95% interval, which holds that of this law and that of the wider one."""
        laws = [self.log_rate(**values)]
        if self.wider is not None:
            terms, offset = _terms(self.model, self.variable, self.covariates, values)
            extra = self._next_terms(values)
            laws.append(_evaluate(np.concatenate([terms, extra], -1), offset, _Solution(**self.wider)))
        mean, error = np.array(laws).swapaxes(0, 1)
        return (mean - Z95 * error).min(axis=0), (mean + Z95 * error).max(axis=0)

    def _next_terms(self, values: Mapping[str, ArrayLike]) -> Floats:
        """What the law leaves out, each scaled so that a coefficient of 1 is its natural size.

        A rate is a sum over sets of faults. Its leading term has a prefactor that is a power of the distance,
        and where faults differ in weight its exponent is not quite t. The next order in the noise multiplies
        it by about exp(t s / s_max). Powers of a covariate bend, and depend on the noise.
        """
        shares = [
            np.asarray(values[name], float) / self.ranges[name][1]
            for name in (self.variable, *self.covariates)
        ]
        strength, *others = map(np.log, shares)
        if self.model == "family":
            t = (np.asarray(values["distance"]) + 1) // 2
            columns = [np.log(t), strength, *others, _SLOPE_DOUBT * t * strength]
        else:
            t = np.asarray(max(self.coefficients[1], 1.0))
            columns = [_SLOPE_DOUBT * t * shares[0] ** 2]
        columns += [t * shares[0]]
        columns += [_SLOPE_DOUBT * t * other * each for other in others for each in (other, shares[0])]
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def predict(self, **values: float) -> Prediction:
        """The interval covers the coefficients' errors, the scatter and, with `wider`, the law's form."""
        mean, (low, high) = float(self.log_rate(**values)[0]), map(float, self.log_band(**values))
        decades = max(math.log10(self.ranges["rate"][0]) - mean / math.log(10), 0.0)
        return Prediction(_exp(mean), _exp(low), _exp(high), decades)


class _Solution(NamedTuple):
    coefficients: Sequence[float]
    covariance: Sequence[Sequence[float]]
    scatter: float


def _evaluate(terms: Floats, offset: Floats, law: _Solution) -> tuple[Floats, Floats]:
    variance = np.einsum("...i,ij,...j->...", terms, np.asarray(law.covariance), terms)
    return terms @ np.asarray(law.coefficients) + offset, np.sqrt(np.maximum(variance, 0) + law.scatter**2)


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
    fit = Fit(
        model=model,
        label=label,
        code=common([point["code"] for point in points]),
        noise=common([point["noise"] for point in points]),
        decoder=points[0]["decoder"],
        level=points[0]["level"],
        basis=points[0]["basis"],
        variable=variable,
        covariates=covariates,
        ranges={name: [min(span), max(span)] for name, span in values.items()},
        points=len(points),
        **_solve(terms, target, errors)._asdict(),
    )
    extra = fit._next_terms(values)
    wider = _solve(np.concatenate([terms, extra], axis=1), target, errors, doubted=extra.shape[1])
    return attrs.evolve(fit, wider=wider._asdict())


def _solve(terms: Floats, target: Floats, errors: Floats, doubted: int = 0) -> _Solution:
    """Weighted least squares. The last `doubted` coefficients are 0 +- 1 until the points say more."""
    spare = len(target) + doubted - terms.shape[1]
    terms = np.concatenate([terms, np.eye(terms.shape[1])[terms.shape[1] - doubted :]])
    target = np.append(target, np.zeros(doubted))

    def solve(scatter: float) -> tuple[_Solution, float]:
        weights = np.append(1 / np.hypot(errors + 1e-9, scatter), np.ones(doubted))
        inverse = np.linalg.pinv(terms * weights[:, None])
        coefficients = inverse @ (target * weights)
        misfit = float(np.sum(((terms @ coefficients - target) * weights) ** 2))
        return _Solution(coefficients.tolist(), (inverse @ inverse.T).tolist(), scatter), misfit

    # Paule and Mandel's rule: the least scatter that brings chi squared down to the degrees of freedom.
    low, scatter = 0.0, 0.0 if solve(0.0)[1] <= spare else 50.0
    while scatter - low > 1e-5:
        middle = (low + scatter) / 2
        low, scatter = (middle, scatter) if solve(middle)[1] > spare else (low, middle)
    return solve(scatter)[0]
