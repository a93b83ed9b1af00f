"""An axis's range and ticks."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from qeccat_core import terminal


class Axis(NamedTuple):
    """`label` names the quantity and its unit."""

    label: str
    log: bool = False


class Scale:
    """Holds all the `values` that an axis can show, with at most `most` ticks."""

    def __init__(self, axis: Axis, values: Iterable[float | None], most: int) -> None:
        self.log = axis.log
        shown = [value for value in values if value is not None and self.shows(value)] or [1.0]
        low, high = self._flat(min(shown)), self._flat(max(shown))
        margin = (high - low) * 0.06 or (0.5 if self.log else abs(high) * 0.2 or 1)
        self._low, self._high = low - margin, high + margin
        whole = all(value == int(value) for value in shown)
        self.ticks = (
            self._log_ticks(most) if self.log else self._even_ticks(self._low, self._high, most, whole)
        )

    def shows(self, value: float | None) -> bool:
        return isinstance(value, int | float) and (1e-290 if self.log else -1e290) < value < 1e290

    def _flat(self, value: float) -> float:
        return math.log10(value) if self.log else value

    def share(self, value: float) -> float:
        """From 0 to 100 along the axis. What lies beyond an end is put on it."""
        if not self.shows(value):
            return 100.0 if value > 1 else 0.0
        return min(max(100 * (self._flat(value) - self._low) / (self._high - self._low), 0), 100)

    def _log_ticks(self, most: int) -> list[float]:
        low, high = max(self._low, -300), min(self._high, 300)
        if high - low < 0.7:
            return self._even_ticks(10**low, 10**high, most, False)
        decades = range(math.floor(low), math.ceil(high) + 1)
        for digits in ((1, 2, 5), (1, 3), (1,)):
            ticks = [float(f"{d}e{e}") for e in decades for d in digits if low <= e + math.log10(d) <= high]
            if len(ticks) <= most:
                return ticks
        return ticks[::-1][:: math.ceil(len(ticks) / most)][::-1]

    @staticmethod
    def _even_ticks(low: float, high: float, most: int, whole: bool) -> list[float]:
        least = max((high - low) / most, 1 if whole else 1e-300)
        unit = 10.0 ** math.floor(math.log10(least))
        step = next(unit * digit for digit in (1, 2, 5, 10) if unit * digit >= least * (1 - 1e-9))
        return [at * step for at in range(math.ceil(low / step), math.floor(high / step) + 1)]

    def text(self, tick: float) -> str:
        if 1000 <= abs(tick) < 1e6 and abs(self.ticks[-1]) < 1e6:
            return f"{tick:,.6g}"
        return terminal.number(tick, 3 if abs(tick) >= 1000 and self.log else 4)
