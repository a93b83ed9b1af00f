"""What a CNOT adds to the errors of the idle qubits, from simulations of it."""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from qeccat_core.terminal import number
from qeccat_estimate.architectures.timing import CNOTS_PER_TOFFOLI
from qeccat_estimate.beliefs import Beliefs, beliefs
from qeccat_estimate.meter import Reading
from qeccat_estimate.rows import FIT, FORMULA, MEASURED
from qeccat_estimate.values import Array, Comparison, Notes, Processors, Workload

_SCOPE = (
    "a CNOT is simulated over the shortest route, and a Toffoli counts as 4.5 of them; what its qubits would "
    "suffer while idle is counted once. Other gates add no error beyond that of the cycles that they take"
)
_OTHERS = "the CNOTs of other designs follow a rough law, as the simulated ones correct it"


class GateReading(NamedTuple):
    """A simulated CNOT: the chance that it fails, or its upper limit; None if it did not converge.

    exposure:  its logical qubits times its cycles, whose idle errors that chance includes.
    bit_flips: a bound on those that the simulation leaves out.
    """

    rate: float | None
    interval: tuple[float, float] | None
    exposure: int
    bit_flips: float
    complaint: str = ""


GateMeter = Callable[[int, float], GateReading]
"""Simulates a CNOT at a distance and a photon number."""


@attrs.define
class GateInquiry:
    """`readings` has the options simulated so far, which correct `Processors.cnot_guess` for the others."""

    processors: Processors
    workload: Workload
    readings: dict[int, GateReading] = attrs.field(factory=dict)

    @property
    def cnots(self) -> float:
        return self.workload.assumed_cnots + CNOTS_PER_TOFFOLI * self.workload.toffolis

    @property
    def _rated(self) -> dict[int, GateReading]:
        return {option: reading for option, reading in self.readings.items() if reading.interval}

    def is_open(self, option: int) -> bool:
        """Chains that did not mix on one code will not on a larger one."""
        distance = self.processors.distance
        stuck = [distance[at] for at in self.readings if at not in self._rated]
        return option not in self.readings and distance[option] < min(stuck, default=np.inf)

    def source(self, option: int) -> str:
        return MEASURED if option in self._rated else FIT if self._rated else FORMULA

    def errors(self, idle: Beliefs, *, hopeful: bool = False) -> dict[str, Array]:
        """The fields `gate_errors` and `gate_margin`, from the code's errors per cycle. If simulations were
        tried and none gave a rate, the guess is dropped, since nothing else supports it. A `hopeful` guess
        is the low end of its band.
        """
        p, rated = self.processors, self._rated
        if self.readings and not rated:
            return {"gate_errors": np.zeros(1), "gate_margin": np.zeros(1)}
        rows = {option: _as_memory(reading) for option, reading in rated.items()}
        known = beliefs(attrs.evolve(p, code_errors=p.cnot_guess), rows)
        each = known.low if hopeful else known.value
        margin = np.zeros(len(each))
        for option, reading in rated.items():
            assert reading.interval
            bit_flips = max(reading.bit_flips - reading.exposure * p.bit_flips[option], 0)
            high = max(reading.interval[1] - reading.exposure * idle.low[option], 0)
            beyond = max(known.value[option] - reading.exposure * idle.value[option], 0)
            each[option], margin[option] = beyond + bit_flips, high - beyond
        return {"gate_errors": self.cnots * each, "gate_margin": self.cnots * margin}

    def notes(self, option: int | None, name: Callable[[int], str]) -> Notes:
        """On the design that was chosen, if any was."""
        warnings = [
            f"the simulation of a CNOT at {name(at)} did not converge: {reading.complaint}"
            for at, reading in self.readings.items()
            if at not in self._rated
        ]
        if option is None:
            return Notes(warnings=tuple(warnings))
        if not self._rated:
            rough = number(self.cnots * self.processors.cnot_guess[option], 1)
            first = f"the gates are NOT measured, and are taken to add no error; a rough law expects {rough}"
            return Notes(warnings=(first, *warnings))
        if option not in self._rated:
            warnings.insert(0, "this design's gates are NOT measured: they follow from other designs'")
        return Notes(assumptions=(_SCOPE, _OTHERS), warnings=tuple(warnings)).citing(
            "this run's measurements"
        )

    def comparison(self, option: int, idle: Beliefs) -> list[Comparison]:
        """The papers count no more for a CNOT than the idle errors of its qubits."""
        if option not in self._rated:
            return []
        rate, interval, exposure, *_ = self.readings[option]
        return [
            Comparison(
                "CNOT error", exposure * float(idle.value[option]), rate, interval, "as if idle", False
            )
        ]


def _as_memory(reading: GateReading) -> Reading:
    status = MEASURED if reading.interval and reading.interval[0] else "upper limit"
    return Reading(
        row={"status": status, "per_cycle_per_logical": reading.rate, "per_cycle_interval": reading.interval}
    )
