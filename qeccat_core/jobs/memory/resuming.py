"""Resuming a log that was made before a default changed."""

from collections.abc import Iterator, Mapping, Sequence

from qeccat_core.errors import listing, show
from qeccat_core.jobs.job import Run
from qeccat_core.jobs.memory.point import MemoryPoint, memory_points
from qeccat_core.runner.log import read_log
from qeccat_core.runner.tasks import Json


def earlier_defaults(
    run: Run, points: Sequence[MemoryPoint]
) -> tuple[Sequence[MemoryPoint], list[list[str]]]:
    """The points to run, and the warnings for each.

    A table that the log has under the first release's defaults keeps those for all of its points, so that
    the old counts go on and no curve mixes the two.
    """
    logged = {key: about for key, about in read_log(run.folder).about.items() if "defaults" not in about}
    kept: dict[str, str] = {}  # by a table's place, what it keeps
    if logged:
        combinations = (
            each.expand("memory") for each in (run.experiment, run.experiment.with_first_defaults())
        )
        for today, former in zip(*combinations, strict=True):
            changed = {
                part.place: listing(_differences(part.place, part.table, today[kind].table))
                for kind, part in former.items()
                if part.identity != today[kind].identity
            }
            if changed.keys() - kept.keys() and _is_logged(MemoryPoint(former, run.experiment.seed), logged):
                kept |= changed
    if kept:
        experiment = run.experiment.with_first_defaults(kept)
        points, resolved = memory_points(experiment), experiment.resolved()
        run.results["experiment"] |= {kind: resolved[kind] for kind in {p.partition(".")[0] for p in kept}}
    warning = (
        "the log was made under an earlier default, so it goes on with {}; for today's, use a new folder"
    )
    return points, [
        [warning.format(kept[part.place]) for part in point.parts.values() if part.place in kept]
        for point in points
    ]


def _is_logged(point: MemoryPoint, logged: Mapping[str, Json]) -> bool:
    """The key needs the point's model, so cheaper things are compared first."""
    about = point.about() | {"seed": point.seed}
    alike = (
        all(old.get(key) == about[key] for key in ("seed", "level", "rounds", "n")) for old in logged.values()
    )
    return any(alike) and point.task(point.problem()).key in logged


def _differences(place: str, former: Json, today: Json) -> Iterator[str]:
    for key, value in former.items():
        if isinstance(value, dict):
            yield from _differences(f"{place}.{key}", value, today.get(key, {}))
        elif value != today.get(key):
            yield f"{place}.{key} = {show(value)}"
