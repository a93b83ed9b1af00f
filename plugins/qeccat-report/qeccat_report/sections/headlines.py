"""The answer of a run with estimates: a panel for each of a few, or else a table."""

from collections.abc import Sequence

from qeccat_report.markup import (
    Cell,
    Html,
    cards,
    duration,
    heading,
    number,
    quantity,
    table,
    tag,
)
from qeccat_report.plots import Mark, Series, plot
from qeccat_report.scales import Axis
from qeccat_report.sections.operating import code_rate, source_of
from qeccat_report.sections.values import Row, settings

_MOST_PANELS = 3
_SOURCES = {"measured": "a measured", "fit": "a fitted", "published": "a published", "formula": "a formula's"}

Named = Sequence[tuple[str, Row]]


def answer(named: Named) -> list[Html]:
    if len(named) <= _MOST_PANELS:
        return [_panel(name, row) for name, row in named]
    return [_overview(named), *_sweep([row for _, row in named])]


def _qubits(row: Row, kind: str | None) -> Html:
    interval = row.total_qubits_interval
    return quantity(
        row.total_qubits, kind, interval=interval if interval and len(set(interval)) > 1 else None
    )


def _failure(row: Row, kind: str | None) -> Html:
    high = row.get("failure_probability_high")
    note = f"up to {number(high)} at 95%; " if high else ""
    return quantity(row.failure_probability, kind, note=f"{note}budget {number(row.error_budget)}")


def _panel(name: str, row: Row) -> Html:
    if row.infeasible:
        why = row.infeasible
        verdict = (
            "Not costed: data are lacking" if row.status == "no fit" else f"Infeasible because of {why.term}"
        )
        parts = tag("p", verdict, class_="headline"), tag("p", f"The reason: {why.reason}.")
        return tag("article", tag("h3", name), *parts, tag("p", f"To fix it: {why.fix}."), class_="refused")
    headline = tag(
        "p",
        tag("b", row.total_qubits),
        " physical qubits for ",
        tag("b", duration(row.runtime_seconds)),
        class_="headline",
    )
    photons = f", {number(row.mean_photons)} photons" if row.mean_photons else ""
    factories = "factory" if row.num_factories == 1 else "factories"
    design = (
        f"Distance {row.code_distance}{photons}, {row.num_factories:,} {factories}; "
        f"computed from {_SOURCES.get(source_of(row), 'an')} error rate."
    )
    over = row.status != "feasible"
    design += f" It is {row.status}: this machine would not run the algorithm." * over
    counts = row.counts
    kind = "published" if counts.confidence == "published" else "assumed"
    gates = [("toffolis", "Toffolis"), ("t_gates", "T gates"), ("rotations", "rotations")]
    listed = ", ".join(f"{number(counts[key])} {words}" for key, words in gates if counts.get(key))
    figures = [
        ("Physical qubits", _qubits(row, "computed")),
        ("Chance that the run fails", _failure(row, "computed")),
        ("Phase flips per cycle per logical qubit", code_rate(row)),
        ("Logical qubits", quantity(counts.logical_qubits, kind, note=listed)),
    ]
    return tag(
        "article",
        tag("h3", name),
        headline,
        tag("p", design),
        cards(figures),
        class_="refused" if over else None,
    )


def _overview(named: Named) -> Html:
    def cells(name: str, row: Row) -> list[Cell]:
        if row.total_qubits is None:
            cause = f"because of {row.infeasible.term}" * (row.status == "infeasible")
            status = tag("span", row.status, tag("span", cause, class_="aside"), class_="bad")
            return [name, status, *[None] * 5]
        flag = [tag("span", row.status, class_="bad aside")] * (row.status != "feasible")
        qubits = tag("b", _qubits(row, None), *flag)
        costs: list[Cell] = [qubits, duration(row.runtime_seconds), _failure(row, None)]
        return [name, *costs, row.code_distance, row.mean_photons, code_rate(row)]

    computed = (heading(text, "computed") for text in ("physical qubits", "run time", "chance of failure"))
    feasible = sum(row.status == "feasible" for _, row in named)
    return table(
        ["estimate", *computed, "distance", "photons", "phase flips per cycle per logical qubit"],
        (cells(*each) for each in named),
        caption=f"{feasible:,} of {len(named):,} estimates are feasible.",
        rest="estimates.csv",
    )


def _sweep(rows: Sequence[Row]) -> list[Html]:
    """The qubits against the swept number that takes the most values."""
    swept: dict[str, set[float]] = {}
    for row in rows:
        for key, value in row.varied.items():
            swept.setdefault(key, set()).update([value] if type(value) in (int, float) else [])
    key = max(swept, key=lambda key: len(swept[key]), default="")
    if len(swept.get(key, ())) < 3:
        return []
    lines: dict[str, list[Mark]] = {}
    for row in rows:
        if row.status == "feasible" and type(row.varied.get(key)) in (int, float):
            rest = settings({name: value for name, value in row.varied.items() if name != key})
            label = f"{row.algorithm} on {row.label} {rest}".strip()
            lines.setdefault(label, []).append(
                Mark(row.varied[key], row.total_qubits, *row.total_qubits_interval or ())
            )
    series = [
        Series(label=label, points=sorted(marks, key=lambda m: m.x), line=True)
        for label, marks in lines.items()
    ]
    x = Axis(key, log=0 < 10 * min(swept[key]) <= max(swept[key]))
    caption = "The feasible estimates, computed as in the table."
    return [plot(series, x=x, y=Axis("physical qubits", log=True), caption=caption)] if series else []
