"""The `search` job: its stages, in order."""

from collections.abc import Callable
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_search import document, exports, measuring, report
from qeccat_search.confirming import confirm
from qeccat_search.exploring import Field
from qeccat_search.question import Question, read_question
from qeccat_search.readings import Meter
from qeccat_search.settings import Settings


@attrs.frozen(kw_only=True)
class SearchJob(Settings):
    """Searches spaces of codes for the fewest physical qubits that keep some logical qubits below an error
    per cycle, under your limits.

    It narrows by exact distance, by the count of light logical operators, by sampling at raised noise, and
    by measuring at the working noise. The winner is then measured again with fresh seeds.
    """

    uses: ClassVar[tuple[str, ...]] = ("space", "code", "noise", "simulator", "decoder")
    after: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        question = read_question(experiment)
        return lambda run: _search(run, question)


def _search(run: qc.Run, question: Question) -> None:
    settings, field, meter = question.settings, Field(run, question), Meter(run, question)
    winner = confirmation = None
    with run.runner.kept_open():
        finalists = [measuring.Finalist(entrant) for entrant in field.explore()]
        if finalists and settings.reaches("screen"):
            factor = measuring.screen(meter, finalists, field.warnings)
            if settings.reaches("measure"):
                measuring.measure(meter, finalists)
                winner = measuring.winner(finalists, settings.error_per_cycle)
            if winner and winner.best and settings.reaches("confirm"):
                confirmation = confirm(meter, winner.best, factor)
    search = run.results["search"] = document.write_up(field, meter, finalists, winner, confirmation)
    plots = "plot" in run.experiment and run.experiment.expand("plot")
    draw = not plots or plots[0]["plot"].component.enabled
    named = {each.entrant.name: each for each in finalists}
    for row in search["frontier"]:
        exports.write_code(meter, named[row["name"]], row, draw)
    qc.write_atomically(run.output(document.NAME), qc.to_json(search))
    report.write_tables(run, search)
    if draw:
        from qeccat_search import figures

        if figure := figures.frontier(search):
            paths = [run.output(name) for name in figures.save(figure, run.folder, "search")]
            run.console.print(f"Figure: {paths[0]}", soft_wrap=True)
