"""The error of a distillation, where it is too rare to count.

Much of it comes from faults that no detector sees, such as those of the rotations, and the decoder's answer
does not depend on these. So they are summed exactly: for whatever the other faults leave on the observables,
a table holds the chance that the unseen ones make of it a shot that is kept and wrong. What is left is the
mean of that chance over the other faults, which chains give as they cool from a strong noise to the target.
"""

from typing import Any, ClassVar

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_magic.chains import Chains
from qeccat_magic.model import Model
from qeccat_magic.repeats import RepeatPlan

_KEPT_SHOTS = 1 << 13  # of a batch's count of the acceptance
_COST = 1 << 17  # about the sets of faults that a batch tries
_AS_IF_COUNTED = 100  # failures, for an interval of 20%
_MOST_OBSERVABLES, _MOST_FAULTS = 22, 50_000


@attrs.frozen
class Annealing:
    """For a decoded task that post-selects every observable but one."""

    discards_shots: ClassVar[bool] = True
    revision: ClassVar[int] = 1

    def plan(self, task: qc.Task, budget: qc.Budget) -> qc.Plan:
        faults = task.problem.faults
        if faults.num_observables > _MOST_OBSERVABLES or faults.num_faults > _MOST_FAULTS:
            sizes = f"{_MOST_OBSERVABLES} observables and {_MOST_FAULTS:,} faults"
            raise qc.InputError(f'annealing takes at most {sizes}; set magic.method = "direct"')
        if not (faults.priors < 0.5).all():
            raise qc.InputError(
                'a fault is as likely as not, so nothing is rare; set magic.method = "direct"'
            )
        return RepeatPlan(attrs.evolve(budget, max_failures=budget.max_failures or _AS_IF_COUNTED), _COST)

    def run_batch(self, task: qc.Task, arguments: dict[str, Any], seed: int) -> dict[str, Any]:
        if not task.problem.faults.num_faults:
            return {"kept": 1.0, "wrong": 0.0, "exact": True}
        if "model" not in task.scratch:
            model = task.scratch["model"] = Model(task)
            task.scratch["favours"] = Chains(model, np.random.default_rng(int(task.stream[:8], 16))).pilot()
        rng = np.random.default_rng(seed)
        kept = 1 - task.count(_KEPT_SHOTS, int(rng.integers(1 << 63))).discards / _KEPT_SHOTS
        wrong = Chains(task.scratch["model"], rng).anneal(task.scratch["favours"])
        return {"kept": kept, "wrong": wrong, "exact": False}
