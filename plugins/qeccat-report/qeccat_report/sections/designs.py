"""Memories that meet a target, cheapest first, and those that were turned down."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report.markup import Cell, Html, cards, heading, number, quantity, table, tag
from qeccat_report.plots import Mark, Series, plot
from qeccat_report.protocol import Note, Section
from qeccat_report.scales import Axis
from qeccat_report.sections.values import LABELS, PER_CYCLE, Row, mark, settings

_MOST_PANELS = 4
_MEETS = "meets"


@attrs.frozen
class Designs:
    """The cheapest memory that meets the target of [design], and every other that was tried."""

    order: ClassVar[int] = 60
    shows: ClassVar[tuple[str, ...]] = ("rejected_designs",)

    def sections(self, results: qc.Results) -> Iterator[Section]:
        rows = [*results.get("designs", ()), *results.get("rejected_designs", ())]
        if not rows:
            return
        questions: dict[tuple[int, float], list[Row]] = {}
        for row in rows:
            questions.setdefault((row.logical_qubits, row.target), []).append(row)
        groups = list(questions.values())[:_MOST_PANELS]
        more = [f"{len(questions) - len(groups):,} more targets are in the table."] * (
            len(groups) < len(questions)
        )
        numbered = list(enumerate(rows, 1))
        yield Section(
            title="Designs",
            answer=[*map(_panel, groups), *more],
            blocks=[*(figure for group in groups for figure in _figure(group)), _table(numbered)],
            assumptions=[
                Note(text, "qeccat's model", at) for at, row in numbered for text in row.assumptions
            ],
            warnings=[Note(text, row=at) for at, row in numbered for text in row.warnings],
        )


def _several(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _question(row: Row) -> str:
    return (
        f"{_several(row.logical_qubits, 'logical qubit')}, each below {number(row.target)} errors per cycle"
    )


def _is_partial(row: Row) -> bool:
    """A design that misses in one basis is not measured in the other."""
    return row.status == "misses" and (row.phase_flip_error is None) != (row.bit_flip_error is None)


def _error(row: Row) -> Html:
    measured = row.rate_source == "measured"
    alone = "bit flips alone" if row.phase_flip_error is None else "phase flips alone"
    if any(each.status == "upper limit" for each in row.get("measurements", ())) and row.status != "misses":
        return quantity(row.interval[1], "bound", note="95%; no failures in one basis")
    return quantity(
        row.error_per_cycle,
        LABELS.get(row.rate_source, "computed"),
        interval=row.interval if measured else None,
        note=alone * _is_partial(row),
    )


def _panel(rows: Sequence[Row]) -> Html:
    best, title = rows[0], tag("h3", _question(rows[0]))
    if best.status != _MEETS:
        verdict = tag(
            "p", f"None of the {len(rows):,} designs is shown to meet the target", class_="headline"
        )
        return tag(
            "article", title, verdict, tag("p", "The table below has the reason for each."), class_="refused"
        )
    headline = tag("p", tag("b", best.total_qubits), " physical qubits", class_="headline")
    block = f"{_several(best.blocks, 'block')} of n = {best.n:,}, k = {best.k:,}, with ancillas"
    figures = [
        ("Physical qubits", quantity(best.total_qubits, "exact", note=block)),
        (PER_CYCLE.capitalize(), _error(best)),
    ]
    if best.bit_flip_error is not None:
        kind = "measured" if best.bit_flip_source == "measured" else "bound"
        figures.append(("Of which bit flips", quantity(best.bit_flip_error, kind)))
    unsure = sum(row.status == "undecided" and row.total_qubits < best.total_qubits for row in rows)
    told = f"{settings(best.code)} under {settings(best.noise)}."
    told += f" {_several(unsure, 'undecided design')} with fewer qubits may meet it too." * bool(unsure)
    return tag("article", title, headline, tag("p", told), cards(figures))


def _figure(rows: Sequence[Row]) -> list[Html]:
    marks: dict[str, list[Mark]] = {}
    for row in sorted(rows, key=lambda row: row.total_qubits):
        if row.error_per_cycle is not None:
            label = f"{row.status} ({LABELS.get(row.rate_source)}{', in part' * _is_partial(row)})"
            marks.setdefault(label, []).append(mark(row.total_qubits, row.error_per_cycle, row.interval))
    if not marks:
        return []
    series = [Series(label=label, points=points) for label, points in sorted(marks.items())]
    sizes, best = [point.x for points in marks.values() for point in points], rows[0]
    target = [Mark(0.9 * min(sizes), best.target), Mark(1.1 * max(sizes), best.target)]
    series.append(Series(label="target", curve=target, dashed=True, colour=-1))
    if best.status == _MEETS:
        series.append(
            Series(
                label="cheapest",
                points=[Mark(best.total_qubits, best.error_per_cycle)],
                shape="ring",
                colour=-1,
            )
        )
    x, y = Axis("physical qubits", True), Axis(PER_CYCLE, True)
    return [plot(series, x=x, y=y, title=_question(best), caption="Bars are 95% intervals.")]


def _table(numbered: Sequence[tuple[int, Row]]) -> Html:
    several = len({(row.logical_qubits, row.target) for _, row in numbered}) > 1
    columns: list[Cell] = [
        "#",
        "design",
        "logical qubits",
        "target",
        heading("physical qubits", "exact"),
        PER_CYCLE,
        "verdict",
    ]
    rows = (
        [at, row.label, *([row.logical_qubits, row.target] if several else [None, None])]
        + [row.total_qubits, _error(row), f"{row.status}: {row.reason}"]
        for at, row in numbered
    )
    return table(columns, rows)
