"""The noise model `beyond-pauli`, and its nearest Pauli channels."""

import itertools
import math
from collections.abc import Sequence
from typing import ClassVar, Protocol, runtime_checkable

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats
from qeccat_statevector.gates import GATES, Matrix, pauli, rotation

_ROUNDING = 1e-30  # the square of a trace that should vanish


@runtime_checkable
class Approximable(Protocol):
    """A noise model that can be told to act as its own nearest Pauli model."""

    @property
    def approximate(self) -> bool: ...


@attrs.frozen(kw_only=True)
class BeyondPauli:
    """Coherent errors, amplitude damping, crosstalk and leakage, on top of any Pauli model.

    Only the simulators `state-vector` and `auto` run it. A step is a gate or an idle step of one qubit, or at
    the coarse levels a round. Decoders are given the Pauli twirl of each step, and `approximate` simulates
    that twirl too. Angles are in radians.
    """

    strengths: ClassVar[tuple[str, ...]] = ("rotation", "over_rotation", "damping", "crosstalk", "leakage")

    base: qc.NoiseModel | None = qc.setting(None, "a Pauli noise model that acts as well", kind="noise")
    rotation: float = qc.setting(
        0.0, "each qubit turns by this angle about `axis` after each step", minimum=-3.15, maximum=3.15
    )
    axis: str = qc.setting("z", "the axis of `rotation`", choices=("x", "y", "z"))
    over_rotation: float = qc.setting(
        0.0, "each CNOT turns its target by pi plus this angle", minimum=-3.15, maximum=3.15
    )
    damping: float = qc.setting(0.0, "the chance that |1> decays to |0> in a step", minimum=0, maximum=1)
    crosstalk: float = qc.setting(
        0.0,
        "after each layer of gates, exp(-i crosstalk ZZ / 2) between an ancilla and each qubit of its check",
        minimum=-3.15,
        maximum=3.15,
    )
    leakage: float = qc.setting(0.0, "the chance that a qubit leaks in a step", minimum=0, maximum=1)
    seepage: float = qc.setting(0.1, "the chance that a leaked qubit returns in a step", minimum=0, maximum=1)
    leaked_partner: str = qc.setting(
        "depolarized",
        "what a gate with a leaked qubit leaves of the other",
        choices=("depolarized", "untouched"),
    )
    approximate: bool = qc.setting(False, "simulate the nearest Pauli model instead")

    def base_channels(self, level: str) -> qc.Channels:
        """The channels of `base` alone."""
        channels = qc.Channels() if self.base is None else self.base.channels(level)
        if not channels.is_pauli:
            raise qc.InputError("base must be a Pauli noise model")
        return channels

    def turn(self) -> Matrix:
        """The unitary error of one qubit's step."""
        return rotation(self.axis.upper(), self.rotation)

    def excess(self) -> Matrix:
        """What an over-rotated CNOT does besides a CNOT: the same to the power over_rotation / pi."""
        return pauli("II") + np.expm1(1j * self.over_rotation) * (pauli("II") - GATES["CX"]) / 2

    def channels(self, level: str) -> qc.Channels:
        base = self.base_channels(level)
        for key in ("over_rotation", "crosstalk", "leakage"):
            if level != "circuit" and getattr(self, key):
                raise qc.SettingError(key, getattr(self, key), f"the {level} level has no gates; use circuit")
        decay = [np.diag([1, math.sqrt(1 - self.damping)]), np.array([[0, math.sqrt(self.damping)], [0, 0]])]
        erasure = np.array([1 - 3 * self.leakage / 4, *[self.leakage / 4] * 3])
        kraus = [jump @ self.turn() for jump in decay]
        step = _compose(_twirl(kraus), erasure)
        gate = _twirl([np.kron(*pair) @ self.excess() for pair in itertools.product(kraus, kraus)])
        gate = _compose(gate, np.kron(erasure, erasure))

        def after(noise: Floats, paulis: Sequence[float]) -> list[float]:
            return _compose(noise, np.array([max(1 - sum(paulis), 0), *paulis]))[1:].clip(0, 1).tolist()

        is_exact = not any(getattr(self, key) for key in self.strengths)
        return attrs.evolve(
            base,
            data=qc.PauliChannel(*after(step, base.data)),
            idle=qc.PauliChannel(*after(step, base.idle)),
            two_qubit=tuple(after(gate, base.two_qubit)),
            # Crosstalk also joins qubits that share no gate in the layer, which Channels cannot say.
            is_pauli=is_exact or (self.approximate and not self.crosstalk),
        )


def _twirl(kraus: Sequence[Matrix]) -> Floats:
    """The probability of each Pauli, identity first, in the diagonal of a channel's process matrix."""
    size = len(kraus[0])
    names = map("".join, itertools.product("IXYZ", repeat=size // 2))
    weights = np.array([sum(abs(np.trace(pauli(name) @ k) / size) ** 2 for k in kraus) for name in names])
    return np.where(weights < _ROUNDING, 0.0, weights)


def _compose(first: Floats, second: Floats) -> Floats:
    """One Pauli channel after another. With I, X, Y, Z as 0 to 3, a product of Paulis is an exclusive or."""
    each = np.arange(len(first))
    return first[each[:, None] ^ each] @ second
