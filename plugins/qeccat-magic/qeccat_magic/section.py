"""The factories' part of report.html."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_magic import report
from qeccat_report import Html, Section, quantity, table

_COLUMNS = ["factory", "error", "published", "acceptance", "published", "one attempt", "qubits"]


@attrs.frozen(kw_only=True)
class Factories:
    """Each simulated factory, beside the published figures for the same design and noise."""

    order: ClassVar[int] = 66

    def sections(self, results: qc.Results) -> Iterator[Section]:
        if rows := results.get("factories"):
            listed = table(_COLUMNS, [line for row in rows for line in _lines(row)], rest="factories.csv")
            sources = dict.fromkeys(row["published"]["source"] for row in rows if row["published"])
            credit = f" The published figures are from {qc.listing(sources)}." * bool(sources)
            yield Section(
                title="Magic-state factories",
                blocks=[listed, f"The error is of a kept state.{credit}"],
                assumptions=list(dict.fromkeys(note for row in rows for note in row["notes"])),
                warnings=report.warnings_of(rows),
            )


def _lines(row: report.Row) -> Iterator[list[Html | str]]:
    yield _cells(report.name_of(row), row, row["published"] or {})
    if row["full_circuit"]:
        yield _cells("the full circuit", row["full_circuit"], {})


def _cells(name: str, row: report.Row, paper: report.Row) -> list[Html | str]:
    def figure(value: float | None, interval: list[float] | None) -> Html:
        if value is None:
            return quantity(None, "measured", note=row["status"])
        if row["method"] == "exact sum" and interval and interval[1] - interval[0] <= 1e-3 * value:
            return quantity(value, "exact")
        return quantity(value, "measured", interval=interval)

    is_bound = row["status"] == "upper limit"
    return [
        name,
        quantity(row["interval"][1], "bound") if is_bound else figure(row["error"], row["interval"]),
        quantity(paper.get("error"), "published"),
        figure(row["acceptance"], row["acceptance_interval"]),
        quantity(paper.get("acceptance"), "published"),
        report.time_of(row),
        f"{row['qubits']:,}",
    ]
