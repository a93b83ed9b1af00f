"""A search's part of report.html."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report import Axis, Html, Mark, Note, Section, Series, heading, plot, quantity, table
from qeccat_search import wording
from qeccat_search.wording import Row

_PER_CYCLE = "error per cycle and logical qubit"


@attrs.frozen(kw_only=True)
class SearchSection:
    """The frontier of a search, its stages, and the confirmation of its winner."""

    order: ClassVar[int] = 55

    def sections(self, results: qc.Results) -> Iterator[Section]:
        if not (search := results.get("search")):
            return
        stages = [[wording.STAGES[each.stage], each.codes] for each in search.stages]
        stages[2:2] = [[f"dropped: {each.reason}", each.codes] for each in search.dropped]
        yield Section(
            title="Search",
            answer=[f"{wording.question(search)}. {wording.conclusion(search)}"],
            blocks=[*_figure(search), *_frontier(search), *_fresh(search), table(["stage", "codes"], stages)],
            assumptions=[Note(text, "qeccat's model") for text in wording.ASSUMPTIONS],
            warnings=search.warnings,
        )


def _rate(value: float | None, interval: list[float] | None) -> Html:
    if interval and not value:
        return quantity(interval[1], "bound", note="95%; no failures")
    return quantity(value, "measured", interval=interval)


def _figure(search: Row) -> Iterator[Html]:
    if not (rows := [row for row in search["frontier"] if row["interval"]]):
        return
    series = [
        Series(label=label, points=marks)
        for label, fresh in (("measured during the search", False), ("measured with fresh seeds", True))
        if (marks := [_mark(row) for row in rows if row["fresh_seeds"] == fresh])
    ]
    target = search["limits"]["error_per_cycle"]
    line = [Mark(0.95 * rows[0]["total_qubits"], target), Mark(1.05 * rows[-1]["total_qubits"], target)]
    series.append(Series(label="target", curve=line, dashed=True, colour=-1))
    caption = "Bars are 95% intervals. Bit flips are included."
    yield plot(series, x=Axis("physical qubits"), y=Axis(_PER_CYCLE, True), caption=caption)


def _mark(row: Row) -> Mark:
    low, high = row["interval"]
    return Mark(row["total_qubits"], row["error_per_cycle"], low if row["error_per_cycle"] else None, high)


def _frontier(search: Row) -> Iterator[Html]:
    if search["frontier"]:
        columns: list[Html | str] = ["name", heading("code", "exact"), heading("physical qubits", "exact")]
        cells = [
            [row["name"], wording.parameters(row), row["total_qubits"], row["mean_photons"]]
            + [_rate(row["error_per_cycle"], row["interval"]), row["verdict"]]
            for row in search["frontier"]
        ]
        caption = "The frontier. Each code has files that begin with its name."
        yield table([*columns, "photons", _PER_CYCLE, "verdict"], cells, caption=caption, rest="search.csv")


def _fresh(search: Row) -> Iterator[Html]:
    cells = [
        [each["method"]["name"], each["noise_factor"], each["shots"]]
        + [_rate(each["simulated_per_cycle"], each["simulated_interval"])]
        for each in wording.confirmations(search)
    ]
    if cells:
        caption = f"{search['winner']} with fresh seeds, before any bound on bit flips is added."
        yield table(["method", "noise times", "shots", _PER_CYCLE], cells, caption=caption)
