"""Estimates: the answer, the qubits by role, the error budget by cause, and the frontier."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report.charts import bars
from qeccat_report.markup import (
    Cell,
    Html,
    badge,
    heading,
    number,
    quantity,
    side_by_side,
    table,
    tag,
)
from qeccat_report.plots import Mark, Series, plot
from qeccat_report.protocol import Block, Note, Section
from qeccat_report.scales import Axis
from qeccat_report.sections import headlines, operating
from qeccat_report.sections.headlines import Named
from qeccat_report.sections.operating import source_of
from qeccat_report.sections.values import LABELS, Row, settings, shown

_MOST_DRAWN = 6
_ROLES = ("data", "syndrome", "routing", "factory")


@attrs.frozen
class Estimates:
    """The qubits and the time of each estimate, by role and by cause, with the rates that they rest on."""

    order: ClassVar[int] = 10

    def sections(self, results: qc.Results) -> Iterator[Section]:
        rows = results.get("estimates")
        if not rows:
            return
        named = [(_name(at, row, len(rows)), row) for at, row in enumerate(rows, 1)]
        costed = [(name, row) for name, row in named if row.total_qubits is not None]
        numbered = list(enumerate(rows, 1))
        yield Section(
            title="Estimate",
            answer=headlines.answer(named),
            assumptions=[Note(*note, at) for at, row in numbered for note in _assumptions(row)],
            warnings=[Note(text, row=at) for at, row in numbered for text in row.warnings],
        )
        if costed:
            yield Section(title="Qubits by role", blocks=_roles(costed))
            yield Section(title="Error budget by cause", blocks=_budget(costed))
        if compared := [(name, each) for name, row in costed for each in row.get("comparisons") or ()]:
            yield Section(title="Gates and factories, published and simulated", blocks=[_compared(compared)])
        drawn = (costed or named)[:_MOST_DRAWN]
        rates = [block for name, row in drawn for block in operating.blocks(name, row, results)]
        more = [f"The first {_MOST_DRAWN} estimates are drawn."] * (len(costed) > _MOST_DRAWN and bool(rates))
        yield Section(title="Measured points, fit and operating point", blocks=[*rates, *more])
        if costed:
            yield Section(title="Frontier of qubits against time", blocks=_frontier(costed))


def _name(at: int, row: Row, count: int) -> str:
    told = {key.removeprefix("noise."): value for key, value in row.varied.items() if key != "estimate.rates"}
    varied = f" ({settings(told)})" * bool(told)
    return f"{at}. " * (count > 1) + f"{row.algorithm} on {row.label}{varied}"


def _roles(costed: Named) -> list[Block]:
    if len(costed) > _MOST_DRAWN:
        columns: list[Cell] = ["estimate", *(heading(role, "computed") for role in (*_ROLES, "total"))]
        rows = ([name, *(row[f"{role}_qubits"] for role in (*_ROLES, "total"))] for name, row in costed)
        return [table(columns, rows, caption="Physical qubits.", rest="estimates.csv")]
    return [
        side_by_side(
            bars(
                [(role, row[f"{role}_qubits"]) for role in _ROLES],
                title=name,
                caption=tag(
                    "span",
                    f"{row.total_qubits:,} physical qubits ",
                    badge("computed"),
                    f" Each factory: {row.factory_design}." * bool(row.num_factories),
                ),
            )
            for name, row in costed
        )
    ]


def _compared(compared: Named) -> Html:
    def cells(name: str, each: Row) -> list[Cell]:
        is_sampled = each.interval is not None
        published = quantity(each.published, "published" if each.is_quoted else "computed", note=each.note)
        simulated = quantity(each.simulated, "measured" if is_sampled else "computed", interval=each.interval)
        return [name, each.figure, published, "not simulated" if each.simulated is None else simulated]

    rows = (cells(*each) for each in compared)
    return table(["estimate", "figure", "as published", "as simulated"], rows, rest="comparisons.csv")


def _cause_label(row: Row, cause: str) -> str:
    sources = row.get("rate_sources") or {"phase_flips": source_of(row)}
    source = sources.get("factory" if cause == "magic_states" else cause)
    return "bound" if cause == "synthesis" else LABELS.get(source or "", "computed")


def _budget(costed: Named) -> list[Block]:
    def allowed(row: Row) -> float:
        return -math.log1p(-row.error_budget)

    def cause(row: Row, key: str) -> Html:
        return quantity(row.expected_errors.get(key), _cause_label(row, key))

    told = (
        "The errors expected in the whole run, each labelled by the rate behind it. "
        "The run fails with the chance 1 − exp(−their sum)."
    )
    if len(costed) > _MOST_DRAWN:
        causes = list(dict.fromkeys(key for _, row in costed for key in row.expected_errors))
        rows: Iterator[list[Cell]] = (
            [name, *(cause(row, key) for key in causes), allowed(row)] for name, row in costed
        )
        columns: list[Cell] = [
            "estimate",
            *(key.replace("_", " ") for key in causes),
            heading("allowed", "assumed"),
        ]
        return [told, table(columns, rows, rest="estimates.csv")]
    charts = (
        bars(
            [
                (heading(key.replace("_", " "), _cause_label(row, key)), errors)
                for key, errors in row.expected_errors.items()
            ],
            title=name,
            whole=allowed(row),
            caption=f"A budget of {number(row.error_budget)} allows {number(allowed(row))} errors, "
            "which is 100% here.",
        )
        for name, row in costed
    )
    return [told, side_by_side(charts)]


def _frontier(costed: Named) -> list[Block]:
    fronts = [
        (name, row, front) for name, row in costed if (front := row.get("tradeoff") or row.get("frontier"))
    ]
    if not fronts:
        return ["These results hold no frontier. Set frontier = true in [estimate] to have one."]
    longest = max(point.runtime_seconds for _, _, front in fronts for point in front)
    units = (("days", 86400), ("hours", 3600), ("seconds", 1))
    unit, size = next((each for each in units if longest >= 10 * each[1]), units[-1])

    def marks(points: Sequence[Row]) -> list[Mark]:
        return [Mark(point.runtime_seconds / size, point.total_qubits) for point in points]

    fronts = fronts[: 2 * _MOST_DRAWN]
    series = [Series(label=name, points=marks(front), line=True) for name, _, front in fronts]
    series.append(
        Series(label="chosen", points=marks([row for _, row, _ in fronts]), shape="ring", colour=-1)
    )
    caption = "Designs within the budget that no other beats in both qubits and time. All are computed."
    if any(row.objective == "volume" for _, row, _ in fronts):
        caption += " The objective also weighs photons and retries, so the chosen one may lie above them."
    if any(source_of(row) == "measured" for _, row, _ in fronts):
        caption += " Only the designs listed as measured have a measured rate; the others rest on the fit."
    caption += f" {len(fronts)} of {len(costed):,} estimates are drawn." * (len(fronts) < len(costed))
    return [
        plot(series, x=Axis(f"run time ({unit})", True), y=Axis("physical qubits", True), caption=caption)
    ]


def _assumptions(row: Row) -> Iterator[tuple[str, str]]:
    """Results of the first release have no sources, but some of their assumptions cite one."""
    sources = {each.text: each.source for each in row.get("assumption_sources") or ()}
    for text in row.assumptions:
        cited = re.search(r"source: (.*)|([^(;]*arXiv:[\w./-]*\w)", text)
        yield text, sources.get(text) or (cited[cited.lastindex or 0].strip() if cited else "qeccat's model")
    if row.noise:  # an architecture derives the two loss rates from its own clock, and says so
        keys = [key for key in row.noise if key not in ("kappa_1", "kappa_2")]
        yield f"the noise is {settings(row.noise, keys)}", "the experiment, and its defaults"
    yield f"the objective is {shown(row.objective)}", "the experiment, and its defaults"
