"""What a component may do besides its protocol. It has an ability by having its members; it need not inherit.

A compiled decoder's abilities, `Assessing` and `Converging`, are in decoder.py.
"""

from typing import ClassVar, Protocol, runtime_checkable

from qeccat_core.model.noise import NoiseModel
from qeccat_core.model.simulator import Problem


@runtime_checkable
class Revised(Protocol):
    """A component whose results have changed. Raise `revision` each time, and old counts are left aside."""

    revision: ClassVar[int]


@runtime_checkable
class ServesUnnamed(Protocol):
    """The component that a table of its kind means when it gives no `name`."""

    serves_unnamed: ClassVar[bool]


@runtime_checkable
class HasDerived(Protocol):
    """A component with settings that follow from the others."""

    derived: ClassVar[tuple[str, ...]]


@runtime_checkable
class HasStrengths(Protocol):
    """A noise model whose noise is scaled by other settings than `p`. The first one swept is the axis."""

    strengths: ClassVar[tuple[str, ...]]


@runtime_checkable
class HasCovariates(Protocol):
    """A noise model with other numbers that rates follow as a power, so that one fit may span several."""

    covariates: ClassVar[tuple[str, ...]]


@runtime_checkable
class DecodesGraph(Protocol):
    """A decoder that sees nothing of a model but the edges of `decoding_graph`."""

    @property
    def decodes_graph(self) -> bool: ...


@runtime_checkable
class DefaultForLevels(Protocol):
    """The simulator for these levels when the experiment names none."""

    default_for: ClassVar[tuple[str, ...]]


@runtime_checkable
class Standalone(Protocol):
    """A simulator that may bring its own circuit, and then needs no code, noise or level."""

    @property
    def standalone(self) -> bool: ...


@runtime_checkable
class TakesNoise(Protocol):
    """A standalone simulator that can add a model's circuit-level noise to its circuit."""

    def prepare_noisy(self, noise: NoiseModel) -> Problem: ...


def derived_of(component: object) -> tuple[str, ...]:
    """The settings of a component that follow from its others."""
    return component.derived if isinstance(component, HasDerived) else ()


def strengths_of(noise: object) -> tuple[str, ...]:
    """The settings that scale a model's noise."""
    return noise.strengths if isinstance(noise, HasStrengths) else ("p",)


def covariates_of(noise: object) -> tuple[str, ...]:
    """The other settings of a noise model that a fit may span."""
    return noise.covariates if isinstance(noise, HasCovariates) else ()


def is_standalone(simulator: object) -> bool:
    """Whether a simulator brings its own circuit."""
    return isinstance(simulator, Standalone) and simulator.standalone
