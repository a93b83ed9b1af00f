"""A stored state under feedback: its fidelity as the cycles go by."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report.markup import Html, cards, quantity, tag
from qeccat_report.plots import Series, plot
from qeccat_report.protocol import Section
from qeccat_report.scales import Axis
from qeccat_report.sections import unclaimed
from qeccat_report.sections.values import Row, mark, rate, settings

_MOST_PANELS = 3


@attrs.frozen
class Feedback:
    """The fidelity and the error rates of the states that [feedback] stored."""

    order: ClassVar[int] = 80

    def sections(self, results: qc.Results) -> Iterator[Section]:
        if not (entries := results.get("feedback")):
            return
        series = [
            Series(
                label=_name(entry),
                points=[mark(each.cycle, each.fidelity, each.fidelity_interval) for each in entry.readouts],
                line=True,
            )
            for entry in entries
        ]
        figure = plot(series, x=Axis("cycle"), y=Axis("fidelity"), caption="Measured, with 95% intervals.")
        panels = [_panel(entry) for entry in entries] if len(entries) <= _MOST_PANELS else []
        yield attrs.evolve(unclaimed.section("feedback", entries), answer=[*panels, figure])


def _name(entry: Row) -> str:
    return f"{entry.point}. {settings(entry.code)} under {settings(entry.noise)}"


def _panel(entry: Row) -> Html:
    last = entry.readouts[-1]
    fidelity = quantity(last.fidelity, "measured", interval=last.fidelity_interval)
    figures = [(f"Fidelity after {last.cycle:,} cycles, over {last.runs:,} runs", fidelity)]
    for side in "xz":
        errors = rate(last[f"{side}_per_cycle"], last[f"{side}_per_cycle_interval"], "measured")
        figures.append((f"Logical {side.upper()} errors per cycle per logical qubit", errors))
    return tag("article", tag("h3", _name(entry)), cards(figures))
