"""Noise given place by place, for qubits that differ and for heralded errors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import attrs

from qeccat_core.codes.circuit import Step, syndrome_round
from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.errors import InputError
from qeccat_core.model.noise import TWO_QUBIT_PAULIS, Channels, NoiseModel


class Site(NamedTuple):
    """One source of noise in every round. At most one of its `outcomes`, Paulis on its `qubits`, happens.

    kind, part: what an error budget charges it to, such as "photon loss" and a qubit's name.
    before:     the step that it precedes, or the number of steps. The coarse levels have no steps, and
                there any Pauli on a check's ancilla flips the outcome.
    heralded:   every outcome, "I" too, fires a herald. Only for a site on one qubit.
    """

    kind: str
    part: str
    before: int
    qubits: tuple[int, ...]
    outcomes: Mapping[str, float]
    heralded: bool = False


@attrs.frozen(kw_only=True, eq=False)
class NoisyRound:
    """A round's `steps` and `sites`. `names` has one for each data qubit and then each ancilla, `places` the
    position of any of them, and `notes` warnings to put beside the results.
    """

    steps: tuple[Step, ...]
    sites: tuple[Site, ...] = attrs.field()
    names: tuple[str, ...]
    places: Mapping[str, tuple[float, float]] = attrs.field(factory=dict)
    notes: tuple[str, ...] = ()

    @sites.validator
    def _possible(self, _: object, sites: tuple[Site, ...]) -> None:
        for site in sites:
            total = sum(site.outcomes.values())
            if not (min(site.outcomes.values(), default=0) >= 0 and total <= 1 + 1e-12):
                raise InputError(
                    f"{site.kind} on {site.part} has a probability of {total:.4g}, outside 0 to 1"
                )
            if site.heralded and len(site.qubits) != 1:
                raise InputError(f"{site.kind} on {site.part} is heralded, so it must act on one qubit")


@runtime_checkable
class LocalNoise(Protocol):
    """A noise model that lists its sites. Its `channels` raises InputError, so nothing can use an average."""

    def noisy_round(self, code: StabilizerCode, level: str) -> NoisyRound: ...


@runtime_checkable
class Extensible(Protocol):
    """The noise of one chip, which can stand for a larger one."""

    def extended(self, *, heralds: bool = True) -> NoiseModel:
        """The same kind of model, with room for any code, and perhaps with its heralds hidden."""
        ...

    def uniform(self) -> tuple[Mapping[str, object], Sequence[str]]:
        """The table of the nearest model whose qubits are alike, for formulas; and what that assumes."""
        ...


def noisy_round(code: StabilizerCode, noise: NoiseModel, level: str) -> NoisyRound:
    """The sites of any model. With uniform noise the qubits are q0, q1, ... and the ancillas a0, a1, ..."""
    if isinstance(noise, LocalNoise):
        return noise.noisy_round(code, level)
    channels = noise.channels(level)
    if not channels.is_pauli:
        raise InputError("this noise is not a Pauli channel at each place")
    names = (*(f"q{qubit}" for qubit in range(code.n)), *(f"a{check}" for check in range(len(code.checks))))
    steps = round_steps(code, level, idle_between_layers=channels.idle_between_layers)
    sites = _on_steps(steps, channels) if steps else _coarse(code, channels, level)
    named = (site._replace(part="-".join(names[qubit] for qubit in site.qubits)) for site in sites)
    return NoisyRound(steps=steps, sites=tuple(named), names=names, notes=channels.notes)


def round_steps(code: StabilizerCode, level: str, *, idle_between_layers: bool) -> tuple[Step, ...]:
    """The steps of a round at this level."""
    if level == "circuit" and code.circuit is not None:
        raise InputError("noise cannot be placed qubit by qubit in a code that brings its own circuit")
    return syndrome_round(code, idle_between_layers=idle_between_layers) if level == "circuit" else ()


def _coarse(code: StabilizerCode, channels: Channels, level: str) -> Iterator[Site]:
    for qubit in range(code.n):
        yield Site("data", "", 0, (qubit,), dict(zip("XYZ", channels.data, strict=True)))
    for check, is_z in enumerate(code.is_z_check.tolist() if level != "code-capacity" else []):
        yield Site("measurement", "", 0, (code.n + check,), {"ZX"[is_z]: channels.measure[is_z]})


def _on_steps(steps: tuple[Step, ...], channels: Channels) -> Iterator[Site]:
    for at, step in enumerate(steps):
        for operation in step:
            is_z = operation.name == "Z"
            kind, before, outcomes = {
                "prepare": ("preparation", at + 1, {"ZX"[is_z]: channels.prepare[is_z]}),
                "measure": ("measurement", at, {"ZX"[is_z]: channels.measure[is_z]}),
                "gate": ("gate", at + 1, dict(zip(TWO_QUBIT_PAULIS, channels.two_qubit, strict=True))),
                "idle": ("idle", at + 1, dict(zip("XYZ", channels.idle, strict=True))),
            }[operation.kind]
            for qubits in operation.qubits.reshape(len(operation.qubits), -1).tolist():
                yield Site(kind, "", before, tuple(qubits), outcomes)


def bit_flip_chance(site: Site) -> float:
    """The chance of an outcome with an X or a Y."""
    return sum(p for paulis, p in site.outcomes.items() if "X" in paulis or "Y" in paulis)
