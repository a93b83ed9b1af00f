"""What runs on a worker. It fetches each task from the scheduler when it first needs it, and keeps it."""

import pickle
import threading
import traceback
from collections.abc import Collection
from typing import Any

import attrs
from distributed import get_client, get_worker

import qeccat_core as qc
from qeccat_dask import versions


@attrs.define
class _Held:
    """A pickled task, and its copies that no thread is using: a compiled decoder serves one at a time."""

    payload: bytes
    idle: list[qc.SampledTask] = attrs.field(factory=list)


_held: dict[str, _Held] = {}
_fetching = threading.Lock()


def run_batch(name: str, wanted: versions.Versions, batch: qc.Batch) -> tuple[str, dict[str, Any]]:
    """This worker's address, and the result of a batch of the task published as `name`."""
    address = get_worker().address
    try:
        held = _held.get(name) or _fetch(name, wanted, address)
        try:
            task = held.idle.pop()
        except IndexError:
            task = _load(held.payload, address)
        result = task.run(batch)
    except (qc.InputError, qc.DecodingError, qc.RunError, MemoryError):
        raise
    except Exception:
        raise qc.RunError(f"worker {address} failed:\n{traceback.format_exc()}") from None
    held.idle.append(task)
    return address, result


def _fetch(name: str, wanted: versions.Versions, address: str) -> _Held:
    with _fetching:
        if name not in _held:
            versions.require(wanted, {f"worker {address}": qc.registry().versions})  # it may have joined late
            client = get_client()
            keep_only(client.list_datasets())
            _held[name] = _Held(client.get_dataset(name))
        return _held[name]


def _load(payload: bytes, address: str) -> qc.SampledTask:
    try:
        return pickle.loads(payload)
    except (AttributeError, ImportError) as error:
        raise qc.RunError(f"worker {address} cannot import a component ({error}); install it there") from None


def keep_only(names: Collection[str]) -> None:
    """Drop the tasks that are no longer published."""
    for name in set(_held).difference(names):
        _held.pop(name, None)
