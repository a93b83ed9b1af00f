"""The protocol `Job`, and what jobs share while they run."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar, Protocol

import attrs
from rich.console import Console, RenderableType

from qeccat_core.jobs.experiment import Experiment
from qeccat_core.plugins.components import Configured
from qeccat_core.runner.measure import Request, Runner
from qeccat_core.runner.pools import Executor
from qeccat_core.runner.tasks import Outcome


@attrs.define
class Run:
    """What a job works with. It adds to `results`, which is saved after each job, and prints to `console`.

    summary: a job's main result, in a few lines. A long report ends with these, on one screen.
    """

    experiment: Experiment
    folder: Path
    results: dict[str, Any]
    console: Console
    executor: Executor
    summary: list[RenderableType] = attrs.field(factory=list)
    runner: Runner = attrs.Factory(lambda run: Runner(run.folder, run.executor, run.console.quiet), True)

    def output(self, name: str) -> Path:
        """The path for an output file, which the results will list."""
        if name not in self.results["files"]:
            self.results["files"].append(name)
        return self.folder / name

    def measure(self, requests: Sequence[Request], uses: Iterable[Configured] = ()) -> list[Outcome]:
        """The outcome of each request, from the run's log and its workers. `uses` are the components that
        a cluster's workers must have.
        """
        finished = self.runner.measure(requests, [request.name for request in requests], uses)
        outcomes = {at: outcome for at, _, outcome in finished}
        return [outcomes[at] for at in range(len(requests))]


class Job(Protocol):
    """Something that an experiment file asks for with a table of its name, which holds its settings.

    uses:  the kinds whose tables it reads.
    after: the jobs whose results it reads; "*" is every job that does not say the same.
    """

    uses: ClassVar[tuple[str, ...]]
    after: ClassVar[tuple[str, ...]]

    @classmethod
    def prepare(cls, experiment: Experiment) -> Callable[[Run], None]:
        """Check all the input, and return the work. Every job is prepared before any is run."""
        ...
