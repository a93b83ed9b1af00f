"""Thresholds, where the curves of a family cross, and break-even points, where a code meets a bare qubit."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qeccat_core.errors import listing
from qeccat_core.jobs.analysis.crossings import Comparison, Curve, Estimate
from qeccat_core.jobs.analysis.curves import Point, grouped
from qeccat_core.jobs.analysis.scaling import fit_threshold
from qeccat_core.terminal import number

_MOST_LINES = 12
_NO_CROSSING = {"lower": "above range", "higher": "below range", "unresolved": "unresolved"}
_WHY_NO_THRESHOLD = {
    "above range": "wherever they differ the largest code is better, so sweep higher",
    "below range": "wherever they differ the largest code is worse, so sweep lower",
    "unresolved": "the counts do not settle it; take more shots, or one wider sweep for all sizes",
}
_WHY_NO_BREAK_EVEN = {"above range": "it wins", "below range": "it loses", "unresolved": "unresolved"}


def find_thresholds(points: Sequence[Point]) -> dict[str, Any]:
    """The keys that this analysis adds to the results. `threshold` is that of the first family with one."""
    usable = [p for p in points if p["strength"] and _strength(p) > 0 and p["failure_rate"] is not None]
    curves = grouped((point for point in usable if point["interval"]), lambda point: point["groups"]["curve"])
    swept = [curve for curve in curves.values() if len(set(map(_strength, curve))) > 1]
    families = grouped(swept, lambda curve: curve[0]["groups"]["family"])
    thresholds = [_threshold(label, family) for label, family in families.items() if len(family) > 1]
    return {
        "threshold": next((entry for entry in thresholds if entry["value"] is not None), None),
        "thresholds": thresholds,
        "break_even": [entry for entry in map(_break_even, swept) if entry],
    }


def _strength(point: Point) -> float:
    return float(point["noise"][point["strength"]])


def _entry(status: str, estimate: Estimate | None = None) -> dict[str, Any]:
    value, *interval = estimate or (None,)
    return {"value": value, "interval": interval or None, "status": status}


def _threshold(label: str, family: Sequence[Sequence[Point]]) -> dict[str, Any]:
    strengths = [_strength(point) for curve in family for point in curve]
    about = {"label": label, "variable": family[0][0]["strength"], "range": [min(strengths), max(strengths)]}
    for measure in ("distance", "n"):
        by_size = {curve[0][measure]: curve for curve in family}
        if None not in by_size and len(by_size) == len(family):
            break
    else:
        return about | _entry("unordered")
    sizes = sorted(by_size)
    lengths = [math.sqrt(size) if measure == "n" else size for size in sizes]
    curves = [Curve.of((_strength(p), p["failure_rate"], *p["interval"]) for p in by_size[s]) for s in sizes]

    def crossing(start: int, stop: int) -> dict[str, Any]:
        return {"sizes": sizes[start:stop], **_crossing(curves[start:stop], lengths[start:stop])}

    # The smallest codes are the furthest from the limit, so they are left out if they miss the largest.
    attempts = (crossing(start, len(sizes)) for start in range(len(sizes) - 1))
    found = next((each for each in attempts if each["value"] is not None), None) or crossing(0, len(sizes))
    pairs = [crossing(start, start + 2) for start in range(len(sizes) - 1)] if len(sizes) > 2 else []
    neighbours = [{key: pair[key] for key in ("sizes", "value", "interval")} for pair in pairs]
    return about | found | {"size_measure": measure, "neighbours": neighbours}


def _crossing(curves: Sequence[Curve], lengths: Sequence[float]) -> dict[str, Any]:
    comparison = Comparison(curves[-1], curves[0])
    if comparison.status != "crossed":
        return _entry(_NO_CROSSING[comparison.status])
    rough, shared = comparison.bracketed(), comparison.curve.x
    fit = fit_threshold(curves, lengths, rough[0], (float(shared[0]), float(shared[-1])))
    # A fit that lies wholly outside the bracket contradicts the counts, which assume no law.
    if fit is None or fit.estimate[2] < rough[1] or fit.estimate[1] > rough[2]:
        return _entry("bracketed", rough)
    return _entry("fitted", fit.estimate) | {
        "points": fit.points,
        "reduced_chi_squared": fit.reduced_chi_squared,
    }


def _break_even(points: Sequence[Point]) -> dict[str, Any] | None:
    known = [p for p in points if p["per_cycle_interval"] and 0 < (p["unencoded_error"] or 0) < 0.5]
    bare = Curve.of((_strength(p), *[p["unencoded_error"]] * 3) for p in known)
    if len(bare.x) < 2:
        return None

    def row(point: Point) -> tuple[float, float, float, float]:
        rate, (low, high) = point["per_cycle_per_logical"], point["per_cycle_interval"]
        return _strength(point), low if rate is None else rate, low, high  # saturated: known only from below

    comparison = Comparison(Curve.of(map(row, known)), bare)
    about = {"label": known[0]["groups"]["curve"], "variable": known[0]["strength"]}
    about["range"] = bare.x[[0, -1]].tolist()
    if comparison.status != "crossed":
        return about | _entry(_NO_CROSSING[comparison.status])
    return about | _entry("interpolated", comparison.interpolated())


def describe_thresholds(results: Mapping[str, Any]) -> list[str]:
    """Lines for the screen."""
    lines = []
    for name, heading, describe in (
        (
            "thresholds",
            "Thresholds (95% intervals) at these sizes; larger codes may shift them:",
            _threshold_lines,
        ),
        (
            "break_even",
            "Break-even with a bare qubit, per cycle (interpolated, 95% intervals):",
            _break_even_lines,
        ),
    ):
        entries = results[name]
        lines += [heading] * bool(entries)
        if name == "break_even":  # curves that stay on one side share a line
            lines += _no_break_even_lines([entry for entry in entries if entry["value"] is None])
            entries = [entry for entry in entries if entry["value"] is not None]
        lines += [line for entry in entries[:_MOST_LINES] for line in describe(entry)]
        lines += [f"  {len(entries) - _MOST_LINES} more are in {name}.csv"] * (len(entries) > _MOST_LINES)
    return lines


def _span(ends: Sequence[float]) -> str:
    return "..".join(number(end, 4) for end in ends)


def _found(entry: Mapping[str, Any]) -> str:
    return f"{number(entry['value'], 4)} ({_span(entry['interval'])})"


def _threshold_lines(entry: Mapping[str, Any]) -> list[str]:
    if entry["status"] == "unordered":
        return [f"  {entry['label']}: none sought, since neither distance nor n puts its codes in order"]
    symbol = "d" if entry["size_measure"] == "distance" else "n"
    name = f"  {entry['label']}, {symbol} = {', '.join(map(str, entry['sizes']))}"
    if entry["value"] is None:
        verdict = "are not seen to cross" if entry["status"] == "unresolved" else "do not cross"
        swept = f"{entry['variable']} = {_span(entry['range'])}"
        return [f"{name}: the curves {verdict} in {swept}", f"    {_WHY_NO_THRESHOLD[entry['status']]}"]
    pairs = [
        f"    {symbol} = {listing(pair['sizes'])} cross at {_found(pair)}"
        for pair in entry["neighbours"]
        if pair["value"] is not None
    ]
    return [f"{name}: {entry['variable']} = {_found(entry)}, {entry['status']}", *pairs]


def _break_even_lines(entry: Mapping[str, Any]) -> list[str]:
    return [f"  {entry['label']}: {entry['variable']} = {_found(entry)}"]


def _no_break_even_lines(entries: Sequence[Mapping[str, Any]]) -> list[str]:
    def verdict(entry: Mapping[str, Any]) -> str:
        return (
            f"none in {entry['variable']} = {_span(entry['range'])} ({_WHY_NO_BREAK_EVEN[entry['status']]})"
        )

    return [
        f"  {alike[0]['label'] if len(alike) == 1 else f'each of {len(alike)} curves'}: {text}"
        for text, alike in list(grouped(entries, verdict).items())[:_MOST_LINES]
    ]
