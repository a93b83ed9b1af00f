"""The built-in method: have the task count its shots, batch after batch."""

from typing import ClassVar

import attrs

from qeccat_core.runner.intervals import binomial_interval
from qeccat_core.runner.tasks import Batch, Budget, Json, Outcome, SampledTask

DEFAULT_SHOTS = 10_000
FIRST_BATCH = 256  # fixes which shots each batch holds: changing it makes every stored run start afresh


@attrs.frozen(kw_only=True)
class DirectSampling:
    """Samples shots and counts the failures, until `max_shots` or `max_failures`."""

    discards_shots: ClassVar[bool] = True

    def plan(self, task: SampledTask, budget: Budget) -> "SamplingPlan":
        return SamplingPlan(task.largest_batch, budget, task.can_discard)

    def run_batch(self, task: SampledTask, arguments: Json, seed: int) -> Json:
        return task.count(arguments["shots"], seed)._asdict()


class SamplingPlan:
    """Batches start small and double every second time. Results count in batch order, whenever they come."""

    def __init__(self, largest: int, budget: Budget, can_discard: bool = False) -> None:
        self._largest, self._can_discard = largest, can_discard
        self._max_shots, self._max_failures = budget.max_shots or DEFAULT_SHOTS, budget.max_failures
        self._handed_out = self._shots_handed_out = self._counted = 0
        self._early: dict[int, Json] = {}
        self._shots = self._discards = self._failures = 0
        self._seconds = 0.0

    @property
    def progress(self) -> float:
        by_failures = self._failures / self._max_failures if self._max_failures else 0.0
        return min(max(self._shots / self._max_shots, by_failures), 1.0)

    @property
    def done(self) -> bool:
        return self._shots >= self._max_shots or self._failures >= (self._max_failures or self._shots + 1)

    def next_batch(self) -> Batch | None:
        number = self._handed_out
        shots = min(
            FIRST_BATCH << min(number // 2, 20), self._largest, self._max_shots - self._shots_handed_out
        )
        if self.done or shots == 0:
            return None
        self._handed_out += 1
        self._shots_handed_out += shots
        # A batch cut short by max_shots has its own key, so topping up gives what a fresh run would.
        return Batch(f"{number}:{shots}", {"number": number, "shots": shots})

    def record(self, batch: Batch, result: Json) -> None:
        self._early[batch.arguments["number"]] = result
        while not self.done and self._counted in self._early:
            result = self._early.pop(self._counted)
            self._counted += 1
            self._shots += result["shots"]
            self._discards += result.get("discards", 0)
            self._failures += result["failures"]
            self._seconds += result["seconds"]

    def outcome(self) -> Outcome:
        kept = self._shots - self._discards
        return Outcome(
            shots=self._shots,
            discards=self._discards,
            failures=self._failures,
            failure_rate=self._failures / kept if kept else None,
            interval=binomial_interval(self._failures, kept) if kept else None,
            acceptance=kept / self._shots,
            acceptance_interval=binomial_interval(kept, self._shots)
            if self._can_discard or self._discards
            else None,
            seconds=self._seconds,
            status="measured" if self._failures else "upper limit" if kept else "all discarded",
        )
