"""The operations of lattice surgery, and which construction a code gets."""

from typing import Protocol

import attrs

import qeccat_core as qc
from qeccat_operations.builder import Builder
from qeccat_operations.cat_surgery import CatSurgery
from qeccat_operations.claims import Claim
from qeccat_operations.surface_surgery import SurfaceSurgery, surface_shape

_ROUTING = "qubits (on the surface code, columns) of routing in between; by default the fewest"


class _Surgery(Protocol):
    def measure_xx(self, rounds: int) -> Claim: ...

    def cnot(self, rounds: int) -> Claim: ...


@attrs.frozen(kw_only=True)
class MeasureXX:
    """Measures XX on two logical qubits of a phase-flip code or the surface code, by lattice surgery.

    They are joined through a routing line for the rounds. A wrong outcome is a failure.
    """

    logicals: tuple[int, ...] = qc.setting(
        (0, 1), "the two logical qubits; past a block's k, they count on into a second block", minimum=0
    )
    routing: int | None = qc.setting(None, _ROUTING, minimum=0, maximum=qc.limits.QUBITS)

    def __attrs_post_init__(self) -> None:
        if len(self.logicals) != 2 or len(set(self.logicals)) != 2:
            raise qc.SettingError("logicals", self.logicals, "it must be two different logical qubits")

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        first, second = self.logicals
        _require_logical(code, "logicals", self.logicals, max(first, second))
        return _surgery(builder, code, (first, second), self.routing).measure_xx(rounds)


@attrs.frozen(kw_only=True)
class SurgeryCnot:
    """A CNOT between two logical qubits of a phase-flip code or the surface code, by lattice surgery.

    On a phase-flip code a routing line in |0> takes a transversal CNOT from the control, is joined to the
    target for the rounds, and is measured in Z. On the surface code a patch in |+> is joined to the control
    and then to the target, each for the rounds.
    """

    control: int = qc.setting(0, "a logical qubit; past a block's k, it is in a second block", minimum=0)
    target: int = qc.setting(1, "another, counted likewise", minimum=0)
    routing: int | None = qc.setting(None, _ROUTING, minimum=0, maximum=qc.limits.QUBITS)

    def __attrs_post_init__(self) -> None:
        if self.control == self.target:
            raise qc.SettingError("target", self.target, "it must differ from control")

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        _require_logical(code, "control", self.control, self.control)
        _require_logical(code, "target", self.target, self.target)
        return _surgery(builder, code, (self.control, self.target), self.routing).cnot(rounds)


def _require_logical(code: qc.StabilizerCode, key: str, value: object, logical: int) -> None:
    if logical >= 2 * code.k:
        raise qc.SettingError(key, value, f"two blocks have {2 * code.k} logical qubits, counted from 0")


def _surgery(
    builder: Builder, code: qc.StabilizerCode, pair: tuple[int, int], routing: int | None
) -> _Surgery:
    if code.is_phase_flip:
        return CatSurgery(builder, code, pair, routing)
    if shape := surface_shape(code):
        return SurfaceSurgery(builder, code, shape, pair, routing)
    raise qc.InputError(
        "lattice surgery needs a phase-flip code, such as repetition or ldpc-cat, or the surface code; "
        "any CSS code has prepare, measure and transversal-cnot"
    )
