"""The winner again, from seeds that played no part in choosing it. Only this can meet the target."""

from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search.readings import DIRECT, Meter, Reading

MEETS, MISSES, UNDECIDED = "meets", "misses", "undecided"

_RUNGS = 3  # from the working noise up to the screen's
_REACHED = 10  # failures, at which direct sampling has a rate worth comparing


@attrs.frozen
class Confirmation:
    """main:   by the user's method at the working noise.
    direct: by counting, from the working noise up to the first at which failures can be counted.
    beside: by the user's method at that noise too, unless it is the working noise.
    """

    main: Reading
    direct: list[Reading]
    beside: Reading | None

    @property
    def result(self) -> Reading:
        """The method's if it gave a rate, and else the count: never the lower of the two."""
        return self.main if self.main.interval or not self.direct else self.direct[0]

    @property
    def gaps(self) -> list[tuple[float, bool]]:
        """Each noise factor at which the two intervals do not overlap, and whether the method is lower."""
        pairs = [(self.main, self.direct[0])] if self.direct else []
        pairs += [(self.beside, self.direct[-1])] if self.beside else []
        return [
            (count.setup.factor, own[1] < counted[0])
            for method, count in pairs
            if (own := method.simulated) and (counted := count.simulated)
            if own[1] < counted[0] or counted[1] < own[0]
        ]

    def verdict(self, target: float) -> str:
        """A method that the count contradicts decides nothing in the direction of its error."""
        if (interval := self.result.interval) is None:
            return UNDECIDED
        if interval[1] <= target and not any(is_lower for _, is_lower in self.gaps):
            return MEETS
        return MISSES if interval[0] > target and all(is_lower for _, is_lower in self.gaps) else UNDECIDED

    @property
    def warnings(self) -> list[str]:
        method = self.main.row["method"]["name"]
        notes = [
            f"at {factor:g} times the noise, {method} gives a {'lower' if is_lower else 'higher'} rate than "
            "direct sampling, and their intervals do not overlap"
            for factor, is_lower in self.gaps
        ]
        if self.direct and self.direct[-1].row["failures"] < _REACHED:
            notes.append(f"direct sampling saw too few failures to check {method}; raise search.direct_shots")
        if self.direct and (self.main.interval is None or (self.beside and self.beside.interval is None)):
            notes.append(f"{method} gave no rate in the confirmation; raise search.confirm_shots")
        return notes

    def record(self) -> dict[str, Any]:
        return {
            "seed": self.main.seed,
            "method": self.main.record(),
            "direct": [reading.record() for reading in self.direct],
            "method_at_reach": self.beside and self.beside.record(),
            "agree": not self.gaps if self.direct and self.main.interval else None,
        }


def confirm(meter: Meter, chosen: Reading, screen_factor: float) -> Confirmation:
    """Every measurement has the decoder of the `chosen` one, so that the methods can be compared."""
    settings, setup = meter.question.settings, chosen.setup
    if "decoder" not in meter.question.shared:
        setup = setup._replace(decoder=qc.configure("decoder", chosen.row["decoder"]))

    def read(factor: float, method: dict[str, Any], shots: int) -> Reading:
        raised = setup._replace(factor=factor)
        return meter.read("confirm", [raised], method, shots, settings.confirm_failures)[0]

    main = read(1.0, meter.method, settings.confirm_shots)
    if meter.method["name"] == DIRECT["name"]:
        return Confirmation(main, [], None)
    direct: list[Reading] = []
    rungs = [float(f"{screen_factor ** (rung / _RUNGS):.3g}") for rung in range(_RUNGS)]
    for factor in sorted({min(factor, screen_factor) for factor in (*rungs, screen_factor)}):
        direct.append(read(factor, DIRECT, settings.direct_shots))
        if direct[-1].row["failures"] >= min(_REACHED, settings.confirm_failures):
            break
    factor = direct[-1].setup.factor
    is_worth_it = factor != 1 and direct[-1].row["failures"]
    return Confirmation(
        main, direct, read(factor, meter.method, settings.confirm_shots) if is_worth_it else None
    )
