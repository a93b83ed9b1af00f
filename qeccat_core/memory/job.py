"""The `memory` job."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import attrs

from qeccat_core import limits, terminal
from qeccat_core.analysis.fits import fit_points
from qeccat_core.analysis.thresholds import find_thresholds
from qeccat_core.experiments.experiment import Experiment
from qeccat_core.experiments.run import Run
from qeccat_core.memory import labels, progress, report, tables
from qeccat_core.memory.problem import BASES, Problem
from qeccat_core.memory.setup import MemoryPoint
from qeccat_core.noise import LEVELS
from qeccat_core.plugins.components import providers
from qeccat_core.plugins.registry import CORE, registry
from qeccat_core.plugins.settings import setting
from qeccat_core.runner.dispatch import Entry, dispatch
from qeccat_core.runner.log import Log
from qeccat_core.runner.sampling import DEFAULT_SHOTS
from qeccat_core.runner.task import fingerprint

_PROBLEMS_KEPT = 16  # between checking a combination and running it


@attrs.frozen(kw_only=True)
class MemoryJob:
    """Keeps logical qubits for some rounds, decodes, and measures how often any of them is wrong."""

    uses: ClassVar[tuple[str, ...]] = ("code", "noise", "simulator", "decoder")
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


def memory_points(experiment: Experiment) -> list[MemoryPoint]:
    """The points of [memory]. One that is asked for twice is there once, at the larger budget."""
    points: dict[str, MemoryPoint] = {}
    for parts in experiment.expand("memory"):
        point = MemoryPoint(parts, experiment.seed)
        key = fingerprint([point.identity, parts["code"].identity if "code" in parts else None])
        if key not in points or (point.budget.max_shots or 0) > (points[key].budget.max_shots or 0):
            points[key] = point
    return list(points.values())


def _run(run: Run, points: Sequence[MemoryPoint], problems: dict[str, Problem]) -> None:
    parts = [point.parts for point in points]
    groups, strengths = labels.group_labels(parts), labels.strengths(parts)
    names = [
        report.point_name(g["curve"], p.about()["noise"], s)
        for g, p, s in zip(groups, points, strengths, strict=True)
    ]
    rows: dict[int, dict[str, Any]] = {}

    def entries(log: Log) -> Iterator[Entry]:
        last: dict[str, Problem] = {}  # the decoder varies fastest, so neighbours share their problem
        for at, point in enumerate(points):
            source = fingerprint(point.source)
            last = {source: last.get(source) or problems.pop(source, None) or point.problem()}
            task = point.task(last[source])
            log.describe(task.key, point.about() | {"seed": point.seed})
            yield Entry(task, task.method.plan(task, point.budget), at)

    with contextlib.ExitStack() as stack:
        log = stack.enter_context(contextlib.closing(Log(run.folder)))
        pool = stack.enter_context(contextlib.closing(run.executor.start(_needed_versions(points))))
        display = stack.enter_context(terminal.progress(quiet=run.console.quiet))
        bars = progress.Bars(display, names)
        for entry in dispatch(entries(log), pool, log, bars.update):
            at = entry.tag
            row = points[at].row(entry.task, entry.plan.outcome())
            extra = {
                "groups": groups[at],
                "strength": strengths[at],
                "covariates": labels.covariates(parts[at]),
            }
            rows[at] = {"label": groups[at]["curve"], **row, **extra}
            bars.finish(at, rows[at])

    run.results["points"] = [rows[at] for at in sorted(rows)]
    run.results["fits"] = [fit.to_json() for fit in fit_points(run.results["points"])]
    run.results |= find_thresholds(run.results["points"])
    if damaged := len(log.content.damaged):
        run.console.print(f"{log.path}: skipped {damaged} damaged line(s); any batch in them was run again")
    tables.write_tables(run)
    report.print_summary(run)


def _needed_versions(points: Sequence[MemoryPoint]) -> dict[str, str]:
    """The distributions whose components the points use, inner components included."""
    used = {CORE}.union(
        *(providers(part) for part in {part for point in points for part in point.parts.values()})
    )
    return {provider: registry().versions[provider] for provider in sorted(used)}
