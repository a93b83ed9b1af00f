"""Laws for the logical error per cycle, published or the user's, and where each was measured."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.values import Array, Notes

PUBLISHED = "published"
CARRIED = "carried"  # simulated with qeccat, and shipped with it
Z95 = 1.959964
HIGHEST_RATE = 1e130  # above threshold a law is followed this far, to tell how much less noise would do

_FAINTEST = 1e-300  # stands in for no noise, whose logarithm is not finite
_CURVE_POINTS = 25
_UNSEEN = 1e-10  # per cycle: where a law whose data are not known is surely beyond them
_ROUGH = 0.3  # scatter, in ln rate, past which a law is said to miss its points
_FLOOR_POWER = 5  # at low noise BP+OSD fails on about so many rare faults, even at distance 22


@attrs.frozen(kw_only=True)
class FitRequest:
    """The circuit-level simulation that describes an architecture.

    code, noise: settings that it must have, `name` among them. A fit that spans a setting will do too.
    model:       "family" to search over distances, "power-law" for one code.
    free_noise:  the other noise settings, in which it may differ.
    """

    code: Mapping[str, Any]
    noise: Mapping[str, Any]
    bases: tuple[str, ...]
    model: str
    variable: str
    free_noise: tuple[str, ...] = ()


@attrs.frozen(kw_only=True, eq=False)
class Law:
    """A fit and its `source`. `shift` moves every rate within the fit's band, whose ends are at +-1.96."""

    fit: qc.Fit
    source: str
    shift: float = 0.0
    warnings: tuple[str, ...] = ()

    @classmethod
    def published(
        cls,
        citation: str,
        model: str,
        variable: str,
        coefficients: Sequence[float],
        *,
        ranges: Mapping[str, Sequence[float]] | None = None,
        mean_photons: float | None = None,
    ) -> "Law":
        """A law with the coefficients of a `qc.Fit`; a third one is the power of the photon number."""
        fit = qc.Fit(
            model=model,
            label=citation,
            code={},
            noise={} if mean_photons is None else {"mean_photons": mean_photons},
            decoder={},
            level="circuit",
            basis="x",
            variable=variable,
            covariates=["mean_photons"][: len(coefficients) - 2],
            coefficients=coefficients,
            covariance=np.zeros((len(coefficients),) * 2).tolist(),
            ranges=ranges or {},
            points=0,
            scatter=0.0,
        )
        return cls(fit=fit, source=PUBLISHED)

    @property
    def mean_photons(self) -> float | None:
        """The one photon number at which it holds, or None if it spans several."""
        return None if "mean_photons" in self.fit.covariates else self.fit.noise.get("mean_photons")

    @property
    def _steepest(self) -> float:
        """(d + 1) // 2 faults can defeat a code, so at low noise its rate falls no faster than that power."""
        distances = self.fit.ranges.get("distance")
        return (distances[0] + 1) // 2 if distances and self.fit.model == "power-law" else math.inf

    @property
    def _shallowest(self) -> float:
        """BP+OSD fails on lighter sets of faults than the distance would let it."""
        return min(self._steepest - max(self._steepest / 4, 1), _FLOOR_POWER)

    def _log_rate(self, strength: ArrayLike, values: Mapping[str, ArrayLike]) -> Array:
        def at(noise: ArrayLike) -> Array:
            place = {self.fit.variable: noise, **values}
            mean = self.fit.log_rate(**place)[0]
            if not self.shift:
                return mean
            return mean + abs(self.shift) / Z95 * (self.fit.log_band(**place)[self.shift > 0] - mean)

        noise = np.maximum(strength, _FAINTEST)
        if self._steepest == math.inf:
            return at(noise)
        edge = np.maximum(noise, self.fit.ranges[self.fit.variable][0])
        # The band allows one power more, as just below the data heavier failures still count.
        doubt = self._steepest - self._shallowest if self.shift > 0 else 1
        power = self._steepest - doubt * self.shift / Z95
        return np.maximum(at(noise), at(edge) + power * np.log(noise / edge))

    def rate(self, strength: ArrayLike, **values: ArrayLike) -> Array:
        """The error per cycle per logical qubit, at a `distance` and the covariates (or arrays of them)."""
        return np.exp(np.minimum(self._log_rate(strength, values), math.log(2 * HIGHEST_RATE)))

    def exponent(self, distance: Array) -> Array:
        """The power of the noise strength that the rate follows."""
        if self.fit.model == "family":
            return (distance + 1) // 2
        return np.full(distance.shape, np.clip(self.fit.coefficients[1], 0.0, self._steepest))

    def threshold(self, **values: ArrayLike) -> Array:
        """The noise strength from which a larger distance no longer helps; infinite for one code."""
        if self.fit.model != "family":
            return np.array([np.inf])
        _, second, *powers = self.fit.coefficients
        logs = [a * np.log(values[name]) for name, a in zip(self.fit.covariates, powers, strict=True)]
        return np.exp(np.minimum(-second - sum(logs), 700.0)) * (1 - 1e-12)  # the threshold itself is out

    def notes(self, strength: float, **values: float) -> Notes:
        """Which law this is, and how far from its data it is used."""
        fit, formula, decades = self.fit, self.fit.formula, None
        log_rate = float(self._log_rate(strength, values))
        if "rate" in fit.ranges:
            decades = max(math.log10(fit.ranges["rate"][0]) - log_rate / math.log(10), 0.0)
        if self.source == PUBLISHED:
            whose, name = f"the published fit ({fit.label})", "the published fit"
        elif self.source == CARRIED:
            whose, name = (
                f"the fit to {fit.points} points that qeccat carries ({fit.label})",
                "the carried fit",
            )
        else:
            whose, name = f"the fit to {fit.points} points of {self.source} ({fit.label})", "your fit"
        pin = "" if self.mean_photons is None else f"; it holds at {self.mean_photons:g} photons only"
        assumptions = [f"errors per cycle per logical qubit follow {whose}: {formula}{pin}"]
        if fit.coefficients[1] > self._steepest:
            assumptions.append(
                f"below its data that fit is followed with the power {self._steepest:g}, the steepest that "
                "the code's distance allows"
            )
        warnings = list(self.warnings)
        reach = [f"{decades:.1f} decades below its lowest rate"] if decades and decades >= 0.05 else []
        if decades is None and log_rate < math.log(_UNSEEN):
            reach.append("to rates too low to have been sampled")
        if outside := self._outside({fit.variable: strength, **values}):
            reach.append(f"to {qc.listing(outside)}")
        if reach:
            warnings.append(f"{name} is extrapolated {', '.join(reach)}")
        if fit.scatter > _ROUGH:
            warnings.append(f"{name} misses its own points by a factor of about {math.exp(fit.scatter):.2g}")
        if self.source != PUBLISHED and fit.wider is None:
            warnings.append(f"the band of {name} leaves out the error of its form; run its experiment again")
        about = {"source": self.source, "label": fit.label, "formula": formula, "decades": decades}
        notes = Notes(
            assumptions=tuple(assumptions),
            warnings=tuple(warnings),
            fit=about | self._drawn(strength, values),
        )
        origins = {PUBLISHED: fit.label, CARRIED: "qeccat's simulation of the family"}
        return notes.citing(origins.get(self.source, self.source)).about_fit()

    def _drawn(self, strength: float, values: Mapping[str, float]) -> dict[str, Any]:
        """The law with its band at this noise, and on a curve from below it to the end of the data."""
        here = max(strength, _FAINTEST)
        data = self.fit.ranges.get(self.fit.variable, [10 * here])
        noise = np.geomspace(min(here / 2, data[0]), max(2 * here, data[-1]), _CURVE_POINTS).tolist()
        has_band = self.source != PUBLISHED
        value, *band = (
            attrs.evolve(self, shift=shift).rate([*noise, strength], **values).tolist()
            for shift in [0.0, *[-Z95, Z95] * has_band]
        )
        low, high = band or [[None] * len(value)] * 2
        point = {"variable": self.fit.variable, "strength": strength, "distance": None, "mean_photons": None}
        keys = ("strength", "value", "low", "high")
        return {
            "operating_point": {
                **point,
                **values,
                "value": value[-1],
                "interval": [low[-1], high[-1]] if has_band else None,
            },
            "curve": [
                dict(zip(keys, row, strict=True)) for row in zip(noise, value, low, high, strict=False)
            ],
        }

    def _outside(self, values: Mapping[str, float]) -> list[str]:
        return [
            f"{key} = {number(values[key])} (measured: {' to '.join(dict.fromkeys(map(number, span)))})"
            for key, span in self.fit.ranges.items()
            if key in values and not span[0] * (1 - 1e-9) <= values[key] <= span[1] * (1 + 1e-9)
        ]
