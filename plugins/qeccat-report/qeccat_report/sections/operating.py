"""The rate that an estimate rests on: the measured points, the fit, and the operating point."""

from collections.abc import Iterator, Sequence

import qeccat_core as qc
from qeccat_report.markup import Cell, Html, heading, number, quantity, table
from qeccat_report.plots import Mark, Series, plot
from qeccat_report.protocol import Block
from qeccat_report.scales import Axis
from qeccat_report.sections import curves
from qeccat_report.sections.values import LABELS, PER_CYCLE, Row, mark, rate, settings

_THIS_RUN = "this run"
_MOST_CURVES = 6


def source_of(row: Row) -> str:
    """Where the code's rate comes from. The first release says so only through its fit."""
    return row.get("rate_source") or _law_source(row)


def _law_source(row: Row) -> str:
    source = row.fit.source if row.fit else "quick model"
    return {"published": "published", "quick model": "formula"}.get(source, "fit")


def _phase_flips(row: Row) -> float:
    if row.get("phase_flip_error") is not None:
        return row.phase_flip_error
    phase, bit = row.expected_errors.phase_flips, row.expected_errors.bit_flips
    return row.logical_error_per_cycle * phase / (phase + bit or 1)


def code_rate(row: Row) -> Html:
    """The phase flips per cycle per logical qubit that the estimate was costed with."""
    source, interval = source_of(row), row.get("phase_flip_interval")
    if interval and any(
        m.role == "chosen" and m.status == "upper limit" for m in row.get("measurements") or ()
    ):
        return rate(None, interval, "upper limit")
    decades = row.fit and source != "measured" and row.fit.get("decades")
    note = f"extrapolated {decades:.1f} decades" if decades and decades >= 0.05 else ""
    note = note or "a law; not measured" * (source == "published")
    return quantity(_phase_flips(row), LABELS.get(source, "computed"), interval=interval, note=note)


def blocks(name: str, row: Row, results: qc.Results) -> Iterator[Block]:
    is_own = row.fit and row.fit.source == _THIS_RUN
    fit = next((fit for fit in results.fits if fit.label == row.fit.label), None) if is_own else None
    if row.total_qubits is not None and (at := _operating_point(row, fit)):
        yield _against_noise(name, row, at, fit, results.points)
    elif row.total_qubits is not None and row.fit:
        yield f"{name}: nothing was measured here. Its rate ({row.fit.source}): {row.fit.formula}."
    if measurements := row.get("measurements"):
        yield from _measured(name, measurements, LABELS[_law_source(row)])


def _operating_point(row: Row, fit: Row | None) -> Row | None:
    if row.fit and row.fit.get("operating_point"):
        return row.fit.operating_point
    if fit is None or not row.noise.get(fit.variable):
        return None
    return Row(
        variable=fit.variable, strength=row.noise[fit.variable], value=_phase_flips(row), interval=None
    )


def _design(row: Row) -> str:
    return f"distance {row.code_distance}" + f", {number(row.mean_photons)} photons" * bool(row.mean_photons)


def _against_noise(name: str, row: Row, at: Row, fit: Row | None, points: Sequence[Row]) -> Html:
    series, caption = _behind(fit, points, row.mean_photons) if fit else ([], "")
    curve = [Mark(each.strength, each.value, each.low, each.high) for each in row.fit.get("curve", ())]
    if fit and not curve:
        ends = [at.strength, *fit.ranges[fit.variable]]
        design = {"distance": row.code_distance, "mean_photons": row.mean_photons}
        curve = curves.law(fit, design, min(ends), max(ends), band=True)
    kind = LABELS[_law_source(row)]
    if curve:
        label = f"{kind} law at {_design(row)}"
        series.append(Series(label=label, curve=curve, dashed=True, colour=-1))
    measured = (row.get("measurements") or [])[:_MOST_CURVES]
    here = Mark(at.strength, at.value)
    for each in reversed(measured):  # the chosen one comes first, and is drawn on top
        point = mark(at.strength, each.error_per_cycle, each.interval, each.status)
        label = f"measured at {_design(each)}: {each.role}"
        if each.role == "chosen":
            here, kind = Mark(point.x, point.y or point.high), "measured" if point.y else "bound"
            series.append(Series(label=label, points=[point], shape="diamond", colour=7))
        elif each.role == "turned down" and each.interval:
            series.append(Series(label=label, points=[point], colour=6))
    label = f"operating point: {number(here.y)}, {kind}"
    series.append(Series(label=label, points=[here], shape="ring", colour=-1))
    band = ", and the band its 95% interval" * any(each.low is not None for each in curve)
    caption = f"The law is {row.fit.formula} ({row.fit.source}: {row.fit.label}){band}. {caption}"
    if fit and not fit.get("wider"):
        caption += " The band leaves out the error of the law's form, so the true rate may lie outside it."
    caption += " This run measured no point of it." * (not fit and not measured)
    return plot(series, x=Axis(at.variable, True), y=Axis(PER_CYCLE, True), title=name, caption=caption)


def _behind(fit: Row, points: Sequence[Row], photons: float | None) -> tuple[list[Series], str]:
    """The points that were fitted. Where they span photon numbers, those nearest to the design's."""
    points = [point for point in points if curves.describes(fit, point)]
    caption = "Points are measured, with 95% intervals, and solid lines are the fit."
    if photons and "mean_photons" in fit.covariates:
        nearest = min((point.noise.mean_photons for point in points), key=lambda each: abs(each - photons))
        points = [point for point in points if point.noise.mean_photons == nearest]
        caption += f" Of the points behind it, those at {number(nearest)} photons are drawn."
    lines: dict[str, list[tuple[float, Row]]] = {}
    for point in sorted(points, key=lambda point: (point.distance or 0, point.noise[fit.variable])):
        lines.setdefault(point.label, []).append((point.noise[fit.variable], point))
    drawn = list(lines.items())[-_MOST_CURVES:]
    caption += f" The {len(drawn)} largest of {len(lines)} codes are drawn." * (len(drawn) < len(lines))
    return [curves.per_cycle(label, line, fit) for label, line in drawn], caption


def _measured(name: str, measurements: Sequence[Row], kind: str) -> Iterator[Html]:
    ordered = sorted(measurements, key=lambda each: (each.code_distance, each.mean_photons or 0))
    columns: list[Cell] = ["design", "distance", "photons", PER_CYCLE, heading("the law gave", kind)]
    columns += [heading("the budget allows", "computed"), "method", "decoder", "shots"]
    rows = (
        [
            each.role,
            each.code_distance,
            each.mean_photons,
            rate(each.error_per_cycle, each.interval, each.status),
        ]
        + [each.predicted, each.allowed, _named(each.method), _named(each.decoder), each.shots]
        for each in ordered
    )
    caption = f"{name}: the designs that were measured, each at its own distance, photon number and noise."
    yield table(columns, rows, caption=caption)


def _named(component: Row | str | None) -> str | None:
    return settings(component, ["preset"]) if isinstance(component, dict) else component
