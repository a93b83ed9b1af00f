"""Memory points: their rates and discards, their fits, and their thresholds."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report.markup import Cell, Html, cards, heading, number, quantity, span, table, tag
from qeccat_report.plots import MOST_SERIES, Series, plot, thinned
from qeccat_report.protocol import Block, Note, Section
from qeccat_report.scales import Axis
from qeccat_report.sections import curves
from qeccat_report.sections.values import PER_CYCLE, Row, flat, mark, rate, settings, shown

_MOST_PANELS = 3
_ROUGH = 0.3  # a fit with more scatter than this, in ln rate, is not drawn
_PARTS = ("code", "noise", "decoder", "simulator", "method", "postselect")

Lines = dict[str, list[tuple[float, Row]]]


@attrs.frozen
class Points:
    """The failure rates of [memory], with their discards, fits and thresholds."""

    order: ClassVar[int] = 70
    shows: ClassVar[tuple[str, ...]] = ("fits", "threshold", "thresholds", "break_even")

    def sections(self, results: qc.Results) -> Iterator[Section]:
        points = results.get("points")
        if not points:
            return
        is_evidence = any(results.get(key) for key in ("estimates", "designs", "rejected_designs"))
        figures, listed = list(_figures(results)), _table(points)
        if is_evidence:
            answer: list[Block] = []
        elif len(points) <= _MOST_PANELS:
            answer = [*_threshold_panel(results), *map(_panel, points)]
        else:
            answer = [*_threshold_panel(results), figures.pop(0) if figures else listed]
        yield Section(
            title="Points",
            answer=answer,
            blocks=[*figures, *[listed] * (listed not in answer)],
            assumptions=list(_assumptions(points)),
            warnings=[Note(text, row=at) for at, point in enumerate(points, 1) for text in point.warnings],
        )
        yield Section(title="Thresholds", blocks=list(_crossings(results)))
        yield Section(title="Fits", blocks=[_fits(results.fits)] if results.get("fits") else [])


def _strength(point: Row) -> str:
    return f"{point.strength} = {shown(point.noise[point.strength])}" if point.strength else ""


def _per_shot(point: Row) -> Html:
    return rate(point.failure_rate, point.interval, point.status)


def _per_cycle(point: Row) -> Html | None:
    return point.per_cycle_interval and rate(
        point.per_cycle_per_logical, point.per_cycle_interval, point.status
    )


def _acceptance(point: Row) -> Html | None:
    interval = point.get("acceptance_interval")
    return interval and quantity(point.acceptance, "measured", interval=interval)


def _bit_flips(point: Row) -> Html | None:
    flips = point.bit_flips_per_cycle_per_logical
    return quantity(flips, "bound") if flips else None


def _panel(point: Row) -> Html:
    counts = (
        f"{point.failures:,} failures in {point.shots:,} shots"
        if point.counted
        else f"By {point.method.name}"
    )
    counts += (
        f", of which {point.discards:,} were discarded" if point.get("discards") and point.counted else ""
    )
    figures = [
        ("Failures per kept shot" if _acceptance(point) else "Failures per shot", _per_shot(point)),
        (PER_CYCLE.capitalize(), _per_cycle(point)),
        ("Shots kept", _acceptance(point)),
        ("Bit flips per cycle per logical qubit", _bit_flips(point)),
    ]
    name = ", ".join(filter(None, (point.label, _strength(point))))
    return tag("article", tag("h3", name), cards(each for each in figures if each[1]), tag("p", f"{counts}."))


def _table(points: Sequence[Row]) -> Html:
    def cells(at: int, point: Row) -> list[Cell]:
        kept = _acceptance(point)
        counts = [point.shots, point.discards if kept and point.counted else None, kept]
        rates = [
            point.failures if point.counted else None,
            _per_shot(point),
            _per_cycle(point),
            _bit_flips(point),
        ]
        return [at, point.label, _strength(point), point.rounds, *counts, *rates]

    per = "kept shot" if any(point.get("acceptance_interval") for point in points) else "shot"
    columns = [
        "#",
        "curve",
        "noise",
        "rounds",
        "shots",
        "discards",
        "share kept",
        "failures",
        f"failures per {per}",
    ]
    columns += [PER_CYCLE, "bit flips, likewise"]
    return table(columns, (cells(*each) for each in enumerate(points, 1)), rest="points.csv")


def _setting(point: Row, key: str) -> float | None:
    kind, _, name = key.removeprefix("memory.").partition(".")
    value = flat(point.get(kind)).get(name) if name else point.get(kind)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def _lines(results: qc.Results) -> tuple[str, Lines, bool] | None:
    """The x axis, the points that differ in it alone, and whether it is the strength of the noise."""
    points, lines = results.points, Lines()
    for point in points:
        if point.strength and isinstance(x := point.noise[point.strength], int | float):
            lines.setdefault(point.label, []).append((x, point))
    if any(len({x for x, _ in line}) > 1 for line in lines.values()):
        return " or ".join(dict.fromkeys(point.strength for point in points if point.strength)), lines, True
    swept = [key.partition("sweep.")[2] for key in flat(results.get("experiment")) if "sweep." in key]
    for key in (*swept, "distance"):
        name, lines = key.rpartition(".")[2], Lines()
        for point in points:
            if (x := _setting(point, key)) is not None:
                label = point.groups.family if name == "distance" else point.label
                words = [word for word in label.split(" ") if not word.startswith(f"{name}=")]
                lines.setdefault(" ".join([*words, _strength(point)]), []).append((x, point))
        if sum(map(len, lines.values())) == len(points) and any(
            len(dict(line)) > 1 for line in lines.values()
        ):
            return key, lines, False
    return None


def _figures(results: qc.Results) -> Iterator[Html]:
    if (found := _lines(results)) is None:
        return
    name, lines, on_strength = found
    xs = [x for line in lines.values() for x, _ in line]
    x = Axis(name, log=0 < (3 if on_strength else 20) * min(xs) < max(xs))
    drawn = [
        (label, sorted(lines[label], key=lambda pair: pair[0])) for label in thinned(list(lines), MOST_SERIES)
    ]
    told = "Points are measured, and bars are 95% intervals."
    told += f" {len(drawn)} of {len(lines):,} curves are drawn." * (len(drawn) < len(lines))
    series = [
        Series(
            label=label, points=[mark(x, p.failure_rate, p.interval, p.status) for x, p in line], line=True
        )
        for label, line in drawn
    ]
    kept = [
        Series(label=label, points=[mark(x, p.acceptance, p.acceptance_interval) for x, p in line], line=True)
        for label, line in drawn
        if line[0][1].get("acceptance_interval")
    ]
    yield plot(series, x=x, y=Axis(f"failures per {'kept ' * bool(kept)}shot", True), caption=told)
    if kept:
        yield plot(kept, x=x, y=Axis("share of the shots kept"), caption=told)
    if any(point.per_cycle_interval and point.k * point.rounds > 1 for point in results.points):
        fits = [fit for fit in results.fits if on_strength and fit.scatter < _ROUGH]
        series = [
            curves.per_cycle(label, line, next((f for f in fits if curves.describes(f, line[0][1])), None))
            for label, line in drawn
        ]
        told += " Lines are fits, drawn only between their data." * any(each.curve for each in series)
        yield plot(series, x=x, y=Axis(PER_CYCLE, True), caption=told)


def _crossing(entry: Row) -> Html:
    if entry.value is None:
        return quantity(None, None, note=f"{entry.status}; swept {span(entry.range)}")
    sizes = f"{entry.size_measure} {shown(entry.sizes)}" if entry.get("sizes") else ""
    kind = "fitted" if entry.status == "fitted" else "measured"
    note = "; ".join(filter(None, (entry.status * (kind == "measured"), sizes)))
    interval = f"95%: {span(entry.interval, 4)}"
    return quantity(number(entry.value, 4), kind, note="; ".join(filter(None, (interval, note))))


def _threshold_panel(results: qc.Results) -> list[Html]:
    found = [entry for entry in results.get("thresholds", ()) if entry.value is not None][:8]
    figures = cards((f"{entry.label}: {entry.variable}", _crossing(entry)) for entry in found)
    return [tag("article", tag("h3", "Threshold at these sizes; larger codes may shift it"), figures)] * bool(
        found
    )


def _crossings(results: qc.Results) -> Iterator[Html]:
    for key, name, caption in (
        ("thresholds", "threshold", "Where the curves of one family cross."),
        ("break_even", "break-even", "Where a code's error per cycle meets that of a bare qubit."),
    ):
        if entries := results.get(key):
            rows = ([entry.label, entry.variable, _crossing(entry)] for entry in entries)
            yield table(["curves", "noise", name], rows, caption=caption, rest=f"{key}.csv")


def _fits(fits: Sequence[Row]) -> Html:
    def cells(fit: Row) -> list[Cell]:
        ends = fit.intervals
        values = (
            f"{key} = {number(x)} ({span(ends[f'{key}_interval'])})" for key, x in fit.parameters.items()
        )
        return [fit.label, fit.formula, "; ".join(values), fit.points, span(fit.ranges[fit.variable])]

    columns: list[Cell] = [
        "fit",
        heading(PER_CYCLE, "fitted"),
        "parameters (95%)",
        "points",
        "noise that it covers",
    ]
    return table(columns, map(cells, fits), rest="fits.csv")


def _assumptions(points: Sequence[Row]) -> Iterator[Note]:
    """Each component, with the settings that all its points share."""
    source = "the experiment, and its defaults"
    for kind in _PARTS:
        shared: dict[str, dict[str, object]] = {}
        for table_ in (point[kind] for point in points if point.get(kind)):
            known = shared.setdefault(table_.get("name", ""), dict(table_))
            shared[table_.get("name", "")] = {key: x for key, x in known.items() if table_.get(key) == x}
        yield from (Note(f"the {kind} is {settings(each)}", source) for each in shared.values())
    for level, basis in dict.fromkeys((point.level, point.basis) for point in points if point.level):
        yield Note(f"the noise acts at the {level} level, and the basis is {basis}", source)
