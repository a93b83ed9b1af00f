"""The few lines that close a run, and the wording that reports share."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qeccat_core.terminal import number, printable
from qeccat_estimate.meter import decoder_name
from qeccat_estimate.rows import MEASURED, OVER_BUDGET

_WIDTH = 79
_MOST_TOLD, _MOST_LISTED = 2, 4
_UNITS = ((365.25 * 86400, 3, "years"), (86400, 4, "days"), (3600, 1, "h"), (60, 2, "min"), (1, 0, "s"))


def wrapped(text: str) -> str:
    """Within 80 columns; later lines are indented."""
    indent = " " * (len(text) - len(text.lstrip()) + 2)
    return textwrap.fill(printable(text), _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def duration(seconds: float) -> str:
    size, _, unit = next(each for each in _UNITS if seconds >= each[0] * each[1])
    return f"{number(seconds / size)} {unit}"


def span(interval: Sequence[float] | None, between: str = " to ") -> str:
    return between.join(number(end, 2) for end in interval) if interval else "-"


def headline(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """The answer of the first few estimates; of one or two, also what their rates rest on."""
    lines = []
    for row in rows[:_MOST_LISTED]:
        lines.append(_answer(row))
        if len(rows) <= _MOST_TOLD:
            lines += [f"  {line}" for line in _grounds(row)]
    for caveat, count in Counter(row["factory_caveat"] for row in rows if row["factory_caveat"]).items():
        whose = "The factory" if count == len(rows) else f"In {count} of {len(rows)}, the factory"
        lines.append(f"{whose} was NOT simulated at this noise: its table is for {caveat}.")
    more = len(rows) - _MOST_LISTED
    warnings = len({warning for row in rows for warning in row["warnings"]})
    closing = [f"{more:,} more are in estimates.csv."] * (more > 0)
    closing += [f"Read the {warnings} warning{'s' * (warnings > 1)} before you quote a figure."] * bool(
        warnings
    )
    return [wrapped(line) for line in [*lines, " ".join(closing)] if line]


def _answer(row: Mapping[str, Any]) -> str:
    settings = ", ".join(
        f"{key.rpartition('.')[2]} = {number(value) if isinstance(value, float) else value}"
        for key, value in row["varied"].items()
        if key != "estimate.rates"
    )
    name = f"{row['algorithm']} on {row['label']}" + (f" ({settings})" if settings else "")
    if row["total_qubits"] is None:
        cause = row["infeasible"]["term"]
        return f"{name}: {row['status']}" + f" because of {cause}" * (cause != row["status"])
    over = ", over budget" * (row["status"] == OVER_BUDGET)
    cost = f"{row['total_qubits']:,} qubits, {duration(row['runtime_seconds'])}{over}"
    return f"{name}: {cost} ({row['rate_source']})"


def _grounds(row: Mapping[str, Any]) -> Iterator[str]:
    if row["total_qubits"] is None:
        yield f"To fix it: {row['infeasible']['fix']}"
        return
    photons = f", {number(row['mean_photons'])} photons" if row["mean_photons"] else ""
    chance = number(row["failure_probability"], 2)
    machine = f"d = {row['code_distance']}{photons}, {_factories(row['num_factories'])}"
    yield f"{machine}; the run fails with chance {chance}"
    interval = f" ({span(row['phase_flip_interval'])})" if row["phase_flip_interval"] else ""
    how = (
        f"measured with {decoder_name(row['decoder'])}" if row["rate_source"] == MEASURED else "not measured"
    )
    yield f"phase flips per cycle: {number(row['phase_flip_error'], 2)}{interval}, {how}"
    for each in [each for each in row["measurements"] if each["role"] == "turned down"][-2:]:
        rate = number(each["error_per_cycle"] or each["interval"][1], 2)
        at = f" at {number(each['mean_photons'])} photons" if each["mean_photons"] else ""
        allowed = number(each["allowed"], 2)
        yield f"turned down: d = {each['code_distance']}{at} has {rate}; the budget allows {allowed}"
    sources = {key: source for key, source in row["rate_sources"].items() if source and key != "phase_flips"}
    yield "; ".join(f"{key.replace('_', ' ')}: {source}" for key, source in sources.items())
    compared = {each["figure"]: each for each in row["comparisons"]}
    if "qubits" in compared:
        qubits, count, time = (compared[key]["published"] for key in ("qubits", "factories", "run time, s"))
        answer = f"{qubits:,} qubits, {duration(time)}, {_factories(count)}" if qubits else "infeasible"
        yield f"with published gates and factories: {answer}"
        yield "errors (published): " + ", ".join(
            f"{figure.removesuffix(' error')} {number(each['simulated'], 2)} ({number(each['published'], 2)})"
            for figure, each in compared.items()
            if figure.endswith("error") and each["simulated"] is not None
        )


def _factories(count: int) -> str:
    return "1 factory" if count == 1 else f"{count:,} factories"
