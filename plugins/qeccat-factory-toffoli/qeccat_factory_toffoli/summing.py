"""The attempt as a task for the runner: independent sums, until they agree well enough."""

from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_factory_toffoli.attempt import Attempt, Shape
from qeccat_factory_toffoli.faults import PhaseFlips
from qeccat_magic import RepeatPlan

_REVISION = 1


@attrs.frozen(kw_only=True, eq=False, slots=False)
class SumTask(qc.SampledTask):
    """The circuit under its phase flips."""

    shape: Shape
    flips: PhaseFlips
    patterns: int


@attrs.frozen
class Summing:
    """Each batch is one sum."""

    discards_shots: ClassVar[bool] = True

    def plan(self, task: SumTask, budget: qc.Budget) -> qc.Plan:
        return RepeatPlan(budget, task.patterns)

    def run_batch(self, task: SumTask, arguments: dict[str, Any], seed: int) -> dict[str, Any]:
        return Attempt(task.shape, task.flips, task.patterns, seed).sums()._asdict()


def sum_task(shape: Shape, flips: PhaseFlips, seed: int, patterns: int | None = None) -> SumTask:
    """The task for a circuit. By default it keeps all the patterns of distance 3, and more for more."""
    patterns = patterns or 256 * (shape.distance + 7)
    key = qc.fingerprint(["cat-toffoli", _REVISION, shape, flips, patterns, seed])
    return SumTask(key=key[:20], stream=key, method=Summing(), shape=shape, flips=flips, patterns=patterns)
