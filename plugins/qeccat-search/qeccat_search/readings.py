"""One measurement of one code, through the run's log and workers."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

import qeccat_core as qc
from qeccat_search.entrants import Entrant
from qeccat_search.question import Question

Json = dict[str, Any]
DIRECT: Json = {"name": "direct"}


class Setup(NamedTuple):
    """A code in one gate order, at a photon number, with its noise times a factor.

    decoder: in place of the one that would be proposed, which may depend on the method.
    """

    entrant: Entrant
    order: qc.Configured
    photons: float | None
    factor: float = 1.0
    decoder: qc.Configured | None = None


@attrs.frozen
class Reading:
    """`row` is as in `points` of the results. Rates are per cycle and logical qubit."""

    setup: Setup
    row: Json
    seed: int
    budget: qc.Budget

    @property
    def simulated(self) -> list[float] | None:
        """The 95% interval of what was simulated; None if there is no rate."""
        return None if self.row["status"] == "saturated" else self.row["per_cycle_interval"]

    @property
    def rate(self) -> float:
        """Of what was simulated, for comparing: 0 if nothing failed, and infinite if there is none."""
        return math.inf if self.row["per_cycle_per_logical"] is None else self.row["per_cycle_per_logical"]

    @property
    def bit_flips(self) -> float:
        """The bound on those that a phase-flip code cannot see. It is charged in full."""
        return self.row["bit_flips_per_cycle_per_logical"] or 0.0

    @property
    def interval(self) -> list[float] | None:
        """Bit flips included."""
        return self.simulated and [end + self.bit_flips for end in self.simulated]

    @property
    def error(self) -> float:
        """Bit flips included, for comparing: the upper limit if nothing failed."""
        return (self.rate or (self.simulated or [math.inf])[-1]) + self.bit_flips

    def record(self) -> Json:
        """For the results."""
        row, rate = self.row, self.row["per_cycle_per_logical"]
        kept = ("status", "code", "noise", "decoder", "simulator", "method", "level", "basis", "rounds")
        return {
            "noise_factor": self.setup.factor,
            "error_per_cycle": rate + self.bit_flips if rate else None,
            "interval": self.interval,
            "simulated_per_cycle": rate or None,
            "simulated_interval": self.simulated,
            "bit_flip_bound": row["bit_flips_per_cycle_per_logical"],
            **{key: row[key] for key in kept},
            "seed": self.seed,
            "max_shots": self.budget.max_shots,
            "max_failures": self.budget.max_failures,
            **{key: row[key] for key in ("shots", "failures", "counted", "seconds", "warnings", "id")},
        }


@attrs.define
class Meter:
    """Measures setups. `seconds` has the processor time of each stage, and counts no batch twice."""

    run: qc.Run
    question: Question
    _spent: dict[str, tuple[str, float]] = attrs.field(factory=dict)
    _bit_flips: dict[Setup, float] = attrs.field(factory=dict)

    @property
    def method(self) -> Json:
        """The user's, for the working noise."""
        return self.question.job.table["method"]

    def point(self, setup: Setup, seed: int | None = None, **memory: Any) -> qc.MemoryPoint:
        settings = self.question.settings
        rounds = 1 if settings.level == "code-capacity" else settings.rounds or setup.entrant.distance
        noise = self.question.noise_table(setup.photons, setup.factor)
        return self.question.point(setup.order, noise, {"rounds": rounds} | memory, seed, setup.decoder)

    def check(self, setup: Setup) -> None:
        """Refuse a decoder or a method that cannot take this code, before anything is spent on shots."""
        point = self.point(setup, method=self.method)
        try:
            point.check(point.problem())
        except qc.InputError as error:
            raise qc.InputError(str(error).replace("memory: ", "search: ", 1)) from None

    def bit_flips(self, setup: Setup) -> float:
        """As `Reading.bit_flips`, without a shot."""
        if setup not in self._bit_flips:
            point = self.point(setup, rounds=1)
            unrun = qc.Outcome(shots=0, failures=0, failure_rate=None, interval=None, seconds=0.0)
            row = point.row(point.task(point.problem()), unrun)
            self._bit_flips[setup] = row["bit_flips_per_cycle_per_logical"] or 0.0
        return self._bit_flips[setup]

    def read(
        self, stage: str, setups: Sequence[Setup], method: Json, shots: int, failures: int
    ) -> list[Reading]:
        """The stage "confirm" alone draws from the fresh seed."""
        seed = self.question.fresh_seed if stage == "confirm" else self.question.seed
        points = [self.point(s, seed, method=method, max_shots=shots, max_failures=failures) for s in setups]
        rows = qc.measure_points(self.run, points) if points else []
        for row in rows:
            first, seconds = self._spent.get(row["id"], (stage, 0.0))
            self._spent[row["id"]] = first, max(seconds, row["seconds"])
        budget = qc.Budget(max_shots=shots, max_failures=failures)
        return [Reading(setup, row, seed, budget) for setup, row in zip(setups, rows, strict=True)]

    def seconds(self, stage: str) -> float:
        return sum(seconds for first, seconds in self._spent.values() if first == stage)
