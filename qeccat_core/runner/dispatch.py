"""Feeding a pool with the batches of many tasks."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

import attrs

from qeccat_core.errors import RunError
from qeccat_core.runner.log import Log
from qeccat_core.runner.pools import Pool
from qeccat_core.runner.tasks import Batch, Json, Plan, SampledTask


@attrs.define(eq=False)
class Entry:
    """A task being measured. `tag` is its number among those asked for."""

    task: SampledTask
    plan: Plan
    tag: int
    under_way: int = 0


def dispatch(
    entries: Iterable[Entry], pool: Pool, log: Log, on_progress: Callable[[list[Entry]], None]
) -> Iterator[Entry]:
    """Run every plan to its end, and yield each entry when it is done.

    Entries are drawn only when a worker would otherwise have to share a task. So few are in memory at
    once, workers tend to stay with their task, and little is sampled past an early stop.
    """
    waiting = iter(entries)
    active: list[Entry] = []
    futures: dict[Future[Json], tuple[Entry, Batch]] = {}

    def feed(entry: Entry) -> bool:
        logged = log.content.batches.get(entry.task.key, {})
        while not entry.plan.done and (batch := entry.plan.next_batch()) is not None:
            if batch.key not in logged:
                futures[pool.submit(entry.task, batch)] = entry, batch
                entry.under_way += 1
                return True
            entry.plan.record(batch, logged[batch.key])
        return False

    while True:
        for entry in [entry for entry in active if entry.plan.done]:
            active.remove(entry)
            pool.release(entry.task)
            yield entry
        if len(futures) < pool.capacity or not active:
            if any(feed(entry) or entry.plan.done for entry in active if not entry.under_way):
                continue
            if (fresh := next(waiting, None)) is not None:
                active.append(fresh)
                continue
            if any(feed(entry) or entry.plan.done for entry in sorted(active, key=lambda e: e.under_way)):
                continue
        if not active:
            return
        if not futures:
            raise RunError("a method is not done, but has no more batches to run")
        on_progress(active)
        finished = wait(futures, timeout=1.0, return_when=FIRST_COMPLETED).done
        # A failed batch raises, so the good ones are logged first.
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            entry, batch = futures.pop(future)
            entry.under_way -= 1
            result = log.add(entry.task.key, batch.key, future.result())
            if not entry.plan.done:
                entry.plan.record(batch, result)
