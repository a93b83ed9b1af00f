"""A memory experiment: what a simulator is asked for, and how its shots are split for decoding."""

from functools import cached_property

import attrs
import numpy as np

from qeccat_core import limits
from qeccat_core.arrays import Bools, Floats, Numbers
from qeccat_core.codes.circuit import Step, syndrome_round
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.errors import InputError, SettingError
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.graph import with_pieces
from qeccat_core.model.noise import LEVELS, Channels, Flips, NoiseModel
from qeccat_core.model.rules import Rule
from qeccat_core.model.sectors import Sector

BASES = ("x", "z", "both")


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Memory:
    """A code under noise for some rounds. Every simulator numbers detectors and observables alike.

    Detector t * len(watched) + j compares check `watched[j]` in round t with the round before. Except at
    code capacity, a perfect round follows the noisy ones. Observable i is flipped by the errors that
    anticommute with `observables` i.

    A code's own `circuit` counts at the circuit level alone. It may raise `rounds`, and numbers its own
    detectors; a simulator that asks for `steps` or `watched` then refuses it.
    """

    code: StabilizerCode
    noise: NoiseModel
    level: str = attrs.field(validator=Rule(choices=LEVELS).check)
    basis: str = attrs.field(default="both", validator=Rule(choices=BASES).check)
    rounds: int = attrs.field(default=1, validator=Rule(minimum=1, maximum=limits.ROUNDS).check)
    joint: bool = False

    def __attrs_post_init__(self) -> None:
        if self.level == "code-capacity" and self.rounds != 1:
            raise SettingError("rounds", self.rounds, "code capacity has one round; leave rounds out")
        if self.code.circuit is not None and self.level == "circuit":
            object.__setattr__(self, "rounds", self.code.circuit.rounds(self.rounds, self.basis))
        elif self.code.circuit is not None:
            object.__setattr__(self, "code", attrs.evolve(self.code, circuit=None))
        size = self.code.qubits + self.code.checks.x.nnz + self.code.checks.z.nnz
        limits.require(f"operations in {self.rounds:,} rounds", self.rounds * size, limits.OPERATIONS)
        if self.code.k == 0:
            raise InputError("the code has no logical qubit (k = 0), so there is nothing to protect")

    def _require_plain_rounds(self) -> None:
        if self.code.circuit is not None:
            raise InputError("it cannot run a code that brings its own circuit; leave [simulator] out")

    @cached_property
    def channels(self) -> Channels:
        return self.noise.channels(self.level)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """One round of the circuit."""
        self._require_plain_rounds()
        return syndrome_round(self.code, idle_between_layers=self.channels.idle_between_layers)

    @cached_property
    def misread(self) -> Floats:
        """For each check, the chance that its outcome is flipped in a noisy round."""
        flips = Flips() if self.level == "code-capacity" else self.channels.measure
        return np.where(self.code.is_z_check, flips.z_basis, flips.x_basis)

    @cached_property
    def observables(self) -> Paulis:
        """The logical X operators for basis x, the logical Z operators for z, or X and then Z."""
        sides = {"x": self.code.logical_x, "z": self.code.logical_z}
        return Paulis.concatenate([side for basis, side in sides.items() if self.basis in (basis, "both")])

    @cached_property
    def _is_z(self) -> Bools | None:
        """Which checks are Z checks in the CSS frame, where X and Z are decoded apart."""
        frame = self.code.css_frame
        return None if frame is None or self.joint else self.code.checks.hadamard(frame).z.row_weights > 0

    @cached_property
    def watched(self) -> Numbers:
        """The checks that have detectors: those of the basis, or all."""
        self._require_plain_rounds()
        if self._is_z is None or self.basis == "both":
            return np.arange(len(self.code.checks))
        return np.flatnonzero(self._is_z == (self.basis == "z"))

    @cached_property
    def times(self) -> Numbers:
        """The round of each detector."""
        return np.repeat(
            np.arange(1 if self.level == "code-capacity" else self.rounds + 1), len(self.watched)
        )

    @cached_property
    def parts(self) -> list[tuple[Numbers, Numbers]]:
        """The detectors and the observables of each sector."""
        detectors, observables = np.arange(len(self.times)), np.arange(len(self.observables))
        if self._is_z is None or self.basis != "both":
            return [(detectors, observables)]
        is_z = np.resize(self._is_z, len(detectors))
        return [(detectors[~is_z], observables[: self.code.k]), (detectors[is_z], observables[self.code.k :])]

    def sector(self, part: int, faults: FaultModel) -> Sector:
        """Sector number `part`, from the faults as its detectors and observables see them."""
        detectors, observables = self.parts[part]
        model = FaultModel(
            faults.checks, faults.observables, faults.priors, times=self.times[detectors]
        ).merged()
        checks = self.code.checks.take(self.watched[detectors[: np.sum(model.times == 0)]])
        # In a joint model, splitting would leave Y faults that join two graphs and mislead matching.
        graphlike = max(checks.x.column_weights.max(), checks.z.column_weights.max()) <= 2
        return Sector(
            detectors, observables, with_pieces(model) if graphlike and self._is_z is not None else model
        )
