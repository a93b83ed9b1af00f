"""What the runner counts (a task), how (a method and its plan), and the values that pass between them."""

import hashlib
import json
import time
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, runtime_checkable

import attrs

from qeccat_core.errors import InputError

Json = dict[str, Any]


def fingerprint(value: object) -> str:
    """A hash of JSON that is the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@attrs.frozen
class Batch:
    """A unit of work. Within its point, `key` names it in the log and picks its random stream, so the same
    key must always come with the same `arguments`.
    """

    key: str
    arguments: Json


@attrs.frozen(kw_only=True)
class Budget:
    """How much work a task may take, where the user said so."""

    max_shots: int | None = None
    max_failures: int | None = None


@attrs.frozen(kw_only=True)
class Outcome:
    """A task's failure probability per kept shot, with its 95% interval.

    status:  "measured"; "upper limit" if nothing failed; or with no `failure_rate`, "unconverged" or
             "all discarded".
    counted: the rate is failures / (shots - discards). Otherwise those three only describe the work.
    acceptance: the share of the shots that is kept, with its own 95% interval unless none can be discarded.
    details: JSON for the results, under the method's name.
    """

    shots: int
    failures: int
    failure_rate: float | None
    interval: tuple[float, float] | None
    seconds: float
    status: str = "measured"
    counted: bool = True
    discards: int = 0
    acceptance: float = 1.0
    acceptance_interval: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = attrs.field(factory=dict)


class Counts(NamedTuple):
    """Of `shots`, `discards` were rejected, and `failures` of the rest went wrong."""

    shots: int
    discards: int
    failures: int


@attrs.frozen(kw_only=True, eq=False, slots=False)
class SampledTask:
    """Anything whose shots can be counted. A subclass implements `count`, and must pickle.

    key:    names it in the log, so it must cover all that changes its result; see `fingerprint`.
    stream: picks its random numbers. Tasks that share one are compared on the same shots.
    """

    key: str
    stream: str
    method: "Method"

    def count(self, shots: int, seed: int) -> Counts:
        """Draw and judge this many shots. `seed` is below 2**63, and fixes the answer."""
        raise NotImplementedError

    @property
    def largest_batch(self) -> int:
        """The most shots to count at once: about a second's worth."""
        return 1 << 14

    @property
    def can_discard(self) -> bool:
        """Whether `count` may discard shots. Only a `Discarding` method is given such a task."""
        return False

    @cached_property
    def scratch(self) -> dict[str, Any]:
        """Where to keep what can be rebuilt. It stays in its process."""
        return {}

    def plan(self, budget: Budget) -> "Plan":
        """Its method's plan, or an InputError."""
        if self.can_discard and not (isinstance(self.method, Discarding) and self.method.discards_shots):
            raise InputError('the method cannot discard shots; use method = "direct"')
        return self.method.plan(self, budget)

    def run(self, batch: Batch) -> Json:
        """The batch's result, with the processor `seconds` that it took."""
        seed = int(fingerprint([self.stream, batch.key])[:16], 16) >> 1
        start = time.thread_time()
        result = self.method.run_batch(self, batch.arguments, seed)
        return {**result, "seconds": round(time.thread_time() - start, 6)}

    def __getstate__(self) -> dict[str, object]:
        """Cached properties stay behind."""
        cached = {k for c in type(self).__mro__ for k, v in vars(c).items() if isinstance(v, cached_property)}
        return {key: value for key, value in vars(self).items() if key not in cached}


class Plan(Protocol):
    """The state of measuring one task. It lives in the main process, and is rebuilt on resuming by
    handing it the logged results. So what it asks for, and its outcome, must not depend on the order
    in which results arrive.
    """

    @property
    def done(self) -> bool: ...

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        ...

    def next_batch(self) -> Batch | None:
        """A batch not yet handed out, or None if it must wait for results."""
        ...

    def record(self, batch: Batch, result: Json) -> None:
        """Take what `Method.run_batch` returned, with its `seconds` added."""
        ...

    def outcome(self) -> Outcome:
        """What was measured, once it is done."""
        ...


@runtime_checkable
class Method(Protocol):
    """A way to measure a failure rate. One that looks inside shots takes only a `Task`, which is decoded."""

    def plan(self, task: Any, budget: Budget) -> Plan:
        """Raise InputError for a task that it cannot measure."""
        ...

    def run_batch(self, task: Any, arguments: Json, seed: int) -> Json:
        """Runs on a worker. The result is JSON, and depends on nothing but the task and these two."""
        ...


@runtime_checkable
class Discarding(Protocol):
    """A method that honours a task's discards: its rate is among the kept shots, and it gives acceptance."""

    discards_shots: ClassVar[bool]
