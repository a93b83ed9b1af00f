"""Estimates on the screen and as CSV."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import qeccat_core as qc
from qeccat_core.terminal import number, table
from qeccat_estimate.estimate import OVER_BUDGET, ROLES
from qeccat_estimate.evidence import EARLIER_RUN
from qeccat_estimate.headline import duration, headline, span, wrapped
from qeccat_estimate.laws import CARRIED
from qeccat_estimate.rows import MEASURED

Row = Mapping[str, Any]
Numbered = Sequence[tuple[int, Row]]

_MOST_ROWS = 60
_MOST_DETAILED = 12
_MOST_NOTES = 30
_MOST_FRONTIER = 6
_LISTS = ("frontier", "tradeoff", "measurements", "comparisons", "assumption_sources")
_FIT_COLUMNS = ("source", "label", "formula", "decades")


def write_tables(run: qc.Run) -> None:
    rows = run.results["estimates"]
    qc.write_csv(
        run.output("estimates.csv"),
        (
            {"row": at}
            | {key: value for key, value in row.items() if key not in _LISTS and not _empty_table(key, value)}
            | ({"fit": {key: row["fit"].get(key) for key in _FIT_COLUMNS}} if row["fit"] else {})
            for at, row in enumerate(rows, 1)
        ),
    )
    for key in ("frontier", "measurements", "comparisons"):
        lines = [
            {"row": at, "algorithm": row["algorithm"], "label": row["label"], "varied": row["varied"], **each}
            for at, row in enumerate(rows, 1)
            for each in row[key] or ()
        ]
        if lines:
            qc.write_csv(run.output(f"{key}.csv"), lines)


def _empty_table(key: str, value: Any) -> bool:
    """A table has a column for each of its keys, and needs none for its absence."""
    return value is None and key in (
        "expected_errors",
        "fit",
        "infeasible",
        "factory",
        "rate_sources",
        "decoder",
    )


def print_report(run: qc.Run, skipped: Sequence[str]) -> None:
    rows = run.results["estimates"]
    run.summary.extend(headline(rows))
    shown = list(enumerate(rows, 1))[:_MOST_ROWS]
    costed = [(at, row) for at, row in shown if row["total_qubits"] is not None]
    _notes(run, "The estimates assume", shown, "assumptions")
    if 0 < len(costed) <= _MOST_DETAILED:
        _print(run, _roles(costed))
        for at, row in costed:
            if row["frontier"]:
                _print(run, _frontier(at, row))
    if any(row["measurements"] for _, row in shown):
        _print(run, _measurements(shown))
    if any(row["comparisons"] for _, row in shown):
        _print(run, _comparisons(shown))
    _notes(run, "Warnings", shown, "warnings")
    by_algorithm: dict[str, list[tuple[int, Row]]] = defaultdict(list)
    for at, row in shown:
        by_algorithm[row["algorithm"]].append((at, row))
    for algorithm, group in by_algorithm.items():
        if len(_varied(group)) > 1:
            _print(run, _settings(group))
        _print(run, _totals(algorithm, group))
    refused: dict[str, list[int]] = defaultdict(list)
    for at, row in shown:
        if row["infeasible"]:
            refused[row["warnings"][0]].append(at)
    lines = [f"{_spans(numbers)}: {why}" for why, numbers in refused.items()][:_MOST_DETAILED]
    lines += [_fit_line(at, row) for at, row in costed if row["total_qubits_interval"]][:_MOST_DETAILED]
    lines += [f"Left out: {message}" for message in skipped]
    if len(rows) > len(shown):
        lines.append(f"{len(rows) - len(shown):,} more estimates are in estimates.csv.")
    for line in lines:
        _bullet(run, line)
    if lines:
        run.console.print()


def _print(run: qc.Run, item: Any) -> None:
    run.console.print(item)
    run.console.print()


def _totals(algorithm: str, rows: Numbered) -> Any:
    """One varied setting gets a column. To make room, a source that all rows share then goes in the title."""
    varied = _varied(rows)
    swept = varied if len(varied) == 1 else []
    sources = {_source(row) for _, row in rows} - {"-"}
    shared = sources.pop() if swept and len(sources) == 1 else None

    def cells(at: int, row: Row) -> list[Any]:
        start = [at, _name(row, varied), *(_value(row["varied"].get(key, "-")) for key in swept)]
        start += [] if shared else [_source(row)]
        if row["total_qubits"] is None:
            return [*start, "-", "-", row["status"], "-", "-"]
        return [
            *start,
            row["code_distance"],
            number(row["mean_photons"]),
            f"{row['total_qubits']:,}",
            duration(row["runtime_seconds"]),
            number(row["failure_probability"], 2) + " (!)" * (row["status"] == OVER_BUDGET),
        ]

    text = ["#", "architecture", *map(_short, swept), *([] if shared else ["rates"])]
    columns = [*text, "d", "photons", "qubits", "run time", "failure"]
    title = f"Estimates for {algorithm}" + (f" (rates: {shared})" if shared else "")
    return table(columns, itertools.starmap(cells, rows), title=title, left=len(text))


def _source(row: Row) -> str:
    source = MEASURED if row["rate_source"] == MEASURED else row["fit"]["source"] if row["fit"] else "-"
    return "earlier run" if source.startswith(EARLIER_RUN) else source


def _varied(rows: Numbered) -> list[str]:
    """Without estimate.rates, which the column of sources tells."""
    return list(dict.fromkeys(key for _, row in rows for key in row["varied"] if key != "estimate.rates"))


def _settings(rows: Numbered) -> Any:
    keys = _varied(rows)
    cells = ([at, *(_value(row["varied"].get(key, "-")) for key in keys)] for at, row in rows)
    return table(
        ["#", *(key.replace(".", ".\n", 1) for key in keys)], cells, title="Settings", left=1 + len(keys)
    )


def _name(row: Row, varied: Sequence[str]) -> str:
    """The architecture, with its own error rate or its family unless a column gives that."""
    words = [row["label"]]
    if row["physical_error_rate"] is not None and list(varied) not in (["architecture.p"], ["noise.p"]):
        words.append(f"p={_value(row['physical_error_rate'])}")
    if "family" in row["architecture"] and list(varied) != ["architecture.family"]:
        words.append(str(row["architecture"]["family"]))
    return " ".join(words)


def _short(key: str) -> str:
    return key.split(".", 1)[-1]


def _value(value: Any) -> str:
    return number(value, 4) if isinstance(value, float) else str(value)


def _roles(rows: Numbered) -> Any:
    has_gates = any("gates" in row["expected_errors"] for _, row in rows)
    causes = ["phase_flips", "bit_flips", "magic_states", *["gates"] * has_gates]

    def cells(at: int, row: Row) -> list[Any]:
        errors = (row["expected_errors"].get(cause) for cause in causes)
        qubits = (f"{row[f'{role}_qubits']:,}" for role in ROLES)
        return [at, *qubits, f"{row['num_factories']:,}", *(number(each, 2) for each in errors)]

    columns = ["#", *ROLES, "fac-\ntories", *(cause.replace("_", "\n") for cause in causes)]
    return table(
        columns, itertools.starmap(cells, rows), title="Qubits by role, and expected errors by cause"
    )


def _measurements(rows: Numbered) -> Any:
    cells = [
        [
            at,
            each["role"],
            each["code_distance"],
            number(each["mean_photons"]),
            number(each["error_per_cycle"], 2) if each["status"] == MEASURED else each["status"],
            span(each["interval"], ".."),
            number(each["allowed"], 2),
            number(each["predicted"], 2),
        ]
        for at, row in rows
        for each in row["measurements"]
    ]
    columns = ["#", "design", "d", "photons", "measured", "95% interval", "allowed", "the fit"]
    return table(columns, cells, title="The code's errors per cycle per logical qubit, by splitting", left=2)


def _comparisons(rows: Numbered) -> Any:
    def shown(value: float | None) -> str:
        return f"{value:,}" if isinstance(value, int) else number(value)

    cells = [
        [
            at,
            each["figure"],
            each["note"],
            shown(each["published"]),
            shown(each["simulated"]),
            span(each["interval"], ".."),
        ]
        for at, row in rows
        for each in row["comparisons"]
    ]
    columns = ["#", "figure", "published for", "published", "simulated", "95% interval"]
    return table(columns, cells, title="Gates and factories, as published and as simulated", left=3)


def _frontier(at: int, row: Row) -> Any:
    points = row["frontier"]
    picks = sorted({round(step * (len(points) - 1) / (_MOST_FRONTIER - 1)) for step in range(_MOST_FRONTIER)})
    cells = [
        [
            f"{point['total_qubits']:,}",
            duration(point["runtime_seconds"]),
            f"{point['num_factories']:,}",
            point["code_distance"],
            number(point["failure_probability"], 2),
        ]
        for point in (points[pick] for pick in picks)
    ]
    title = f"Frontier of #{at}: {len(picks)} of {len(points)} designs"
    return table(["qubits", "run time", "factories", "d", "failure"], cells, title=title, left=0)


def _fit_line(at: int, row: Row) -> str:
    low, high = row["total_qubits_interval"]
    qubits = f"{low:,} or more" if high is None else f"{low:,}" if low == high else f"{low:,} to {high:,}"
    decades = row["fit"] and row["fit"]["decades"]
    reach = f"extrapolated {decades:.1f} decades" if decades else "within its measured rates"
    whose = "the carried fit" if row["fit"]["source"] == CARRIED else "your fit"
    return f"#{at}: {whose}, {reach}; its 95% band gives {qubits} qubits."


def _notes(run: qc.Run, title: str, rows: Numbered, key: str) -> None:
    """Each note once, with the rows that it concerns."""
    concerned: dict[str, list[int]] = defaultdict(list)
    for at, row in rows:
        for note in row[key][key == "warnings" and bool(row["infeasible"]) :]:  # that one ends the report
            concerned[note].append(at)
    notes = list(concerned.items())
    if len(notes) > _MOST_NOTES:
        notes.sort(key=lambda note: -len(note[1]))
    if notes:
        run.console.print(title, style="bold")
    for note, numbers in notes[:_MOST_NOTES]:
        which = "" if len(numbers) == len(rows) else f"{_spans(numbers)}: "
        _bullet(run, which + note)
    if len(notes) > _MOST_NOTES:
        run.console.print(f"- {len(notes) - _MOST_NOTES} more are in estimates.csv")
    if notes:
        run.console.print()


def _bullet(run: qc.Run, text: str) -> None:
    run.console.print(wrapped(f"- {text}"))


def _spans(numbers: Sequence[int]) -> str:
    """'#1-3, 7'."""
    runs = [
        [at for _, at in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return "#" + ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
