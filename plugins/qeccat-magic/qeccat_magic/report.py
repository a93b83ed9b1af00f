"""Simulated factories in the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import qeccat_core as qc
from qeccat_core import terminal
from qeccat_core.terminal import number

Row = Mapping[str, Any]  # one of `factories` in the results

_SUMMARY_ROWS = 6  # of two lines each


def print_factories(run: qc.Run, rows: Sequence[Row]) -> None:
    """A table for each factory and noise, with the published figures under ours."""
    columns = ["design", "error", "95%", "acceptance", "95%", "time", "qubits"]
    for title in dict.fromkeys(map(_title, rows)):
        lines = [line for row in rows if _title(row) == title for line in _lines(row)]
        run.console.print(terminal.table(columns, lines, title=title))
        run.console.print()
    run.console.print("The error is of a kept state, and the time is of one attempt.")
    for note in dict.fromkeys(note for row in rows for note in row["notes"]):
        run.console.print(terminal.printable(f"Note: {note}."))
    for warning in warnings_of(rows):
        run.console.print(terminal.printable(f"Warning: {warning}."), style="yellow")
    run.summary += _summary(rows)


def warnings_of(rows: Sequence[Row]) -> list[str]:
    """Each warning once, with the rows that have it unless all do."""
    found = sorted({(text, name_of(row)) for row in rows for text in row["warnings"]})
    grouped = {text: [name for _, name in group] for text, group in groupby(found, lambda pair: pair[0])}
    return [text if len(names) > 2 else f"{' and '.join(names)}: {text}" for text, names in grouped.items()]


def time_of(row: Row) -> str:
    """Of one attempt: in seconds if the step's time is known."""
    if row["seconds"] is None:
        return f"{row['steps']} steps"
    scale, unit = next(
        (s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if row["seconds"] >= s or u == "µs"
    )
    return f"{number(row['seconds'] / scale)} {unit}"


def name_of(row: Row) -> str:
    """The factory, its noise and its design."""
    return f"{_title(row)}, {row['design']}"


def _title(row: Row) -> str:
    return f"{row['label']} at {row['noise_label']}"


def _error(row: Row) -> str:
    if row["error"] is None:
        return row["status"]
    return f"< {number(row['interval'][1], 2)}" if row["status"] == "upper limit" else number(row["error"], 2)


def _reach(value: float | None, interval: Sequence[float] | None, exact: bool) -> str:
    """The farther end of the interval, as a share of the value."""
    if not value or interval is None:
        return ""
    share = 100 * max(interval[1] - value, value - interval[0]) / value
    if share < 0.1:
        return "exact" if exact else "±0.1%"
    return f"±{share:.1f}%" if share < 1 else f"±{share:.0f}%"


def _figures(row: Row) -> list[str]:
    exact = row["method"] == "exact sum"
    return [
        _error(row),
        "" if row["status"] == "upper limit" else _reach(row["error"], row["interval"], exact),
        number(row["acceptance"]),
        _reach(row["acceptance"], row["acceptance_interval"], exact),
        time_of(row),
        f"{row['qubits']:,}",
    ]


def _lines(row: Row) -> Iterator[list[str]]:
    yield [row["design"], *_figures(row)]
    if row["full_circuit"]:
        yield ["  full circuit", *_figures(row["full_circuit"])]
    if paper := row["published"]:
        yield ["  published", number(paper["error"]), "", number(paper["acceptance"]), "", "", ""]


def _summary(rows: Sequence[Row]) -> list[Any]:
    lines = [
        [name_of(row), " ".join(_figures(row)[:2]), number(row["acceptance"]), *_figures(row)[4:]]
        for row in rows[:_SUMMARY_ROWS]
    ]
    parts: list[Any] = [terminal.table(["factory", "error", "accepts", "time", "qubits"], lines)]
    if len(rows) > _SUMMARY_ROWS:
        parts.append(f"{len(rows) - _SUMMARY_ROWS:,} more are in factories.csv.")
    if any(row["full_circuit"] for row in rows):
        parts.append("A stand-in accepts too often; the report has the full circuit beside it.")
    if count := len(warnings_of(rows)):
        parts.append(f"The factories have {count} warning{'s' * (count > 1)}.")
    return parts
