"""The operations' part of report.html."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_operations import report
from qeccat_operations.point import JOB, Row
from qeccat_report import Html, Section, quantity, table

_COLUMNS = ["operation", "qubits", "cycles", "flows checked", "circuit distance", "decoder"]


@attrs.frozen(kw_only=True)
class Operations:
    """Each logical operation, with its checks and its failure rate."""

    order: ClassVar[int] = 65

    def sections(self, results: qc.Results) -> Iterator[Section]:
        if rows := results.get(JOB):
            listed = table([*_COLUMNS, "failure rate", "bit flips"], map(_cells, rows), rest=f"{JOB}.csv")
            yield Section(
                title="Logical operations",
                blocks=[listed, " ".join(report.explanations(rows))],
                assumptions=["an operation starts from a perfect encoding, and ends with a perfect round"],
                warnings=list(report.warnings(rows)),
            )


def _cells(row: Row) -> list[Html | str]:
    if row["status"] == "upper limit":
        rate = quantity(row["interval"][1], "bound", note="no failure; 95%")
    elif row["status"] == "exact":
        rate = quantity(row["failure_rate"], "exact")
    else:
        note = "" if row["failure_rate"] is not None else row["status"]
        rate = quantity(row["failure_rate"], "measured", interval=row["interval"], note=note)
    counts = [f"{row[key]:,}" for key in ("qubits", "cycles", "flows_checked")]
    checks = [report.distance_text(row), row["decoder"].get("name", "-")]
    return [row["label"], *counts, *checks, rate, quantity(row["bit_flips"] or None, "bound")]
