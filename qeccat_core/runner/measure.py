"""The runner's front: from tasks to their outcomes, through the log and a pool."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from qeccat_core import terminal
from qeccat_core.plugins.components import Configured, providers
from qeccat_core.plugins.registry import CORE, registry
from qeccat_core.runner.dispatch import Entry, dispatch
from qeccat_core.runner.log import Log
from qeccat_core.runner.pools import Executor, Pool
from qeccat_core.runner.progress import Bars
from qeccat_core.runner.tasks import Budget, Outcome, SampledTask

DEFAULTS = 2
"""Logged with each task's description. One without it was made when every setting had its `was` value."""


@attrs.frozen
class Request:
    """A task, the most to spend on it, a `name` for the progress display, and JSON `about` it for the log."""

    task: SampledTask
    budget: Budget = Budget()
    name: str = ""
    about: Mapping[str, object] = attrs.field(factory=dict)


@attrs.define
class _Session:
    """A log and a pool, each opened when it is first needed."""

    log: Log | None = None
    pool: Pool | None = None
    versions: dict[str, str] = attrs.field(factory=dict)

    def pool_with(self, executor: Executor, versions: dict[str, str]) -> Pool:
        """A pool checks its workers' versions as it starts, so one more distribution needs a new pool."""
        if self.pool is None or not versions.items() <= self.versions.items():
            self._close_pool()
            self.versions = dict(sorted((self.versions | versions).items()))
            self.pool = executor.start(self.versions)
        return self.pool

    def _close_pool(self) -> None:
        pool, self.pool = self.pool, None
        if pool is not None:
            pool.close()

    def close(self) -> None:
        try:
            self._close_pool()
        finally:
            if self.log is not None:
                self.log.close()


@attrs.define
class Runner:
    """Measures tasks into a folder's log. `damaged` counts the lines of it that were skipped."""

    folder: Path
    executor: Executor
    quiet: bool = True
    damaged: int = 0
    _session: _Session | None = attrs.field(default=None, init=False)

    @contextlib.contextmanager
    def kept_open(self) -> Iterator[None]:
        """Inside, calls of `measure` share one reading of the log and one pool, for a job that makes many."""
        if self._session is not None:
            yield
            return
        with contextlib.closing(_Session()) as self._session:
            try:
                yield
            finally:
                self._session = None

    def measure(
        self, requests: Iterable[Request], names: Sequence[str], uses: Iterable[Configured]
    ) -> Iterator[tuple[int, SampledTask, Outcome]]:
        """Each request's number, task and outcome, as it finishes. Batches in the log are not run again.

        A request is drawn only when a worker is free for it. `uses` are the components that workers need.
        """
        needed = {CORE}.union(*map(providers, set(uses)))
        versions = {provider: registry().versions[provider] for provider in sorted(needed)}
        with contextlib.ExitStack() as stack:
            session = self._session or stack.enter_context(contextlib.closing(_Session()))
            log = session.log = session.log or Log(self.folder, remember=session is self._session)
            pool = session.pool_with(self.executor, versions)
            bars = Bars(stack.enter_context(terminal.progress(quiet=self.quiet)), names)
            self.damaged = len(log.content.damaged)
            for entry in dispatch(_entries(requests, log), pool, log, bars.update):
                outcome = entry.plan.outcome()
                bars.finish(entry.tag, _in_short(outcome))
                yield entry.tag, entry.task, outcome


def _entries(requests: Iterable[Request], log: Log) -> Iterator[Entry]:
    for at, request in enumerate(requests):
        log.describe(request.task.key, {**request.about, "defaults": DEFAULTS})
        yield Entry(request.task, request.task.plan(request.budget), at)


def _in_short(outcome: Outcome) -> str:
    if outcome.failure_rate is None or outcome.interval is None:
        return outcome.status
    if outcome.status == "upper limit":
        return f"< {terminal.number(outcome.interval[1], 2)} per shot"
    return f"{terminal.number(outcome.failure_rate)} per shot"
