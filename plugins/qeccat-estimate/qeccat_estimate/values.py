"""What algorithms, architectures and factories hand to the search. Times are in seconds."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

import qeccat_core as qc

Array = NDArray[np.float64]

NO_FIT = "no fit"  # the term to blame when data are lacking, and not the hardware
T_STATES_PER_TOFFOLI = 4  # Jones, arXiv:1212.5069


class Infeasible(Exception):
    """No machine can be costed: the `term` responsible, the `reason`, and what would `fix` it."""

    def __init__(self, term: str, reason: str, fix: str) -> None:
        super().__init__(f"{term}: {reason}; {fix}")
        self.term, self.reason, self.fix = term, reason, fix


@attrs.frozen(kw_only=True)
class Notes:
    """What a number rests on. `fit` describes the error law behind it: see `Law.notes`.

    sources: where an assumption comes from, by its text.
    of_fit:  the assumptions and warnings that fall away if the rate is measured.
    """

    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    fit: Mapping[str, Any] | None = None
    sources: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    of_fit: frozenset[str] = frozenset()

    def __add__(self, other: "Notes") -> "Notes":
        return Notes(
            assumptions=tuple(dict.fromkeys(self.assumptions + other.assumptions)),
            warnings=tuple(dict.fromkeys(self.warnings + other.warnings)),
            fit=self.fit or other.fit,
            sources={**other.sources, **self.sources},
            of_fit=self.of_fit | other.of_fit,
        )

    def citing(self, source: str) -> "Notes":
        """With this source for each assumption that has none."""
        return attrs.evolve(self, sources=dict.fromkeys(self.assumptions, source) | dict(self.sources))

    def about_fit(self) -> "Notes":
        """Marked as holding only while the rate comes from the fit."""
        return attrs.evolve(self, of_fit=frozenset(self.assumptions + self.warnings))

    def without_fit(self) -> "Notes":
        """What is left once the rate is measured."""
        return attrs.evolve(
            self,
            assumptions=tuple(text for text in self.assumptions if text not in self.of_fit),
            warnings=tuple(text for text in self.warnings if text not in self.of_fit),
        )


@attrs.frozen(kw_only=True)
class Workload:
    """An algorithm's logical counts, their `source`, and how sure that is. None is a count not known.

    rotations:   by arbitrary angles, each of which is approximated with T gates.
    depth:       layers of gates, of which `rotation_depth` hold a rotation.
    assumptions: what was assumed in counting, for the report; likewise `warnings`.
    """

    logical_qubits: int
    toffolis: int = 0
    cnots: int | None = None
    single_qubit_gates: int = 0
    measurements: int = 0
    t_gates: int = 0
    rotations: int = 0
    rotation_depth: int | None = None
    depth: int | None = None
    source: str
    confidence: str = attrs.field(validator=attrs.validators.in_(("published", "unconfirmed", "user")))
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        if not 0 <= (self.rotation_depth or 0) <= max(self.rotations, 0):
            reason = f"there are {self.rotations:,} rotations, and each such layer holds one or more"
            raise qc.SettingError("rotation_depth", self.rotation_depth, reason)

    @property
    def assumed_cnots(self) -> int:
        return self.toffolis if self.cnots is None else self.cnots


def _array(value: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(value, float))


def _broadcast(instance: Any) -> None:
    """Give all the arrays of a frozen instance one length, so that a constant may be given once."""
    names = [field.name for field in attrs.fields(type(instance)) if field.converter is _array]
    for name, array in zip(names, np.broadcast_arrays(*(getattr(instance, n) for n in names)), strict=True):
        object.__setattr__(instance, name, array)


class Comparison(NamedTuple):
    """A figure as published and as simulated, with its 95% interval. `note` says what the first holds for.

    is_quoted: the first is a paper's own number, and not one that follows from its model.
    """

    figure: str
    published: float | None
    simulated: float | None
    interval: tuple[float, float] | None = None
    note: str = ""
    is_quoted: bool = True


class Grounds(NamedTuple):
    """What one design of a factory rests on. `source` and `caveat` are as in `Designs`."""

    source: str
    notes: Notes = Notes()
    caveat: str = ""
    comparisons: tuple[Comparison, ...] = ()


@attrs.frozen(kw_only=True, eq=False)
class Designs:
    """The ways to build one factory: each array has an entry for each design.

    state:      "toffoli", or "t" for a state of which a Toffoli takes four.
    error:      of one accepted state.
    seconds:    of one attempt, which is kept with probability `acceptance`.
    repetition_distance: if not 0, the factory is four repetition-cat qubits of this distance, and the
                architecture may lay them out in its own way instead of counting `qubits`.
    describe:   a design in a few words, from its number.
    advice:     how to get a lower error than any of these has.
    rate_source: of `error`: "measured", "fit", "published" or "formula". By default it is "published" if
                each assumption in `notes` uses that word, and else "formula".
    caveat:     if a table is used away from its noise, what it holds for, such as "kappa_ratio = 1e-5".
    explain:    where designs differ in their grounds, those of one, in place of the last three.
    caution:    the budget is held with this many times `error`.
    """

    state: str = attrs.field(validator=attrs.validators.in_(("toffoli", "t")))
    error: Array = attrs.field(converter=_array)
    seconds: Array = attrs.field(converter=_array)
    qubits: Array = attrs.field(converter=_array)
    acceptance: Array = attrs.field(default=1.0, converter=_array)
    repetition_distance: Array = attrs.field(default=0, converter=_array)
    describe: Callable[[int], str]
    notes: Notes = Notes()
    advice: str = "choose another [factory]"
    rate_source: str = attrs.field()
    caveat: str = ""
    explain: Callable[[int], Grounds] | None = None
    caution: Array = attrs.field(default=1, converter=_array)

    @rate_source.default
    def _source_in_notes(self) -> str:
        return (
            "published" if {"published" in text for text in self.notes.assumptions} == {True} else "formula"
        )

    def __attrs_post_init__(self) -> None:
        _broadcast(self)

    def grounds(self, design: int) -> Grounds:
        """What a design rests on."""
        return self.explain(design) if self.explain else Grounds(self.rate_source, self.notes, self.caveat)

    @property
    def states_per_toffoli(self) -> int:
        return T_STATES_PER_TOFFOLI if self.state == "t" else 1


class Patches(NamedTuple):
    """One logical qubit at each distance, in rising order: its physical qubits and its error per cycle."""

    distance: Array
    qubits: Array
    error: Array


@attrs.frozen(kw_only=True, eq=False)
class Host:
    """The hardware that a factory is built from.

    cycle_time:  of one round of checks in a factory.
    error_rate:  of the worst physical operation.
    bias:        phase flips over bit flips.
    kappa_ratio: None unless the qubits are cats.
    gamma:       None unless their bit flips fall as exp(-gamma photons).
    patches:     gives the logical qubits that a factory may use.
    """

    cycle_time: float
    error_rate: float
    bias: float
    kappa_ratio: float | None = None
    gamma: float | None = None
    patches: Callable[[], Patches]


@attrs.frozen(kw_only=True, eq=False)
class Processors:
    """The ways to build the processor: each array has an entry for each option.

    mean_photons:   0 unless the qubits are cats.
    cycles:         of the whole algorithm, and `toffoli_cycles` of one Toffoli, if no state is waited for.
    code_errors:    per cycle per logical qubit, of the kinds that the code corrects. `phase_share` of them
                    are phase flips. They grow as the noise to the power `exponent` (0 if that is unknown).
    caution:        the budget is held with this many times `code_errors`.
    bit_flips:      per cycle per logical qubit, which the code does not correct.
    gate_errors:    expected in the run beyond those of idle qubits; the budget holds `gate_margin` more.
    cnot_guess:     roughly the error of one CNOT, to steer which is simulated.
    strength:       the key and the value of that noise. An option is ruled out from its `threshold` up.
    explain:        the notes on an option, from its number.
    footprint:      from a factory's designs and a column of this processor's distances, the qubits of each
                    factory and those that they need once; by default `Designs.qubits` and none.
    own_factories:  a design and a number, for a model that fixes them. Their error is reported, not budgeted.
    pinned:         the photon number is fixed by the fit, and not by the user.
    advice:         by term ("bit flips", "phase flips"), a way out if that term alone breaks the budget.
    """

    family: str
    logical_qubits: int
    cycle_time: float
    distance: Array = attrs.field(converter=_array)
    mean_photons: Array = attrs.field(default=0, converter=_array)
    data_qubits: Array = attrs.field(converter=_array)
    syndrome_qubits: Array = attrs.field(converter=_array)
    routing_qubits: Array = attrs.field(converter=_array)
    cycles: Array = attrs.field(converter=_array)
    toffoli_cycles: Array = attrs.field(converter=_array)
    code_errors: Array = attrs.field(converter=_array)
    phase_share: float = 1.0
    exponent: Array = attrs.field(default=0, converter=_array)
    caution: Array = attrs.field(default=1, converter=_array)
    bit_flips: Array = attrs.field(default=0, converter=_array)
    gate_errors: Array = attrs.field(default=0, converter=_array)
    gate_margin: Array = attrs.field(default=0, converter=_array)
    cnot_guess: Array = attrs.field(default=0, converter=_array)
    strength: tuple[str, float]
    threshold: Array = attrs.field(default=np.inf, converter=_array)
    explain: Callable[[int], Notes]
    footprint: Callable[[Designs, Array], tuple[Array, Array]] | None = None
    own_factories: tuple[Designs, int] | None = None
    pinned: bool = False
    advice: Mapping[str, str] = attrs.field(factory=dict)

    def __attrs_post_init__(self) -> None:
        _broadcast(self)

    def only(self, options: NDArray[np.intp]) -> "Processors":
        """These options alone."""
        fields = attrs.asdict(self, recurse=False)
        arrays: dict[str, Any] = {k: v[options] for k, v in fields.items() if isinstance(v, np.ndarray)}
        return attrs.evolve(self, **arrays, explain=lambda at: self.explain(int(options[at])))

    @property
    def code_term(self) -> str:
        """What `code_errors` are called in a report."""
        return "phase flips" if self.phase_share == 1 else "phase and bit flips"
