"""Estimates on the screen and as CSV."""

import itertools
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import qeccat_core as qc
from qeccat_core.terminal import number, printable, table
from qeccat_estimate.estimate import OVER_BUDGET, ROLES
from qeccat_estimate.evidence import EARLIER_RUN

Row = Mapping[str, Any]
Numbered = Sequence[tuple[int, Row]]

_MOST_ROWS = 60
_MOST_DETAILED = 12
_MOST_NOTES = 30
_MOST_FRONTIER = 6
_UNITS = ((365.25 * 86400, 3, "years"), (86400, 4, "days"), (3600, 1, "h"), (60, 2, "min"), (1, 0, "s"))


def write_tables(run: qc.Run) -> None:
    rows = run.results["estimates"]
    qc.write_csv(
        run.output("estimates.csv"),
        (
            {"row": at}
            | {key: value for key, value in row.items() if key != "frontier" and not _empty_table(key, value)}
            for at, row in enumerate(rows, 1)
        ),
    )
    frontier = [
        {"row": at, "algorithm": row["algorithm"], "label": row["label"], "varied": row["varied"], **point}
        for at, row in enumerate(rows, 1)
        for point in row["frontier"] or ()
    ]
    if frontier:
        qc.write_csv(run.output("frontier.csv"), frontier)


def _empty_table(key: str, value: Any) -> bool:
    """A table has a column for each of its keys, and needs none for its absence."""
    return value is None and key in ("expected_errors", "fit", "infeasible", "factory")


def print_report(run: qc.Run, skipped: Sequence[str]) -> None:
    if run.console.quiet:
        return
    rows = run.results["estimates"]
    shown = list(enumerate(rows, 1))[:_MOST_ROWS]
    costed = [(at, row) for at, row in shown if row["total_qubits"] is not None]
    _notes(run, "The estimates assume", shown, "assumptions")
    if 0 < len(costed) <= _MOST_DETAILED:
        _print(run, _roles(costed))
        for at, row in costed:
            if row["frontier"]:
                _print(run, _frontier(at, row))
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
    """One varied setting gets a column. To make room, a fit that all rows share then goes in the title."""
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
            _duration(row["runtime_seconds"]),
            number(row["failure_probability"], 2) + " (!)" * (row["status"] == OVER_BUDGET),
        ]

    text = ["#", "architecture", *map(_short, swept), *([] if shared else ["fit"])]
    columns = [*text, "d", "photons", "qubits", "run time", "failure"]
    title = f"Estimates for {algorithm}" + (f" (fit: {shared})" if shared else "")
    return table(columns, itertools.starmap(cells, rows), title=title, left=len(text))


def _source(row: Row) -> str:
    source = row["fit"]["source"] if row["fit"] else "-"
    return "earlier run" if source.startswith(EARLIER_RUN) else source


def _varied(rows: Numbered) -> list[str]:
    return list(dict.fromkeys(key for _, row in rows for key in row["varied"]))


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
    def cells(at: int, row: Row) -> list[Any]:
        errors = (row["expected_errors"][cause] for cause in ("phase_flips", "bit_flips", "magic_states"))
        qubits = (f"{row[f'{role}_qubits']:,}" for role in ROLES)
        return [at, *qubits, f"{row['num_factories']:,}", *(number(each, 2) for each in errors)]

    columns = ["#", *ROLES, "fac-\ntories", "phase\nflips", "bit\nflips", "magic\nstates"]
    return table(
        columns, itertools.starmap(cells, rows), title="Qubits by role, and expected errors by cause"
    )


def _frontier(at: int, row: Row) -> Any:
    points = row["frontier"]
    picks = sorted({round(step * (len(points) - 1) / (_MOST_FRONTIER - 1)) for step in range(_MOST_FRONTIER)})
    cells = [
        [
            f"{point['total_qubits']:,}",
            _duration(point["runtime_seconds"]),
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
    span = f"{low:,} or more" if high is None else f"{low:,}" if low == high else f"{low:,} to {high:,}"
    decades = row["fit"] and row["fit"]["decades"]
    reach = f"extrapolated {decades:.1f} decades" if decades else "within its measured rates"
    return f"#{at}: your fit, {reach}; its 95% band gives {span} qubits."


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
    width = max(run.console.width - 1, 20)
    wrapper = textwrap.TextWrapper(width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
    run.console.print(wrapper.fill(printable(text)))


def _spans(numbers: Sequence[int]) -> str:
    """'#1-3, 7'."""
    runs = [
        [at for _, at in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return "#" + ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _duration(seconds: float) -> str:
    size, _, unit = next(each for each in _UNITS if seconds >= each[0] * each[1])
    return f"{number(seconds / size)} {unit}"
