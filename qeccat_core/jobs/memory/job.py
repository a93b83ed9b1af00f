"""The `memory` job."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import attrs

from qeccat_core import limits
from qeccat_core.jobs.analysis.fits import fit_points
from qeccat_core.jobs.analysis.thresholds import find_thresholds
from qeccat_core.jobs.decoded import Task
from qeccat_core.jobs.experiment import Experiment
from qeccat_core.jobs.job import Run
from qeccat_core.jobs.memory import labels, report, tables
from qeccat_core.jobs.memory.point import MemoryPoint, memory_points
from qeccat_core.jobs.memory.resuming import earlier_defaults
from qeccat_core.model.memory import BASES
from qeccat_core.model.noise import LEVELS
from qeccat_core.model.simulator import Problem
from qeccat_core.plugins.settings import setting
from qeccat_core.runner.direct import DEFAULT_SHOTS
from qeccat_core.runner.measure import Request
from qeccat_core.runner.tasks import Json, fingerprint

_PROBLEMS_KEPT = 16  # between checking a combination and running it


@attrs.frozen(kw_only=True)
class MemoryJob:
    """Keeps logical qubits for some rounds, decodes, and measures how often any of them is wrong."""

    uses: ClassVar[tuple[str, ...]] = ("code", "noise", "simulator", "decoder", "postselect")
    after: ClassVar[tuple[str, ...]] = ()

    level: str | None = setting(None, "which operations are noisy", choices=LEVELS)
    basis: str = setting("both", "x sees phase flips, z sees bit flips, both sees either", choices=BASES)
    rounds: int | None = setting(
        None,
        "noisy rounds; by default the code's distance, and 1 at code capacity",
        minimum=1,
        maximum=limits.ROUNDS,
    )
    max_shots: int | None = setting(
        None,
        f"shots for each point; by default {DEFAULT_SHOTS:,} in direct sampling",
        minimum=1,
        maximum=10**15,
    )
    max_failures: int | None = setting(
        None, "stop after the batch that reaches this many failures", minimum=1
    )
    method: Any = setting("direct", "how to measure the rate", kind="method")
    joint: bool = setting(
        False, "decode X and Z checks in one model, which keeps the correlations of Y errors"
    )

    @classmethod
    def prepare(cls, experiment: Experiment) -> Callable[[Run], None]:
        points = memory_points(experiment)
        problems: dict[str, Problem] = {}
        checked = set()
        for point in points:
            if point.shape not in checked:
                checked.add(point.shape)
                source = fingerprint(point.source)
                problem = problems.get(source) or point.problem()
                point.check(problem)
                if len(problems) < _PROBLEMS_KEPT:
                    problems[source] = problem
        return lambda run: _run(run, points, problems)


def measure_points(run: Run, points: Sequence[MemoryPoint]) -> list[Json]:
    """Each point's row, as in `points` of the results, from the run's log and its workers."""
    return _measure(run, points, {})


def _measure(run: Run, points: Sequence[MemoryPoint], problems: dict[str, Problem]) -> list[Json]:
    parts = [point.parts for point in points]
    groups, strengths = labels.group_labels(parts), labels.strengths(parts)
    names = [
        report.point_name(g["curve"], p.about()["noise"], s)
        for g, p, s in zip(groups, points, strengths, strict=True)
    ]

    def requests() -> Iterator[Request]:
        last: dict[str, Problem] = {}  # the decoder varies fastest, so neighbours share their problem
        for point in points:
            source = fingerprint(point.source)
            last = {source: last.get(source) or problems.pop(source, None) or point.problem()}
            yield Request(point.task(last[source]), point.budget, about=point.about() | {"seed": point.seed})

    rows: dict[int, Json] = {}
    for at, task, outcome in run.runner.measure(
        requests(), names, (p for each in parts for p in each.values())
    ):
        assert isinstance(task, Task)
        extra = {"groups": groups[at], "strength": strengths[at], "covariates": labels.covariates(parts[at])}
        rows[at] = {"label": groups[at]["curve"], **points[at].row(task, outcome), **extra}
    return [rows[at] for at in range(len(points))]


def _run(run: Run, points: Sequence[MemoryPoint], problems: dict[str, Problem]) -> None:
    points, warnings = earlier_defaults(run, points)
    rows = run.results["points"] = _measure(run, points, problems)
    for row, own in zip(rows, warnings, strict=True):
        row["warnings"] += own
    run.results["fits"] = [fit.to_json() for fit in fit_points(rows)]
    run.results |= find_thresholds(rows)
    tables.write_tables(run)
    report.print_summary(run)
