"""Memory results on the screen."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from rich.table import Table

from qeccat_core import terminal
from qeccat_core.jobs.analysis.curves import Point, grouped
from qeccat_core.jobs.analysis.thresholds import describe_thresholds
from qeccat_core.jobs.job import Run
from qeccat_core.terminal import number, printable

_WIDTH = 80
_MOST_ROWS = 200
_MOST_FITS = 12


def print_summary(run: Run) -> None:
    """A table for each code and setting of [memory], and then what follows from the points."""
    for description, points in grouped(run.results["points"][:_MOST_ROWS], _description).items():
        curves = list(grouped(points, lambda point: point["label"]).values())
        for rows in curves if len(curves) < len(points) else [points]:  # lone points share a table
            words = [point["label"].split(" ") for point in rows]
            shared = [word for word in words[0] if all(word in others for others in words)]
            title = " ".join(shared) or rows[0]["code"].get("name", "")
            heading = f"{title}: {description[1]}"
            if heading.find("\n", len(title)) >= _WIDTH:
                heading = f"{title}\n{description[1]}"
            run.console.print(printable(heading), style="bold")
            run.console.print(_table(rows, shared))
            run.console.print()
    for note in _notes(run.results):
        indent = " " * (len(note) - len(note.lstrip()) + 2)
        lines = textwrap.fill(printable(note), _WIDTH - 1, subsequent_indent=indent, break_on_hyphens=False)
        run.console.print(lines)
    run.console.print()
    run.summary.extend(_in_short(run.results))


def _in_short(results: dict[str, Any]) -> Iterator[str]:
    points = results["points"]
    rated = [point for point in points if point["failure_rate"]]
    lowest = min(rated, key=lambda point: point["failure_rate"], default=points[0])
    lines = [
        f"Measured {len(points)} point{'s' * (len(points) > 1)}: {sum(p['shots'] for p in points):,} shots."
    ]
    if rated:
        name = point_name(lowest["label"], lowest["noise"], lowest["strength"])
        lines[0] += f" The lowest rate is {per_shot(lowest)} per shot, for {name}."
    if threshold := results["threshold"]:
        lines.append(f"Threshold: {number(threshold['value'])} ({_span(threshold['interval'])} at 95%).")
    if warnings := len({warning for point in points for warning in point["warnings"]}):
        lines.append(f"The points carry {warnings} warning{'s' * (warnings > 1)}.")
    return (textwrap.fill(line, _WIDTH - 1, break_on_hyphens=False) for line in lines)


def _span(interval: Sequence[float | None] | None) -> str:
    return "..".join(map(number, interval or [None]))


def _notes(results: dict[str, Any]) -> Iterator[str]:
    points, fits = results["points"], results["fits"]
    yield "Rates are measured; a shot fails if any logical qubit is wrong."
    if any(point["bit_flips_per_cycle_per_logical"] for point in points):
        yield "Bit flips are an upper bound from the noise model, per cycle per logical qubit."
    if any(point["acceptance_interval"] for point in points):
        yield "With [postselect], rates are among the kept shots, and are not fitted."
    for decoder in dict.fromkeys(_table_text(p["decoder"]) for p in points if p["decoder_is_proposed"]):
        yield f"There is no [decoder], so {decoder} was chosen; points.csv has its settings."
    if len(points) > _MOST_ROWS:
        yield f"{len(points) - _MOST_ROWS} more points are in points.csv."
    if fits:
        yield "Fits of the rate per cycle per logical qubit:"
        yield from map(_fit_line, fits[:_MOST_FITS])
    if len(fits) > _MOST_FITS:
        yield f"  {len(fits) - _MOST_FITS} more are in fits.csv"
    yield from describe_thresholds(results)
    yield from _warnings(points)


def _warnings(points: Sequence[Point]) -> Iterator[str]:
    """Each once, with the curves that it concerns, or the points if those are not whole curves."""
    sizes = Counter(point["label"] for point in points)
    warned = [(warning, point) for point in points for warning in point["warnings"]]
    for warning, cases in grouped(warned, lambda case: case[0]).items():
        counts = Counter(point["label"] for _, point in cases)
        names = dict.fromkeys(
            p["label"]
            if counts[p["label"]] == sizes[p["label"]]
            else point_name(p["label"], p["noise"], p["strength"])
            for _, p in cases
        )
        yield f"Warning: {warning}" + (f" ({', '.join(names)})" if len(cases) < len(points) else "")


def point_name(curve: str, noise: Mapping[str, Any], strength: str | None) -> str:
    return printable(f"{curve} {strength}={number(noise[strength], 4)}" if strength else curve)


def _table_text(decoder: Mapping[str, Any]) -> str:
    return decoder["name"] + (f" with the preset {decoder['preset']}" if "preset" in decoder else "")


def _fit_line(fit: Mapping[str, Any]) -> str:
    scatter = f", scatter {fit['scatter']:.0%}" if fit["scatter"] >= 0.05 else ""
    return f"  {fit['label']}: {fit['formula']} ({fit['points']} points{scatter})"


def _description(point: Point) -> tuple[str, str]:
    """What tells the point's code from any other, and the heading of its table."""
    if not point["code"]:
        noise = f"{point['noise']['name']} noise, " if point["noise"] else ""
        return "", f"{point['k']} observable(s), {noise}{point['decoder']['name']}"
    size = f"{point['n']},{point['k']}"
    if point["distance"] is not None:
        size += f",{'<=' * point['distance_is_bound']}{point['distance']}"
    is_phase_flip = point["bit_flips_per_cycle_per_logical"] is not None
    code = f"[{size}] against phase flips" if is_phase_flip else f"[[{size}]]"
    setup = [f"{point['noise']['name']} noise", f"{point['level']} level", f"basis {point['basis']}"]
    if point["level"] != "code-capacity":
        setup.append(f"{point['rounds']} round{'s' * (point['rounds'] > 1)}")
    setup.append(point["decoder"]["name"])
    return str(point["code"]), f"{code}, {point['qubits']:,} qubits with ancillas\n{', '.join(setup)}"


def _table(points: Sequence[Point], shared: Sequence[str]) -> Table:
    first, strength = points[0], points[0]["strength"]
    columns: dict[str, Callable[[Point], str]] = {}
    if len({point["label"] for point in points}) > 1:
        columns[""] = lambda p: " ".join(word for word in p["label"].split(" ") if word not in shared)
    else:
        points = sorted(points, key=lambda point: point["noise"].get(strength, 0))
    if strength:
        columns[strength] = lambda p: number(p["noise"][strength], 4)
    phase_only = first["basis"] == "x" and first["bit_flips_per_cycle_per_logical"] is not None
    if all(point["counted"] for point in points):
        columns |= {"shots": lambda p: f"{p['shots']:,}", "failed": lambda p: f"{p['failures']:,}"}
    else:
        columns["method"] = lambda p: p["method"]["name"]
    discards = any(point["acceptance_interval"] for point in points)
    if discards:
        columns["kept"] = lambda p: number(p["acceptance"], 4)
    columns["per kept shot" if discards else "per shot"] = per_shot
    columns["95% interval"] = lambda p: _span(p["interval"])
    if first["rounds"] and first["rounds"] * first["k"] > 1:
        columns[("phase flips\n" if phase_only else "") + "per cycle\nper logical"] = _per_cycle
    if any(point["bit_flips_per_cycle_per_logical"] for point in points):
        columns["bit\nflips"] = lambda p: number(p["bit_flips_per_cycle_per_logical"], 2)
    rows = ([cell(point) for cell in columns.values()] for point in points)
    return terminal.table(list(columns), rows, left=int("" in columns))


def per_shot(point: Point) -> str:
    if point["failure_rate"] is None:
        return point["status"]
    if point["status"] == "upper limit":
        return f"< {number(point['interval'][1], 2)}"
    return number(point["failure_rate"])


def _per_cycle(point: Point) -> str:
    if point["per_cycle_per_logical"] is None:
        return "saturated" if point["status"] == "saturated" else "-"
    if point["status"] == "upper limit":
        return f"< {number(point['per_cycle_interval'][1], 2)}"
    return number(point["per_cycle_per_logical"])
