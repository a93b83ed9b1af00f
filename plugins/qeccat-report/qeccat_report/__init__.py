"""report.html: one page for each run, made from its results alone, that needs no network and no other file.

A plugin adds to it with a `Reporter`, which it offers through the hook `qeccat_sections`.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_report.charts import Site, bars, chip_map
from qeccat_report.markup import Html, cards, duration, heading, number, quantity, side_by_side, table
from qeccat_report.page import render
from qeccat_report.plots import Mark, Series, plot
from qeccat_report.protocol import Note, Reporter, Section, ShowsKeys
from qeccat_report.scales import Axis
from qeccat_report.sections.designs import Designs
from qeccat_report.sections.estimates import Estimates
from qeccat_report.sections.feedback import Feedback
from qeccat_report.sections.memory import Points

__all__ = [
    "Axis",
    "Html",
    "Mark",
    "Note",
    "ReportJob",
    "Reporter",
    "Section",
    "Series",
    "ShowsKeys",
    "Site",
    "bars",
    "cards",
    "chip_map",
    "duration",
    "heading",
    "number",
    "plot",
    "quantity",
    "side_by_side",
    "table",
    "write",
]

NAME = "report.html"


def write(results: Mapping[str, object], path: str | Path) -> list[str]:
    """Write the report of these results. Returns why each section that is missing could not be made."""
    page = render(qc.Results.from_json(qc.to_json(results)))
    qc.write_atomically(path, page.text)
    return page.problems


@attrs.frozen(kw_only=True)
class ReportJob:
    """Writes report.html after every other job of any run. The table is optional."""

    uses: ClassVar[tuple[str, ...]] = ()
    after: ClassVar[tuple[str, ...]] = ("*",)
    automatic: ClassVar[bool] = True

    enabled: bool = qc.setting(True, "whether to write it")

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        first, *others = experiment.expand("report")
        if others:
            raise qc.InputError("a run has one report, so [report] can be neither repeated nor swept")
        return first["report"].component._run

    def _run(self, run: qc.Run) -> None:
        for problem in write(run.results, run.output(NAME)) if self.enabled else ():
            run.console.print(qc.terminal.printable(f"{NAME}: {problem}"))


class ReportCommand:
    """Write the report.html of a finished run."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", metavar="DIR", type=Path, help="a folder with a results.json")
        parser.add_argument("--out", metavar="FILE", type=Path, help=f"by default DIR/{NAME}")

    def run(self, arguments: Namespace) -> None:
        results, folder = qc.read_results(arguments.folder), arguments.folder
        path = arguments.out or (folder if folder.is_dir() else folder.parent)
        path = path / NAME if path.is_dir() else path
        if path.suffix.lower() not in (".html", ".htm"):
            raise qc.InputError(f"--out {path} must be a folder, or end in .html")
        try:
            problems = write(results, path)
        except OSError as error:
            raise qc.InputError(
                f"{path}: cannot be written: {error.strerror}; choose a file with --out"
            ) from None
        if problems:
            raise qc.InputError(
                f"{path} is incomplete, and the results may be damaged: {'; '.join(problems)}"
            )
        print(path)


@qc.hookimpl
def qeccat_kinds() -> list[qc.Kind]:
    return [qc.Kind(name="section", hook="qeccat_sections", summary="sections of report.html")]


@qc.hookimpl
def qeccat_sections() -> dict[str, type]:
    return {"designs": Designs, "estimates": Estimates, "feedback": Feedback, "points": Points}


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"report": ReportJob}


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"report": ReportCommand}
