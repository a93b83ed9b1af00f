"""The protocol `NoiseModel`, and what it hands to a simulator: a Pauli channel for each kind of operation."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

import attrs

from qeccat_core.errors import InputError

LEVELS = ("code-capacity", "phenomenological", "circuit")

TWO_QUBIT_PAULIS = tuple(control + target for control in "IXYZ" for target in "IXYZ")[1:]
"""The order of `Channels.two_qubit`: IX, IY, IZ, XI, ..., ZZ, with the control first."""


class PauliChannel(NamedTuple):
    """The probabilities of X, Y and Z on one qubit. At most one of them happens."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0


class Flips(NamedTuple):
    """The probability that a preparation or a measurement comes out wrong, in each basis."""

    x_basis: float = 0.0
    z_basis: float = 0.0


def _each_a_probability(_: object, field: "attrs.Attribute[Any]", values: tuple[float, ...]) -> None:
    for value in values:
        if not 0 <= value <= 1:
            raise InputError(f"the {field.name} noise comes to a probability of {value:.4g}, outside 0 to 1")


def _exclusive(_: object, field: "attrs.Attribute[Any]", values: tuple[float, ...]) -> None:
    _each_a_probability(_, field, values)
    if sum(values) > 1 + 1e-12:
        raise InputError(f"the {field.name} noise comes to a probability of {sum(values):.4g}, above 1")


@attrs.frozen(kw_only=True)
class Channels:
    """The noise of one level.

    The two coarse levels use `data` (before each round), and the phenomenological one also `measure`
    (on each check's outcome: in the Z basis for an all-Z check, else in the X basis). The circuit level
    uses all but `data`. Gates are followed by their noise.

    idle_between_layers: every qubit idles for one step between two layers of gates.
    is_pauli: False if these channels only approximate the model, so that Pauli simulators must refuse it.
    preserves_bias: the hardware has only gates that turn no phase flip into a bit flip.
    notes:    warnings to put beside the results.
    """

    data: PauliChannel = attrs.field(default=PauliChannel(), validator=_exclusive)
    idle: PauliChannel = attrs.field(default=PauliChannel(), validator=_exclusive)
    one_qubit: PauliChannel = attrs.field(default=PauliChannel(), validator=_exclusive)
    two_qubit: tuple[float, ...] = attrs.field(
        default=(0.0,) * 15,
        validator=[_exclusive, attrs.validators.min_len(15), attrs.validators.max_len(15)],
    )
    prepare: Flips = attrs.field(default=Flips(), validator=_each_a_probability)
    measure: Flips = attrs.field(default=Flips(), validator=_each_a_probability)
    idle_between_layers: bool = False
    is_pauli: bool = True
    preserves_bias: bool = False
    notes: tuple[str, ...] = ()

    def probabilities(self) -> tuple[float, ...]:
        """Every probability, in a fixed order."""
        return (*self.data, *self.idle, *self.one_qubit, *self.two_qubit, *self.prepare, *self.measure)


@runtime_checkable
class NoiseModel(Protocol):
    """A noise model."""

    def channels(self, level: str) -> Channels:
        """Raise InputError for a level that it does not describe."""
        ...
