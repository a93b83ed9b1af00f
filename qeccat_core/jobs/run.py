"""Running an experiment's jobs."""

import platform
import re
import sys
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from qeccat_core import terminal
from qeccat_core.errors import InputError, listing, located
from qeccat_core.files import to_json, write_atomically
from qeccat_core.jobs import folder as folders
from qeccat_core.jobs.experiment import Experiment
from qeccat_core.jobs.job import Run
from qeccat_core.jobs.results import FORMAT, NAME, LaterFormat, Results, read_results
from qeccat_core.model.rules import fields_of
from qeccat_core.plugins.components import create
from qeccat_core.plugins.registry import registry
from qeccat_core.runner import log
from qeccat_core.runner.pools import Executor

_REPORT = "report.txt"
_SCREEN = 24  # lines


def run(
    experiment: str | Path | Mapping[str, Any] | Experiment,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    show: bool = False,
    brief: bool = False,
) -> Results:
    """Run an experiment, given as a file or as its tables, and return the content of results.json.

    `out` defaults to results/NAME, and `workers` to every core. `overrides` maps dotted keys to values.
    With `show`, the tables are printed, and on a terminal the progress too. With `brief` as well, only
    their summary is. Either way they are in the folder's report.txt.
    """
    if isinstance(experiment, str | Path):
        experiment = Experiment.read(experiment, overrides)
    elif not isinstance(experiment, Experiment):
        experiment = Experiment(experiment, overrides=overrides)
    elif overrides:
        raise InputError("an Experiment takes its overrides when it is made")
    executor = _executor(workers, scheduler)
    place = str(experiment.path or "")
    with located(place):
        experiment.require_work()
        work = [job.prepare(experiment) for job in experiment.jobs().values()]
    name = experiment.path.stem if experiment.path else "experiment"
    folder = Path("results", name) if out is None else Path(out)
    results: dict[str, Any] = {"format": FORMAT, "experiment": experiment.resolved(), "versions": {}}
    results |= {"points": [], "fits": [], "threshold": None, "estimates": [], "files": []}
    console = terminal.Transcript(quiet=brief or not show)
    state = Run(experiment, folder, results, console, executor)
    state.runner.quiet = not show
    with folders.locked(folder):
        earlier = _earlier_results(folder)
        leftovers = [str(name) for name in earlier.get("files", [])]
        for job in work:
            with located(place):
                job(state)
            if job is work[0] and not _point_ids(earlier) <= _point_ids(results):
                folders.keep_copy(folder, NAME)
            write_atomically(state.output(_REPORT), console.text)
            leftovers = [name for name in leftovers if name not in results["files"]]
            if job is work[-1]:
                folders.set_aside(folder, leftovers)
                leftovers = []
            results["versions"] = _versions()
            write_atomically(folder / NAME, to_json(results | {"files": results["files"] + leftovers}))
    if show:
        _sign_off(state, summarise=brief or console.text.count("\n") > _SCREEN)
    return Results.from_json(to_json(results))


def _sign_off(run: Run, summarise: bool) -> None:
    console = terminal.console()
    if damaged := run.runner.damaged:
        line = f"{run.folder / log.NAME}: skipped {damaged} damaged line(s); any batch in them was run again"
        console.print(line, soft_wrap=True)
    if summarise:
        console.print(terminal.printable(f"Summary: {run.experiment.title or run.folder.name}"), style="bold")
        for part in run.summary:
            console.print(part)
        reports = [name for name in run.results["files"] if Path(name).stem == Path(_REPORT).stem]
        console.print(f"The whole report is in {listing(sorted(reports))}.")
    console.print(f"Results are in {run.folder}", soft_wrap=True)


def _executor(workers: int | None, scheduler: str | None) -> Executor:
    if scheduler is None:
        return create("executor", "local", workers=workers)
    if workers is not None:
        raise InputError("--workers is for this machine; with --scheduler the cluster decides")
    for name, cls in registry().components("executor").items():
        if "address" in fields_of(cls):
            return create("executor", name, address=scheduler)
    raise InputError(
        f"--scheduler needs a cluster executor; one comes with {listing(registry().providers_of('executor'))}"
    )


def _earlier_results(folder: Path) -> Mapping[str, Any]:
    try:
        return read_results(folder)
    except LaterFormat:
        raise
    except InputError:  # absent, or someone else's file
        folders.keep_copy(folder, NAME)
        return {}


def _point_ids(results: Mapping[str, Any]) -> set[str]:
    return {str(point.get("id")) for point in results.get("points", [])}


def _versions() -> dict[str, str]:
    """Python, the plugins, and the libraries that they declare and that this run loaded."""
    versions = {"python": platform.python_version(), **registry().versions}
    declared = {
        re.split(r"[^\w.-]", each)[0].lower() for each in registry().requirements if "extra ==" not in each
    }
    for library in sorted((declared | {"numpy", "numba"}) & sys.modules.keys()):
        versions[library] = _library_version(library)
    return versions


@cache
def _library_version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "unknown"
