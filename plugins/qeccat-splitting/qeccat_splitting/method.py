"""The settings of splitting."""

from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_splitting.plan import SplittingPlan

_MOST_FAULTS, _FEWEST_TO_FOCUS = 1_000_000, 4000
_MOST_GUARD_ENTRIES = 2_000_000_000  # post-selected detectors times faults, which are reduced as packed bits


@attrs.frozen(kw_only=True)
class Splitting:
    """Measures rates too low to count, for any Pauli fault model and any decoder.

    Chains of failing fault sets start at a noise strong enough to fail often, and walk down a ladder of
    strengths to the target, with the decoder fixed (after Bravyi and Vargo, arXiv:1308.6270). Independent
    groups of chains give the interval; if they disagree, the point is "unconverged" and has no rate.

    `max_shots` limits the fault sets tried, by default to 2,000,000. `max_failures` stops at the precision
    that counting so many failures would give; it is 100, or 10%, if neither is set.
    """

    discards_shots: ClassVar[bool] = True

    chains: int = qc.setting(32, "chains in each group", minimum=16, maximum=1024)
    steps: int | None = qc.setting(
        None,
        "Metropolis steps of each chain down the ladder; by default raised until the groups agree",
        minimum=16,
        maximum=1 << 24,
    )
    focus: bool | None = qc.setting(
        None,
        "thin the failing sets down the ladder, so that only the faults which a failure needs count; "
        "by default on models of 4,000 faults or more that are not graphs, and never under post-selection",
    )

    def plan(self, task: qc.Task, budget: qc.Budget) -> qc.Plan:
        if not isinstance(task, qc.Task):
            raise qc.InputError('method "splitting" needs shots of a fault model; use method = "direct"')
        if not task.problem.is_pauli:
            raise qc.InputError(
                'method "splitting" needs independent Pauli faults, and they only approximate this noise; '
                'use method = "direct"'
            )
        qc.limits.require("faults for splitting", task.problem.faults.num_faults, _MOST_FAULTS)
        if rules := task.postselection:
            guards = task.problem.num_detectors if rules.detectors == "all" else len(rules.detectors)
            entries = guards * task.problem.faults.num_faults
            qc.limits.require("post-selected detectors times faults", entries, _MOST_GUARD_ENTRIES)
        return SplittingPlan(self.chains, self.steps, budget, self._may_focus(task))

    def _may_focus(self, task: qc.Task) -> bool:
        """A small model has little background, and matching lets plain chains mix fast."""
        if self.focus is not None:
            return self.focus
        faults = task.problem.faults
        return faults.num_faults >= _FEWEST_TO_FOCUS and int(faults.checks.column_weights.max()) > 2

    def run_batch(self, task: qc.Task, arguments: dict[str, Any], seed: int) -> dict[str, Any]:
        from qeccat_splitting import batches

        if not arguments:
            return batches.survey(task, seed, self._may_focus(task))
        return batches.descent(task, seed, chains=self.chains, **arguments)
