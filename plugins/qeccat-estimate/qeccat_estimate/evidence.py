"""Which of a run's fits describe an architecture, and why the others do not."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_estimate.laws import FitRequest, Law

THIS_RUN, EARLIER_RUN = "this run", "the run in"

_GROUPS = {"family": "family_fit", "power-law": "code_fit"}


@attrs.frozen(kw_only=True)
class _Point:
    """What matters here of a simulated point."""

    code: Mapping[str, Any] = attrs.field(converter=dict)
    noise: Mapping[str, Any] = attrs.field(converter=dict)
    groups: Mapping[str, str] = attrs.field(converter=dict)
    level: str | None
    basis: str | None
    short: bool


@attrs.frozen(eq=False)
class Evidence:
    """The points and the fits of one run, and what to call that run."""

    source: str
    points: Sequence[_Point]
    fits: Sequence[qc.Fit]

    @classmethod
    def of(cls, results: Mapping[str, Any], source: str) -> "Evidence":
        try:
            points = [
                _Point(
                    **{key: point[key] for key in ("code", "noise", "groups", "level", "basis")},
                    short=(point["rounds"] or 0) < (point["distance"] or 0),
                )
                for point in results["points"]
            ]
        except (KeyError, TypeError, ValueError) as error:
            raise qc.InputError(
                f"a point in the results is damaged: {type(error).__name__}: {error}"
            ) from None
        return cls(source, points, [_checked(qc.Fit.from_json(fit)) for fit in results["fits"]])

    @classmethod
    def read(cls, folder: Path) -> "Evidence":
        """An earlier run, which must have made a fit."""
        results = qc.read_results(folder)
        with qc.located(str(folder)):
            if not results["fits"]:
                raise qc.InputError(
                    "that run made no fit; it needs a [memory] sweep with failures at 3 points"
                )
            return cls.of(results, f"{EARLIER_RUN} {folder.parent.name if folder.is_file() else folder.name}")

    def laws(self, request: FitRequest) -> list[Law]:
        """The fits that meet a request."""
        return [
            Law(fit=fit, source=self.source, warnings=self._warnings(fit))
            for fit in self.fits
            if (fit.model, fit.variable) == (request.model, request.variable)
            and set(fit.covariates) <= {"mean_photons"}
            and not _differences(request, fit, fit.covariates)
            and not any(_differences(request, point, fit.covariates) for point in self._behind(fit))
        ]

    def choices(self, request: FitRequest) -> list[tuple[Law, ...]]:
        """Those fits, one choice for each estimate. Members of a family that were run alike go together."""
        together: dict[str, list[Law]] = defaultdict(list)
        for at, law in enumerate(self.laws(request)):
            fit = law.fit
            code = {key: value for key, value in fit.code.items() if key != "distance"}
            alike = qc.fingerprint([code, fit.noise, fit.decoder, fit.basis])
            twin = any(other.fit.code == fit.code for other in together[alike])
            together[str(at) if twin or fit.model == "family" else alike].append(law)
        return [tuple(laws) for laws in together.values() if laws]

    def _behind(self, fit: qc.Fit) -> list[_Point]:
        return [point for point in self.points if point.groups.get(_GROUPS[fit.model]) == fit.label]

    def _warnings(self, fit: qc.Fit) -> tuple[str, ...]:
        if any(point.short for point in self._behind(fit)):
            return ("your fit comes from fewer rounds than the distance, which can understate the rate",)
        return ()

    def why_none(self, request: FitRequest) -> str | None:
        """Why a request is not met; None if the run never simulated that code."""
        name = request.code["name"]
        misses = [_differences(request, point) for point in self.points if point.code.get("name") == name]
        if not misses:
            return None
        if nearest := min(misses, key=len):
            return f"{self.source} simulated the {name} code, but with {qc.listing(nearest)}"
        over = (
            "two distances or more" if request.model == "family" else f"several values of {request.variable}"
        )
        return (
            f"{self.source} simulated the {name} code, but no fit could be made (that takes more points than "
            f"coefficients, over {over}, each with 5 failures or more and failing in under half the shots)"
        )


def _checked(fit: qc.Fit) -> qc.Fit:
    numbers = [*fit.coefficients, *np.ravel(fit.covariance), fit.scatter]
    numbers += [value for part in (fit.wider or {}).values() for value in np.ravel(part)]
    sound = (
        fit.model in _GROUPS
        and isinstance(fit.code, Mapping)
        and isinstance(fit.noise, Mapping)
        and all(isinstance(value, int | float) and math.isfinite(value) for value in numbers)
        and all(len(span) == 2 and all(map(_positive, span)) for span in fit.ranges.values())
        and {fit.variable, "rate"} <= set(fit.ranges)
        and fit.scatter < 100
        and _positive(fit.noise.get("mean_photons", 1))
    )
    if not sound:
        raise qc.InputError(
            f"the fit {qc.show(fit.label)} in the results is damaged; run that experiment again"
        )
    return fit


def _positive(value: Any) -> bool:
    return isinstance(value, int | float) and 0 < value < math.inf


def _differences(request: FitRequest, found: qc.Fit | _Point, spanned: Sequence[str] = ()) -> list[str]:
    """Each way in which a simulation is not the one requested."""
    pairs: list[tuple[str, Any, Any]] = [("level", found.level, "circuit")]
    pairs += [("basis", found.basis, request.bases[0])] * (found.basis not in request.bases)
    pairs += [(f"code.{key}", found.code.get(key), value) for key, value in request.code.items()]
    keys = ["name"]
    if found.noise.get("name") == request.noise["name"]:
        free = {request.variable, *spanned, *request.free_noise}
        keys = [key for key in {**request.noise, **found.noise} if key not in free]
    pairs += [(f"noise.{key}", found.noise.get(key), request.noise.get(key)) for key in keys]
    return [f"{key} {_show(has)} instead of {_show(wanted)}" for key, has, wanted in pairs if has != wanted]


def _show(value: Any) -> str:
    return "unset" if value is None else f"{value:g}" if isinstance(value, float) else qc.show(value)
