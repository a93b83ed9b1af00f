"""Where batches run."""

from concurrent.futures import Future
from typing import Protocol, runtime_checkable

from qeccat_core.runner.tasks import Batch, Json, SampledTask


class Pool(Protocol):
    """Running workers."""

    @property
    def capacity(self) -> int:
        """How many batches are worth having under way."""
        ...

    def submit(self, task: SampledTask, batch: Batch) -> Future[Json]:
        """Have a worker call `task.run(batch)`. A task can be pickled, and `task.key` names it."""
        ...

    def release(self, task: SampledTask) -> None:
        """No more batches of this task will come."""
        ...

    def close(self) -> None:
        """Abandon whatever is under way."""
        ...


@runtime_checkable
class Executor(Protocol):
    """A place to run batches. `--scheduler` picks the one that has a setting `address`."""

    def start(self, versions: dict[str, str]) -> Pool:
        """`versions` has the distributions that the workers need."""
        ...
