"""What an algorithm, an architecture and a factory must do. Each is a component, as in the core."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol, runtime_checkable

import attrs

import qeccat_core as qc
from qeccat_estimate.laws import FitRequest, Law
from qeccat_estimate.values import Designs, Host, Processors, Workload


@attrs.frozen(kw_only=True)
class Context:
    """What an architecture is asked to cost.

    workload: in `processors`, it has no rotations, and the other counts include all that its T gates take
           but the states themselves.
    noise: the resolved [noise] table, empty if there is none; `given` has the keys that the user set.
    law:   the user's fit, which meets the architecture's request; None asks for the published one.
    laws:  for a request of one code at a time, that fit and those of the family's other members.
    fit:   the setting `estimate.fit`, or "proposal" if the rates will be measured, so that any law will do.
    shift: moves every fit that has a band by this many standard errors; `law` and `laws` are moved already.
    code:  the [code]'s name, if it is a single code that the layout takes, and not the family.
    """

    workload: Workload
    noise: Mapping[str, Any]
    given: frozenset[str] = frozenset()
    error_budget: float = 1 / 3
    law: Law | None = None
    laws: tuple[Law, ...] = ()
    fit: str = "auto"
    shift: float = 0.0
    code: str | None = None

    def shifted(self, shift: float) -> "Context":
        """At one end of the fits' bands."""
        laws = tuple(attrs.evolve(law, shift=shift) for law in self.laws)
        return attrs.evolve(
            self, law=self.law and attrs.evolve(self.law, shift=shift), laws=laws, shift=shift
        )


@attrs.frozen(kw_only=True)
class Simulation:
    """The circuit-level memory whose failures are one option's `code_errors`, as tables of an experiment.

    assumption: how it differs from the code that is costed, if it does.
    cnot_rounds: of each stage of a lattice surgery on it, within the time costed; 0 if none can be simulated.
    """

    code: Mapping[str, Any]
    noise: Mapping[str, Any]
    basis: str
    assumption: str = ""
    cnot_rounds: int = 0


@attrs.frozen(kw_only=True)
class Bench:
    """What a factory is simulated with: the run, the user's noise, and the relative standard error sought.

    most_error: a state that errs more than this breaks the budget all by itself.
    """

    run: qc.Run
    noise: qc.Configured | None
    seed: int = 0
    precision: float = 0.1
    max_shots: int | None = None
    most_error: float = math.inf


@runtime_checkable
class Algorithm(Protocol):
    """Logical counts."""

    def build(self) -> Workload: ...


@runtime_checkable
class Architecture(Protocol):
    """The time, the error and the layout of a code. Each method raises InputError for noise it cannot use.

    default_factory: the name of the factory to use if the file has none; None if it brings its own.
    An optional setting `factory`, of that kind, wins over the file's [factory].
    """

    default_factory: ClassVar[str | None]

    def request(self, context: Context) -> FitRequest | None:
        """The simulation whose fit it would use, or None if it takes no fit."""
        ...

    def host(self, context: Context) -> Host: ...

    def processors(self, context: Context) -> Processors:
        """Every option worth searching, whether or not it meets the budget. May raise Infeasible."""
        ...


@runtime_checkable
class HasLayout(Protocol):
    """An architecture whose layout suits these `codes` alone: first a family, and then any single codes."""

    codes: ClassVar[tuple[str, ...]]


@runtime_checkable
class Measurable(Protocol):
    """An architecture whose rates can be measured. Its options must differ in distance or photon number."""

    def simulation(self, context: Context, distance: int, mean_photons: float) -> Simulation: ...


@runtime_checkable
class HasFactory(Protocol):
    """An architecture with a setting `factory`."""

    @property
    def factory(self) -> "Factory | None": ...


@runtime_checkable
class Factory(Protocol):
    """A source of magic states."""

    def designs(self, host: Host) -> Designs:
        """Raise InputError for hardware that it cannot be built from."""
        ...


@runtime_checkable
class SimulatesDesigns(Protocol):
    """A factory that an estimate with measured rates simulates."""

    def simulated_designs(self, host: Host, bench: Bench) -> Designs:
        """Raise InputError if it cannot, and its `designs` are used with that warning."""
        ...
