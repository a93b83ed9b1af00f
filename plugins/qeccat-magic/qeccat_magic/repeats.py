"""Independent estimates of a factory's figures, repeated until they agree well enough."""

import math
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats

_FEWEST, _MOST = 8, 48  # batches
_STUDENT = 2.365  # the 97.5% point for the fewest, and so a little wide for more
_AS_IF_COUNTED = 400  # failures


class RepeatPlan:
    """Repeats a batch until the error is as precise as counting `failures` would make it: by default 10%.

    A batch gives unbiased estimates of the chance of being `kept`, and of being kept but `wrong`, and says
    whether they are `exact`. Batches count in the order of their numbers, whenever they come.
    """

    def __init__(self, failures: int | None = None) -> None:
        self._precision, self._handed_out = 2 / math.sqrt(failures or _AS_IF_COUNTED), 0
        self._most = max(_MOST, (failures or 0) // 25)
        self._early: dict[int, dict[str, Any]] = {}
        self._sums: list[dict[str, Any]] = []

    @property
    def done(self) -> bool:
        if self._is_exact or len(self._sums) == self._most:
            return True
        return len(self._sums) >= _FEWEST and max(self._reaches()) <= self._precision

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

    def _reaches(self) -> tuple[float, float]:
        """Half the 95% interval of the acceptance, and of the error, as shares of them."""
        if self._is_exact:
            return 0.0, 0.0
        kept, wrong = (column / (column.mean() or 1) for column in map(self._column, ("kept", "wrong")))
        scale = _STUDENT / math.sqrt(len(kept))
        return scale * float(kept.std(ddof=1)), scale * float((wrong - kept).std(ddof=1))

    def outcome(self) -> qc.Outcome:
        kept, wrong = (float(self._column(key).mean()) for key in ("kept", "wrong"))
        on_kept, on_error = self._reaches()
        status = "exact" if self._is_exact else "measured" if wrong and on_error < 0.5 else "unconverged"
        status = status if kept > 1e-250 else "all discarded"
        error = wrong / kept if status in ("exact", "measured") else None
        return qc.Outcome(
            shots=0,
            failures=0,
            counted=False,
            failure_rate=error,
            interval=None if error is None else _around(error, on_error),
            acceptance=kept,
            acceptance_interval=_around(kept, on_kept),
            seconds=float(self._column("seconds").sum()),
            status=status,
        )


def _around(value: float, reach: float) -> tuple[float, float]:
    return value * math.exp(-reach), min(value * math.exp(reach), 1.0)
