"""The budgets' part of report.html."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_budget import report
from qeccat_budget.point import JOB, Row
from qeccat_report import Html, Section, Site, bars, chip_map, heading, quantity, table


@attrs.frozen(kw_only=True)
class Budgets:
    """What each kind of fault and each qubit costs, with a map of the chip."""

    order: ClassVar[int] = 63

    def sections(self, results: qc.Results) -> Iterator[Section]:
        for row in results.get(report.KEY, []):
            yield Section(
                title=f"What to improve: {row['label']}",
                answer=[report.advice(row)] if row["kinds"] and row is results[report.KEY][0] else [],
                blocks=[" ".join(report.headline(row)), *(_blocks(row) if row["kinds"] else ())],
                assumptions=row["assumptions"],
                warnings=row["warnings"],
            )


def _blocks(row: Row) -> Iterator[Html]:
    caption = "The logical error per cycle per logical qubit, by the kind of fault that causes it."
    yield bars([(entry["name"], entry["error"]) for entry in row["kinds"]], caption=caption)
    yield _table("kind of fault", row["kinds"])
    if chip := row["chip"]:
        shares = {entry["name"]: entry["share"] for entry in row["parts"]}
        for coupler, ends in chip["ends"].items():
            for end in ends:
                shares[end] = shares.get(end, 0.0) + shares.get(coupler, 0.0) / len(ends)
        caption = "Each part's share of the logical error." + " A coupler's goes to its qubits." * bool(
            chip["ends"]
        )
        sites = [Site(name, x, y, shares.get(name)) for name, (x, y) in chip["places"].items()]
        yield chip_map(sites, links=map(tuple, chip["links"]), caption=caption)
    yield _table("qubit or coupler", row["parts"])


def _table(what: str, entries: list[Row]) -> Html:
    def cells(entry: Row) -> list[Html | str]:
        measured = (
            quantity(entry[key], None, interval=entry[f"{key}_interval"])
            for key in ("share", "saving", "qubits_saved")
        )
        return [entry["name"], *measured]

    columns = heading("share", "measured"), heading("part of the error that halving saves", "measured")
    return table(
        [what, *columns, heading("physical qubits saved", "fitted")], map(cells, entries), rest=f"{JOB}.csv"
    )
