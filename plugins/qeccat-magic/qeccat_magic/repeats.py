"""Independent estimates of a factory's figures, repeated until they agree well enough."""

import math
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats

_FEWEST, _MOST = 8, 48  # batches
_STUDENT = 2.365  # the 97.5% point for the fewest, and so a little wide for more
_TRUSTED, _HOPELESS = 1.0, 1.5  # spreads: the most that gives an error, and one not worth more batches
_AS_IF_COUNTED = 400  # failures
_SCATTERED = "its estimates scatter too widely to give an error; try a smaller size, or more noise"


class RepeatPlan:
    """Repeats a batch until the error is as precise as counting `max_failures` would make it: by default 10%.

    A batch gives unbiased estimates of the chance of being `kept`, and of being kept but `wrong`, and says
    whether they are `exact`. Batches count in the order of their numbers, whenever they come. Each is charged
    `cost` of `max_shots`, about the sets of faults that it tries.
    """

    def __init__(self, budget: qc.Budget, cost: int) -> None:
        failures = budget.max_failures or _AS_IF_COUNTED
        self._precision, self._handed_out, self._cost = 2 / math.sqrt(failures), 0, cost
        self._most = budget.max_shots // cost if budget.max_shots else max(_MOST, failures // 25)
        self._early: dict[int, dict[str, Any]] = {}
        self._sums: list[dict[str, Any]] = []

    @property
    def done(self) -> bool:
        if self._is_exact or len(self._sums) == self._most or self._most < _FEWEST:
            return True
        if len(self._sums) < _FEWEST:
            return False
        return self._spread() > _HOPELESS or max(self._reaches()) <= self._precision

    @property
    def progress(self) -> float:
        return 1.0 if self.done else len(self._sums) / max(_FEWEST, len(self._sums) + 1)

    @property
    def _is_exact(self) -> bool:
        return bool(self._sums) and self._sums[0]["exact"]

    def next_batch(self) -> qc.Batch | None:
        if self.done or self._handed_out >= min(len(self._sums) + _FEWEST, self._most):
            return None
        self._handed_out += 1
        return qc.Batch(str(self._handed_out - 1), {})

    def record(self, batch: qc.Batch, result: dict[str, Any]) -> None:
        self._early[int(batch.key)] = result
        while not self.done and len(self._sums) in self._early:
            self._sums.append(self._early.pop(len(self._sums)))

    def _column(self, key: str) -> Floats:
        return np.array([each[key] for each in self._sums])

    def _spread(self) -> float:
        """The deviation of ln(wrong). If it is large, the mean rests on batches too rare to see."""
        wrong = self._column("wrong")
        return float(np.log(wrong).std(ddof=1)) if wrong.all() else math.inf

    def _reaches(self) -> tuple[float, float]:
        """Half the 95% interval of the acceptance, and of the error, as shares of them."""
        if self._is_exact:
            return 0.0, 0.0
        kept, wrong = (column / (column.mean() or 1) for column in map(self._column, ("kept", "wrong")))
        scale = _STUDENT / math.sqrt(len(kept))
        # A few skewed values tend to hide their tail, so Cox's error for a lognormal mean is the least taken.
        spread = min(self._spread(), _HOPELESS)
        deviation = max(float((wrong - kept).std(ddof=1)), math.sqrt(spread**2 + spread**4 / 2))
        return scale * float(kept.std(ddof=1)), scale * deviation

    def outcome(self) -> qc.Outcome:
        if not self._sums:
            warnings = (f"max_shots is too few to begin; give it {_FEWEST * self._cost:,} or more",)
            return qc.Outcome(
                shots=0,
                failures=0,
                failure_rate=None,
                interval=None,
                seconds=0,
                status="unconverged",
                warnings=warnings,
            )
        kept, wrong = (float(self._column(key).mean()) for key in ("kept", "wrong"))
        on_kept, on_error = self._reaches()
        status = "exact" if self._is_exact else "measured" if self._spread() <= _TRUSTED else "unconverged"
        status = status if kept > 1e-250 else "all discarded"
        error = wrong / kept if status in ("exact", "measured") else None
        return qc.Outcome(
            shots=self._cost * len(self._sums),
            failures=0,
            counted=False,
            failure_rate=error,
            interval=None if error is None else _around(error, on_error),
            acceptance=kept,
            acceptance_interval=_around(kept, on_kept),
            seconds=float(self._column("seconds").sum()),
            status=status,
            warnings=(_SCATTERED,) * (status == "unconverged"),
        )


def _around(value: float, reach: float) -> tuple[float, float]:
    return value * math.exp(-reach), min(value * math.exp(reach), 1.0)
