"""Measured points as series, over their fits."""

from collections.abc import Mapping, Sequence

import qeccat_core as qc
from qeccat_report.plots import Mark, Series
from qeccat_report.sections.values import Row, mark

_GROUPS = {"family": "family_fit", "power-law": "code_fit"}
_STEPS = 12


def describes(fit: Row, point: Row) -> bool:
    return point.groups.get(_GROUPS.get(fit.model)) == fit.label


def law(fit: Row, at: Mapping[str, float], low: float, high: float, *, band: bool) -> list[Mark]:
    """The fit between two strengths of noise. `at` has the distance and the covariates."""
    model = qc.Fit.from_json(fit)
    others = {name: at[name] for name in (*fit.covariates, *["distance"] * (fit.model == "family"))}
    strengths = [low * (high / low) ** (step / _STEPS) for step in range(_STEPS + 1)]
    predictions = [(x, model.predict(**others, **{fit.variable: x})) for x in strengths]
    return [Mark(x, p.value, p.low, p.high) if band else Mark(x, p.value) for x, p in predictions]


def per_cycle(label: str, line: Sequence[tuple[float, Row]], fit: Row | None) -> Series:
    """One curve's points, in order of x. A fit, whose variable x must be, is drawn only within its data."""
    points = [mark(x, p.per_cycle_per_logical, p.per_cycle_interval, p.status) for x, p in line]
    curve: list[Mark] = []
    if fit:
        low, high = fit.ranges[fit.variable]
        inside = [x for x, point in line if low <= x <= high and point.per_cycle_per_logical]
        first = line[0][1]
        if len(set(inside)) > 1:
            curve = law(fit, first.noise | {"distance": first.distance}, inside[0], inside[-1], band=False)
    return Series(label=label, points=points, curve=curve)
