"""Which groups to run, and what they add up to. Results count in group order, whenever they come."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.arrays import Floats
from qeccat_splitting.spread import Spread

RUNGS = 16  # at which a group reports; it reweights at every step
PROBES, PROBE_SHOTS = 13, 512  # of the survey, at most
BEND_SHOTS, LOWERING_SHOTS = 1024, 12_288  # and for focused chains, which may also probe a second ladder
LETHAL_SHOTS = 256  # in each group

_DEFAULT_SHOTS, _DEFAULT_FAILURES = 2_000_000, 100
_FEWEST_GROUPS = 8
# The variance of a group's ln rate: what more steps aim for, what calls for them, and the most to trust.
_AIM, _TOO_WIDE, _UNMIXED = 0.25, 0.6, 1.0
_FOCUSED_STEPS = 5  # for each unit of the ladder's squared length
_HURRIED = 4  # chains so many times shorter than usual get a warning
_LEAST_RATE = 1e-300

Result = dict[str, Any]


class SplittingPlan:
    """A survey, then groups. When those disagree and the budget allows, it starts over with more steps."""

    def __init__(self, chains: int, steps: int | None, budget: qc.Budget, may_focus: bool = False) -> None:
        self._chains, self._fixed_steps = chains, steps
        self._max_shots = budget.max_shots or _DEFAULT_SHOTS
        failures = budget.max_failures or (None if budget.max_shots else _DEFAULT_FAILURES)
        self._wanted_error = failures**-0.5 if failures else 0.0
        self._survey: Result = {}
        self._spent = self._decodes = self._failures = self._kept = self._kept_shots = 0
        self._seconds = 0.0
        self._begin(0)
        probing = PROBES * PROBE_SHOTS
        self.done = self._max_shots < probing + may_focus * (probing + BEND_SHOTS + LOWERING_SHOTS)

    def _begin(self, steps: int) -> None:
        self._steps, self._handed_out = steps, 0
        self._early: dict[int, Result] = {}
        self._rungs: list[Floats] = []  # of each group, the ln rate at each rung
        self._targets: list[float] = []  # and at the target, with the lethal faults
        self._precision = 0.0

    @property
    def _focused(self) -> bool:
        return "lowered" in self._survey

    @property
    def _bent(self) -> bool:
        return "bent" in self._survey

    @property
    def _start_shots(self) -> int:
        """Enough to find twice as many failures as there are chains, or as many for focused chains."""
        return math.ceil((1 if self._focused else 2) * self._chains / self._survey["start_rate"])

    def _cost(self, steps: int) -> int:
        aside = LETHAL_SHOTS * bool(self._survey["lethal_chance"]) + self._survey.get("kept_shots", 0)
        return self._start_shots + aside + self._chains * steps

    def _affordable(self, steps: int) -> int:
        return (self._max_shots - self._spent) // self._cost(steps)

    @property
    def progress(self) -> float:
        return 1.0 if self.done else min(max(self._spent / self._max_shots, self._precision), 1.0)

    def next_batch(self) -> qc.Batch | None:
        number = self._handed_out
        if self.done or number >= (len(self._targets) + self._affordable(self._steps) if self._survey else 1):
            return None
        self._handed_out += 1
        if not self._survey:
            return qc.Batch("survey", {})
        arguments = {
            "start": self._survey["start"],
            "shots": self._start_shots,
            "steps": self._steps,
            "has_lethal": self._survey["lethal_chance"] > 0,
        }
        # The key holds what the survey chose, since one that is run again elsewhere may round differently.
        key = f"{arguments['start']:.6g}:{self._start_shots}:{self._steps}:{number}"
        if shots := self._survey.get("kept_shots"):
            return qc.Batch(f"{shots}:{key}", arguments | {"kept_shots": shots})
        if self._focused:
            kind = "thinned-bent" if self._bent else "thinned"
            return qc.Batch(f"{kind}:{key}", arguments | {"focused": True, "bent": self._bent})
        return qc.Batch(key, arguments)

    def record(self, batch: qc.Batch, result: Result) -> None:
        if not batch.arguments:
            self._survey = result
            self._count(result, result["decodes"])
            if self._focused:
                self._survey = result | result["lowered"]
                if self._affordable(self._first_steps()) < _FEWEST_GROUPS:
                    self._survey = result
            self._begin(self._first_steps())
            self.done = self._affordable(self._steps) < _FEWEST_GROUPS
        elif batch.arguments["steps"] == self._steps:
            self._early[int(batch.key.rpartition(":")[2])] = result
            while not self.done and len(self._targets) in self._early:
                self._add(self._early.pop(len(self._targets)))
                self._decide()

    def _count(self, result: Result, cost: int) -> None:
        self._spent += cost
        self._decodes += result["decodes"]
        self._failures += result["failures"]
        self._seconds += result["seconds"]

    @property
    def _usual_steps(self) -> int:
        if self._focused:
            return max(round(_FOCUSED_STEPS * self._survey["length"] ** 2), 256)
        return 1 << round(math.log2(max(4 * self._survey["length"] ** 2, 64)))

    def _first_steps(self) -> int:
        if self._survey["start"] == 1:
            return 0
        if self._fixed_steps:
            return self._fixed_steps
        steps = self._usual_steps
        # Focused chains are never cut to fit the budget: on a large model, short ones give too low a rate.
        while not self._focused and steps > RUNGS and self._affordable(steps) < _FEWEST_GROUPS:
            steps //= 2
        return steps

    def _add(self, result: Result) -> None:
        self._count(result, max(self._cost(self._steps), result["decodes"]))
        self._kept += result.get("kept", 0)
        self._kept_shots += self._survey.get("kept_shots", 0)
        lethal = self._survey["lethal_chance"]
        with np.errstate(divide="ignore"):
            logs = [-math.inf if log is None else log for log in result["log_ratios"]]  # no chain was left
            rungs = np.log(result["found"] / self._start_shots) + np.array(logs)
            parts = np.log1p(-lethal) + rungs[-1], np.log(lethal * result["lethal_failures"] / LETHAL_SHOTS)
        self._rungs.append(rungs)
        self._targets.append(float(np.logaddexp(*parts)))

    def _spread(self, logs: ArrayLike) -> Spread:
        return Spread.of_large(logs, _UNMIXED, _FEWEST_GROUPS) if self._focused else Spread.of(logs)

    def _decide(self) -> None:
        groups = len(self._targets)
        self.done = self._affordable(self._steps) <= 0
        if groups % max(_FEWEST_GROUPS, 1 << max(groups.bit_length() - 5, 0)):  # keeps long runs linear
            return
        spread = self._spread(self._targets)
        # Focused groups are dear, and are given up only if they cannot be trusted.
        too_wide = _UNMIXED if self._focused else _TOO_WIDE
        if spread.variance > too_wide and self._steps and not self._fixed_steps:
            for factor in (8, 4, 2):
                wanted = spread.variance / _AIM >= factor
                # A result that can still be trusted is given up only for one with enough groups to better it.
                needed = _FEWEST_GROUPS * (1 if spread.variance > _UNMIXED else 2)
                if wanted and self._affordable(factor * self._steps) >= needed:
                    self._begin(factor * self._steps)
                    return
        self._precision = min(self._wanted_error / max(spread.error, 1e-9), 1.0) ** 2
        if groups >= 2 * _FEWEST_GROUPS and self._precision == 1 and spread.variance <= _UNMIXED:
            self.done = True

    def outcome(self) -> qc.Outcome:
        outcome = self._of_all_shots()
        return _among_kept(outcome, self._kept, self._kept_shots) if self._kept_shots else outcome

    def _of_all_shots(self) -> qc.Outcome:
        if not self._targets:
            return self._outcome(None, None, "unconverged", self._too_small())
        spread = self._spread(self._targets)
        if spread.log_mean == -math.inf and not self._steps:
            interval = qc.binomial_interval(0, spread.groups * self._start_shots)
            return self._outcome(
                0.0, (0.0, min(interval[1] + self._survey["lethal_chance"], 1)), "upper limit"
            )
        if spread.variance > _UNMIXED:
            return self._outcome(None, None, "unconverged", self._unmixed(spread))
        # Groups whose every shot failed agree exactly, but prove no more than the rule of three.
        shots = LETHAL_SHOTS if self._survey["lethal_chance"] else self._start_shots
        interval = spread.interval(least_error=1.5 / (spread.groups * shots))
        if interval[0] < _LEAST_RATE:
            return self._outcome(0.0, (0.0, max(interval[1], _LEAST_RATE)), "upper limit")
        return self._outcome(math.exp(spread.log_mean), interval, "measured", *self._hurried())

    def _outcome(
        self, rate: float | None, interval: tuple[float, float] | None, status: str, *warnings: str
    ) -> qc.Outcome:
        details = {}
        if self._targets:
            spread = self._spread(self._targets)
            focus = {"focused": True, "bent": self._bent, "paired": spread.groups < len(self._targets)}
            details = {
                "groups": len(self._targets),
                "steps": self._steps,
                "spread": math.sqrt(spread.variance) if spread.variance < math.inf else None,
                "lethal_chance": self._survey["lethal_chance"],
                "ladder": self._ladder(),
            } | (focus if self._focused else {})
        return qc.Outcome(
            shots=self._decodes,
            failures=self._failures,
            failure_rate=rate,
            interval=interval,
            seconds=self._seconds,
            status=status,
            counted=False,
            warnings=warnings,
            details={"splitting": details},
        )

    def _ladder(self) -> list[dict[str, Any]]:
        """The rungs from the top, as far as the groups agree."""
        rungs = []
        for mean_faults, logs in zip(self._survey["mean_faults"], np.transpose(self._rungs), strict=True):
            spread = self._spread(logs)
            if spread.variance > _UNMIXED or not self._steps:
                break
            rate = math.exp(spread.log_mean)
            rungs.append({"mean_faults": mean_faults, "failure_rate": rate, "interval": spread.interval()})
        return rungs

    def _hurried(self) -> list[str]:
        if not self._steps or _HURRIED * self._steps > self._usual_steps:
            return []
        remedy = "leave out steps" if self._fixed_steps else "raise max_shots"
        return [
            f"the chains took {self._steps:,} steps, and this ladder calls for {self._usual_steps:,}; "
            f"such short chains can agree on a rate that is too low, so {remedy}"
        ]

    def _too_small(self) -> str:
        if not self._survey:
            return (
                f"max_shots = {self._max_shots:,} is too few for splitting to begin; give it 100,000 or more"
            )
        least = self._spent + _FEWEST_GROUPS * self._cost(self._steps)
        return (
            f"max_shots = {self._max_shots:,} is too few for splitting; this point needs at least {least:,}"
        )

    def _unmixed(self, spread: Spread) -> str:
        number, reached = qc.terminal.number, ""
        if ladder := self._ladder():
            strength = ladder[-1]["mean_faults"] / self._survey["mean_faults"][-1]
            reached = (
                f"; they agree down to {number(strength)} times the target's number of faults, "
                f"where {number(ladder[-1]['failure_rate'], 2)} of the shots fail"
            )
        steps = math.ceil(self._steps * min(spread.variance / _AIM, 64))
        shots = float(f"{self._spent + 2 * _FEWEST_GROUPS * self._cost(steps):.1g}")
        advice = f"steps = {steps:,} and " * bool(self._fixed_steps) + f"max_shots = {shots:,.0f}"
        return f"the chains have not mixed, so there is no rate{reached}; try {advice}"


def _among_kept(outcome: qc.Outcome, kept: int, shots: int) -> qc.Outcome:
    """From the chance that a shot is kept and wrong to the rate among the kept, with both errors."""
    acceptance, (low, high) = kept / shots, qc.binomial_interval(kept, shots)
    outcome = attrs.evolve(
        outcome, discards=shots - kept, acceptance=acceptance, acceptance_interval=(low, high)
    )
    if not kept:
        return attrs.evolve(outcome, failure_rate=None, interval=None, status="all discarded")
    if outcome.failure_rate is None or outcome.interval is None:
        return outcome
    if not outcome.failure_rate:
        return attrs.evolve(outcome, interval=(0.0, min(outcome.interval[1] / low, 1.0)))
    rate, joint = min(outcome.failure_rate / acceptance, 1.0), outcome.failure_rate
    down = math.hypot(math.log(joint / outcome.interval[0]), math.log(high / acceptance))
    up = math.hypot(math.log(outcome.interval[1] / joint), math.log(acceptance / low))
    return attrs.evolve(
        outcome, failure_rate=rate, interval=(rate * math.exp(-down), min(rate * math.exp(up), 1.0))
    )
