"""The client's side: one Dask task for each batch, and one dataset on the scheduler for each point."""

import contextlib
import pickle
import sys
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

import attrs
from distributed import Client, KilledWorker

import qeccat_core as qc
from qeccat_dask import versions, worker

_BATCHES_PER_THREAD = 2  # one running and one waiting, which hides the round trip
_SECONDS_BETWEEN_COUNTS = 2.0
_PREFIX = "qeccat"

Result = Future[dict[str, Any]]


@attrs.define
class _Point:
    """A published task. `home` is the worker that ran its latest batch."""

    name: str
    home: str | None = None
    released: bool = False
    futures: list[Result] = attrs.field(factory=list)

    def busy(self) -> bool:
        self.futures = [future for future in self.futures if not future.done()]
        return bool(self.futures)


class _Client(Client):
    """Closes when it cannot connect. Left to the garbage collector, it can block the next client's start."""

    def __init__(self, address: str) -> None:
        try:
            super().__init__(address, name=_PREFIX, set_as_default=False)
        except BaseException:
            with contextlib.suppress(AttributeError):  # it failed before there was anything to close
                self.close()
            raise


class DaskPool:
    def __init__(self, address: str, wanted: versions.Versions) -> None:
        self._address, self._wanted = address, versions.needed(wanted)
        self._points: dict[str, _Point] = {}
        self._threads, self._counted = 1, -_SECONDS_BETWEEN_COUNTS
        try:
            self._client = _Client(address)
        except (ValueError, TypeError) as error:  # an unknown protocol, or TLS without its certificates
            raise qc.InputError(
                f"the scheduler's address {qc.show(address)} cannot be used: {error}"
            ) from None
        except (OSError, RuntimeError) as error:
            raise qc.RunError(
                f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
            ) from None
        try:
            with self._connected():
                self._check_cluster()
                self._clear_abandoned()
        except BaseException:
            self._client.close()
            raise

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> qc.RunError:
        return qc.RunError(f"lost the cluster at {self._address}")

    def _check_cluster(self) -> None:
        client = self._client
        if not client.nthreads():
            print(f"Waiting for a worker to join {self._address}", file=sys.stderr)
            client.wait_for_workers(1)
        hosts = client.get_versions()
        places = {"the scheduler": hosts["scheduler"]}
        places |= {f"worker {address}": about for address, about in hosts["workers"].items()}
        versions.require_python({place: about["host"]["python"] for place, about in places.items()})
        # The scheduler unpickles each batch and the name of the function that runs it, and nothing else.
        ours = {name: self._wanted[name] for name in ("qeccat-core", "qeccat-dask")}
        versions.require(ours, {"the scheduler": client.run_on_scheduler(versions.reporter())})
        found = client.run(versions.reporter(), on_error="ignore")  # a worker may be leaving
        versions.require(self._wanted, {f"worker {address}": theirs for address, theirs in found.items()})

    def _clear_abandoned(self) -> None:
        """Datasets outlive a client that was killed."""
        names = [name for name in self._client.list_datasets() if str(name).startswith(f"Client-{_PREFIX}-")]
        alive = self._client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.clients))
        for name in names:
            if name.partition("/")[0] not in alive:
                self._client.unpublish_dataset(name)

    @property
    def capacity(self) -> int:
        if time.monotonic() - self._counted >= _SECONDS_BETWEEN_COUNTS:
            with self._connected():
                self._threads = max(sum(self._client.nthreads().values()), 1)
            self._counted = time.monotonic()
        return _BATCHES_PER_THREAD * self._threads

    def submit(self, task: qc.SampledTask, batch: qc.Batch) -> Result:
        with self._connected():
            if task.key not in self._points:
                self._withdraw_finished()
                self._points[task.key] = _Point(f"{self._client.id}/{task.key}")
                self._client.publish_dataset(pickle.dumps(task), name=self._points[task.key].name)
            point = self._points[task.key]
            point.released = False
            # A point that has one batch at a time stays where it is compiled, so a long sweep is shared out.
            place = {"workers": [point.home], "allow_other_workers": True}
            executor = self._client.get_executor(
                pure=False, **(place if point.home and not point.busy() else {})
            )
            remote = executor.submit(worker.run_batch, point.name, self._wanted, batch)
        result: Result = Future()
        point.futures.append(result)
        remote.add_done_callback(lambda remote: self._settle(point, remote, result))
        return result

    def _settle(self, point: _Point, remote: "Future[tuple[str, dict[str, Any]]]", result: Result) -> None:
        try:
            point.home, answer = remote.result()
        except (qc.InputError, qc.DecodingError, qc.RunError, MemoryError) as error:
            result.set_exception(error)
        except KilledWorker as error:
            deaths = (
                f"{error.allowed_failures + 1} workers died on one batch, last {error.last_worker.address}"
            )
            result.set_exception(qc.RunError(f"{deaths}; if they ran out of memory, give them more"))
        except (CancelledError, OSError):
            result.set_exception(self._lost())
        except Exception as error:
            result.set_exception(qc.RunError(f"the cluster could not run a batch: {error!r}"))
        else:
            result.set_result(answer)

    def release(self, task: qc.SampledTask) -> None:
        if task.key in self._points:  # else the log had all of its batches
            self._points[task.key].released = True

    def _withdraw_finished(self) -> None:
        """A batch that was handed out before an early stop still needs its task."""
        for key, point in list(self._points.items()):
            if point.released and not point.busy():
                self._client.unpublish_dataset(self._points.pop(key).name)

    def close(self) -> None:
        with contextlib.closing(self._client), contextlib.suppress(qc.RunError), self._connected():
            if self._client.status == "running":
                for point in self._points.values():
                    self._client.unpublish_dataset(point.name)
                self._client.run(worker.keep_only, self._client.list_datasets(), on_error="ignore")
