"""The `budget` job."""

from collections.abc import Callable
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_budget import report
from qeccat_budget.point import JOB, BudgetPoint


@attrs.frozen(kw_only=True)
class BudgetJob:
    """Finds each kind of fault's and each qubit's share of a memory's error, and what halving it saves.

    Both come from the faults in the failing shots, so the rate must be high enough to count. Savings in
    physical qubits are extrapolated from a second distance of the code.
    """

    uses: ClassVar[tuple[str, ...]] = ("code", "noise", "decoder")
    after: ClassVar[tuple[str, ...]] = ("memory",)

    level: str = qc.setting("circuit", "which operations are noisy", choices=qc.LEVELS)
    basis: str | None = qc.setting(
        None,
        "by default both; on a phase-flip code x, with the bit flips added from the noise model",
        choices=("x", "z", "both"),
    )
    rounds: int | None = qc.setting(
        None, "noisy rounds; by default the code's distance", minimum=1, maximum=qc.limits.ROUNDS
    )
    max_shots: int = qc.setting(1_000_000, "the most shots for each measurement", minimum=1, maximum=10**15)
    max_failures: int = qc.setting(10_000, "stop after the batch that reaches this many failures", minimum=1)
    logical_qubits: int = qc.setting(
        100, "those of the machine whose qubits are counted; 0 for none", minimum=0
    )
    error_per_cycle: float = qc.setting(1e-8, "that machine's target, per logical qubit", above=0, below=0.5)

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        combinations = list(experiment.expand(JOB))
        for parts in combinations:  # checked now, and made again when its turn comes, to hold one at a time
            BudgetPoint(parts, experiment.seed)

        def work(run: qc.Run) -> None:
            rows = [BudgetPoint(parts, experiment.seed).measure(run) for parts in combinations]
            run.results[report.KEY] = [
                {"label": label, **row} for label, row in zip(report.labels(rows), rows, strict=True)
            ]
            report.write(run)

        return work
