"""The built-in executor: this process, or one child process for each core.

The children are plain interpreters on pipes rather than `multiprocessing`, so a user's script needs no
`__main__` guard, a crashed child is replaced, and none outlives its parent.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future

import attrs

from qeccat_core import limits
from qeccat_core.errors import RunError
from qeccat_core.plugins.settings import setting
from qeccat_core.runner.pools import Pool
from qeccat_core.runner.tasks import Batch, Json, SampledTask

_ATTEMPTS = 3
_TASKS_HELD = 2  # by each child
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")

Result = Future[Json]


@attrs.frozen(kw_only=True)
class LocalExecutor:
    """Runs batches on this machine."""

    workers: int | None = setting(None, "processes; by default every core", minimum=1, maximum=limits.WORKERS)

    def start(self, versions: dict[str, str]) -> Pool:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        count = self.workers or cores
        return InlinePool() if count == 1 else ProcessPool(count)


class InlinePool:
    capacity = 1

    def submit(self, task: SampledTask, batch: Batch) -> Result:
        future: Result = Future()
        future.set_result(task.run(batch))
        return future

    def release(self, task: SampledTask) -> None:
        """Nothing is held."""

    def close(self) -> None:
        """Nothing is under way."""


class ProcessPool:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._children = [_Child() for _ in range(capacity)]

    def submit(self, task: SampledTask, batch: Batch) -> Result:
        child = min(self._children, key=lambda c: (c.busy, task.key not in c.held, c.process is None))
        return child.submit(task, batch)

    def release(self, task: SampledTask) -> None:
        """Each child drops its oldest task by itself."""

    def close(self) -> None:
        for child in self._children:
            child.close()


class _Child:
    """A worker process, started when first needed, and the thread that talks to it."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.held: list[str] = []
        self._last: Result | None = None
        self._closed = False
        self._lock = threading.Lock()
        self._jobs: queue.SimpleQueue[tuple[SampledTask, Batch, Result] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    @property
    def busy(self) -> bool:
        return self._last is not None and not self._last.done()

    def submit(self, task: SampledTask, batch: Batch) -> Result:
        if self._last is None:
            self._thread.start()
        self._last = Future()
        self._jobs.put((task, batch, self._last))
        return self._last

    def _serve(self) -> None:
        while job := self._jobs.get():
            task, batch, future = job
            try:
                future.set_result(self._run(task, batch))
            except Exception as error:
                future.set_exception(error)
        self._reap()

    def _run(self, task: SampledTask, batch: Batch) -> Json:
        for _ in range(_ATTEMPTS):
            process = self._start()
            assert process.stdin and process.stdout
            payload = None if task.key in self.held else pickle.dumps(task)
            self.held = [*(key for key in self.held if key != task.key), task.key][-_TASKS_HELD:]
            try:
                process.stdin.write(pickle.dumps((self.held, payload, batch)))
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self._reap()
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        raise RunError(
            f"a worker died {_ATTEMPTS} times on one batch, last with status {status}; "
            "if it ran out of memory, use fewer --workers"
        )

    def _start(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise RunError("the run has stopped")
            if self.process is None:
                self.held = []
                paths = os.pathsep.join(path or os.getcwd() for path in sys.path)
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "qeccat_core.runner.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**_ONE_THREAD, **os.environ, "PYTHONPATH": paths},
                    start_new_session=True,  # Ctrl-C is for the parent alone
                )
            return self.process

    def _reap(self) -> int | None:
        process, self.process = self.process, None
        if process is None:
            return None
        with contextlib.suppress(OSError), process:  # closing a pipe flushes it, and its reader is gone
            process.kill()
        return process.wait()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if process := self.process:
                process.kill()
        if self._last is not None:
            self._jobs.put(None)
            self._thread.join()
