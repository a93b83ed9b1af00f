"""Failure rates against the swept setting: one figure per shot, and one per cycle per logical qubit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

import qeccat_core as qc
from qeccat_core import terminal
from qeccat_plot import canvas, reference, series
from qeccat_plot.series import Point

_AXIS_NAMES = {
    "noise.kappa_ratio": r"$\kappa_1/\kappa_2$ (one-photon loss over two-photon dissipation)",
    "noise.mean_photons": r"mean photon number $\bar{n}$",
    "noise.p": "physical error probability $p$",
    "noise.bias": r"bias $p_Z/(p_X+p_Y)$",
    "noise.over_rotation": "over-rotation of each CNOT (radians)",
    "noise.bit_flip_time": "bit_flip_time (s)",
    "noise.cycle_time": "cycle time (s)",
    "code.distance": "code distance $d$",
}
_LOG_TICKS = ((6, (1, 2, 3, 4, 5, 7)), (15, (1, 2, 3, 5)), (200, (1, 3)), (math.inf, (1,)))  # by span
_PER_SHOT = ("failure_rate", "interval", "failure probability per shot")
_PER_CYCLE = ("per_cycle_per_logical", "per_cycle_interval", "logical error per cycle per logical qubit")

Entries = dict[str, Any]  # the legend: text to artist


def figures(results: Mapping[str, Any]) -> Iterator[tuple[str, Figure]]:
    points = results["points"]
    if any(point["failure_rate"] is not None for point in points):
        yield "failure_rate", _figure(results, _PER_SHOT)
    if any(
        point["per_cycle_per_logical"] is not None and point["k"] * point["rounds"] > 1 for point in points
    ):
        yield "per_cycle", _figure(results, _PER_CYCLE)


def _figure(results: Mapping[str, Any], measure: tuple[str, str, str]) -> Figure:
    points, keys = results["points"], series.axis(results)
    names = dict.fromkeys(_AXIS_NAMES.get(key, canvas.literal(key)) for key in keys or [])
    figure, axes = canvas.new_figure(
        _title(results), " or ".join(names), f"{measure[2]}\n(bars: 95% intervals)"
    )
    axes.set_yscale("log")
    entries: Entries = {}
    if keys is None:
        _draw_line(
            axes, list(enumerate(points)), measure, entries, color=canvas.COLOURS[0], marker="o", linestyle=""
        )
        labels = [canvas.literal(point["label"], 30) for point in points]
        axes.set_xticks(range(len(points)), labels, rotation=30, ha="right", fontsize=8)
        axes.set_xlim(-0.5, len(points) - 0.5)
        canvas.legend(figure, [(artist, text) for text, artist in entries.items()])
        return figure

    lines = series.lines(points, keys)
    infinity = _set_x_axis(
        axes, [x for line in lines.values() for x, _ in line], results.get("plot", {}).get("scale")
    )
    on_strength = keys == series.strength_keys(points)
    extras: Entries = {}
    for (label, line), style in zip(lines.items(), _styles(lines), strict=True):
        fit = _fit_of(results, line[0][1]) if on_strength and measure is _PER_CYCLE else None
        placed = [(min(x, infinity), point) for x, point in line]
        entries[label] = _draw_line(
            axes, placed, measure, extras, **(style | ({"linestyle": ""} if fit else {}))
        )
        if fit:
            _draw_fit(axes, fit, line, extras, style["color"])
        _draw_reference(
            axes, results, keys[points.index(line[0][1])], line[0][1], measure, extras, style["color"]
        )
    if on_strength and measure is _PER_SHOT:
        _draw_thresholds(axes, results, extras)
    canvas.legend(figure, [(artist, text) for text, artist in [*entries.items(), *extras.items()]])
    return figure


def _title(results: Mapping[str, Any]) -> str:
    def shared(key: str, form: str) -> list[str]:
        values = {series.value(point, key) for point in results["points"]}
        return [form.format(*values)] if len(values) == 1 and None not in values else []

    facts = [*shared("noise.name", "{} noise"), *shared("level", "{} level"), *shared("basis", "basis {}")]
    return results.get("experiment", {}).get("title") or ", ".join(facts + shared("decoder.name", "{}"))


def _styles(lines: Mapping[str, Sequence[tuple[float, Point]]]) -> list[dict[str, Any]]:
    """Where codes have several lines each, the colour tells the code, and the marker the rest."""
    firsts = [line[0][1] for line in lines.values()]
    codes = [str(point["code"]) for point in firsts]
    colours = [list(dict.fromkeys(codes)).index(code) for code in codes]
    markers = [codes[:at].count(code) for at, code in enumerate(codes)]
    if len(set(codes)) in (1, len(codes)):
        colours = markers = list(range(len(codes)))
    dashes = ("-", "--", ":", "-.") if colours is not markers else ("-",)
    return [
        {
            "color": canvas.COLOURS[colour % len(canvas.COLOURS)],
            "marker": canvas.MARKERS[(marker + colour // len(canvas.COLOURS)) % len(canvas.MARKERS)],
            "linestyle": dashes[marker % len(dashes)],
        }
        for colour, marker in zip(colours, markers, strict=True)
    ]


def _set_x_axis(axes: Axes, xs: Sequence[float], scale: str | None) -> float:
    """Choose the scale and the ticks; returns where infinity is drawn."""
    finite = sorted({x for x in xs if x < math.inf}) or [1.0]
    low, high = finite[0], finite[-1]
    whole = all(float(x).is_integer() for x in finite)
    log = low > 0 and (scale == "log" or (scale != "linear" and high / low > (20 if whole else 3)))
    infinity = high * 10 if log else high + max(high - low, 1) / 4
    if log:
        axes.set_xscale("log")
        subs = next(subs for span, subs in _LOG_TICKS if high / low <= span)
        axes.xaxis.set_major_locator(LogLocator(subs=subs))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    if math.inf in xs:
        axes.set_xticks([*finite, infinity])
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: "∞" if x == infinity and math.inf in xs else terminal.number(x, 4))
    )
    return infinity


def _draw_line(
    axes: Axes,
    line: Sequence[tuple[float, Point]],
    measure: tuple[str, str, str],
    extras: Entries,
    **style: Any,
) -> Any:
    rate, interval, _ = measure
    xs, ys, lows, highs = (
        np.array([(x, p[rate], *p[interval]) for x, p in line if p[rate]], float).reshape(-1, 4).T
    )
    errors = np.maximum([ys - lows, highs - ys], 0)
    drawn = axes.errorbar(xs, ys, errors, markersize=4, linewidth=1.1, capsize=2, **style)
    for x, point in line:
        if point[rate] == 0:
            axes.plot(x, point[interval][1], marker=r"$\downarrow$", markersize=9, color=style["color"])
            extras["no failures: top of the interval"] = _key(
                marker=r"$\downarrow$", markersize=9, linestyle=""
            )
    return drawn


def _key(**style: Any) -> Line2D:
    return Line2D([], [], color="0.3", **style)


def _fit_of(results: Mapping[str, Any], point: Point) -> qc.Fit | None:
    """The fit that describes a point's line best: its family's, unless that misses the points widely."""
    labels = {"family": point["groups"]["family_fit"], "power-law": point["groups"]["code_fit"]}
    fits = [qc.Fit.from_json(fit) for fit in results["fits"] if labels.get(fit["model"]) == fit["label"]]
    return next((fit for fit in fits if fit.scatter < 0.3), None)


def _draw_fit(
    axes: Axes, fit: qc.Fit, line: Sequence[tuple[float, Point]], extras: Entries, colour: str
) -> None:
    """Only between the line's own measured points, so that nothing drawn is an extrapolation."""
    point, (low, high) = line[0][1], fit.ranges[fit.variable]
    measured = [x for x, each in line if each["per_cycle_per_logical"] and low <= x <= high]
    if len(measured) < 2:
        return
    xs = np.geomspace(measured[0], measured[-1], 30)
    values = {name: point["noise"][name] for name in fit.covariates} | {
        "distance": point["distance"],
        fit.variable: xs,
    }
    axes.plot(xs, np.exp(fit.log_rate(**values)[0]), color=colour, linewidth=0.8, alpha=0.7)
    extras["fit"] = _key(linewidth=0.8)


def _draw_reference(
    axes: Axes,
    results: Mapping[str, Any],
    key: str,
    point: Point,
    measure: tuple[str, str, str],
    extras: Entries,
    colour: str,
) -> None:
    settings = results.get("plot", {})
    style: dict[str, Any] = {"marker": "o", "markersize": 9, "markerfacecolor": "none", "linestyle": ""}
    for row in settings.get("reference", []):
        if key in row["settings"] and reference.matches(row["settings"], point, ignoring=key):
            rate = row["reference"]
            if measure is _PER_CYCLE and point["rounds"]:
                rate = qc.per_cycle_per_logical(rate, k=point["k"], rounds=point["rounds"])
            axes.plot(row["settings"][key], math.nan if rate is None else rate, color=colour, **style)
            extras[settings["reference_label"]] = _key(**style)


def _draw_thresholds(axes: Axes, results: Mapping[str, Any], extras: Entries) -> None:
    found = [threshold for threshold in results.get("thresholds", []) if threshold.get("value")]
    for threshold, dashes in zip(found, ["-", "--", ":", "-."] * len(found), strict=False):
        low, high = threshold["interval"]
        axes.axvspan(low, high, color="0.5", alpha=0.18, linewidth=0)
        owner = f", {threshold['label']}" if len(found) > 1 else ""
        numbers = (terminal.number(number) for number in (threshold["value"], low, high))
        text = "threshold{}: {} ({} to {})".format(owner, *numbers)
        extras[text] = axes.axvline(threshold["value"], color="0.3", linewidth=0.9, linestyle=dashes)
