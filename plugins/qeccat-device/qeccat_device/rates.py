"""From the figures of a laid-out chip to the sites of one round."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import qeccat_core as qc
from qeccat_device.layout import Layout, Part

LOSS, BIT_FLIPS, DECAY = "photon loss", "bit flips", "ancilla decay"
READOUT, PREPARATION, GATE, GATE_BIT_FLIPS = "readout", "preparation", "gate phase flips", "gate bit flips"
KINDS = (LOSS, BIT_FLIPS, DECAY, READOUT, PREPARATION, GATE, GATE_BIT_FLIPS)


class Timing(NamedTuple):
    """In seconds. `gate` is for the gates whose rows give none, and `pause` is between two layers."""

    cycle: float
    gate: float | None
    pause: float | None
    overrides_gates: bool


def flipped(rate: float, seconds: float) -> float:
    """The chance of an odd number of events."""
    return -math.expm1(-2 * rate * seconds) / 2


def loss_rate(figures: Mapping[str, float]) -> float:
    """Phase flips a second: each lost photon is one."""
    return figures["photons"] / figures["lifetime"] if "photons" in figures else 0.0


def bit_flip_rate(figures: Mapping[str, float]) -> float:
    """Bit flips a second; <Z> decays at twice this rate."""
    return 0.5 / figures.get("bit-flip time", math.inf)


class Round:
    """One round of a code on a chip."""

    def __init__(self, code: qc.StabilizerCode, level: str, layout: Layout, timing: Timing) -> None:
        self._code, self._level, self._layout, self._timing = code, level, layout, timing
        self._flips = dict(enumerate(("X" if is_z else "Z" for is_z in code.is_z_check), code.n))
        self.steps = qc.round_steps(code, level, idle_between_layers=True)

    def sites(self) -> Iterator[qc.Site]:
        sites = self._on_steps() if self.steps else self._coarse()
        return (site for site in sites if any(site.outcomes.values()))

    def _coarse(self) -> Iterator[qc.Site]:
        """A cycle's errors on a cat come before the round, and those on an ancilla flip its outcome."""
        code, is_perfect = self._code, self._level == "code-capacity"
        for qubit in range(code.n):
            yield from self._waiting(0, qubit, self._timing.cycle)
        for ancilla, qubit in self._layout.couplers:
            sites = self._of_coupler(0, ancilla, qubit)
            yield from (s._replace(qubits=(qubit,), outcomes=_on_data(s)) if is_perfect else s for s in sites)
        for ancilla in () if is_perfect else self._flips:
            for site in self._waiting(0, ancilla, self._timing.cycle):
                if self._flips[ancilla] in site.outcomes or "Y" in site.outcomes:
                    yield site
            yield self._error(0, ancilla, PREPARATION)
            yield from self._read(0, ancilla, self._timing.cycle)

    def _on_steps(self) -> Iterator[qc.Site]:
        seconds = self._durations()
        gated = [at for at, step in enumerate(self.steps) if any(each.kind == "gate" for each in step)]
        exposed = sum(seconds[gated[0] : gated[-1] + 1]) if gated else 0.0
        for at, step in enumerate(self.steps):
            for operation in step:
                for qubits in operation.qubits.tolist():
                    if operation.kind == "gate":
                        yield from self._gate(at + 1, operation.name, *qubits, seconds=seconds[at])
                        continue
                    yield from self._waiting(at + (operation.kind != "measure"), qubits, seconds[at])
                    if operation.kind == "prepare":
                        yield self._error(at + 1, qubits, PREPARATION)
                    elif operation.kind == "measure":
                        yield from self._read(at, qubits, exposed)

    def _durations(self) -> list[float]:
        """A layer lasts as long as its slowest gate, and the other steps share the rest of the cycle."""
        timing, fixed = self._timing, dict[int, float]()
        for at, step in enumerate(self.steps):
            pairs = [pair for each in step if each.kind == "gate" for pair in each.qubits.tolist()]
            if pairs:
                fixed[at] = max(self._gate_time(max(pair), min(pair)) for pair in pairs)
            elif timing.pause is not None and 0 < at < len(self.steps) - 1:
                fixed[at] = timing.pause
        # An added layer brings its own time and a pause; the chip's own steps share the cycle.
        own = [at for at in range(len(self.steps)) if not 1 < at <= 1 + 2 * self._layout.added_layers]
        busy = sum(fixed.get(at, 0.0) for at in own)
        if busy > timing.cycle * (1 + 1e-9):
            raise qc.InputError(
                f"the code's {self._code.schedule.depth} layers of gates take {busy:.4g} s, but a cycle is "
                f"{timing.cycle:.4g} s; check the units, or give a longer cycle_time"
            )
        # A staggered preparation shares its time with the measurement before it.
        is_shared = not any(each.kind == "idle" for each in self.steps[0])
        share = max(timing.cycle - busy, 0) / (sum(at not in fixed for at in own) - is_shared)
        return [fixed.get(at, share) for at in range(len(self.steps))]

    def _gate_time(self, ancilla: int, qubit: int) -> float:
        parts = (
            self._layout.couplers[ancilla, qubit],
            self._layout.qubits[ancilla],
            self._layout.qubits[qubit],
        )
        own = [] if self._timing.overrides_gates else [part.figures.get("gate time") for part in parts]
        for seconds in (*own, self._timing.gate):
            if seconds is not None:
                return seconds
        raise qc.InputError(
            "the circuit level needs a gate time: add that column, or give gate_time in seconds"
        )

    def _waiting(self, at: int, qubit: int, seconds: float, *, loses: bool = True) -> Iterator[qc.Site]:
        name, figures = self._layout.qubits[qubit]
        if loses:
            yield qc.Site(LOSS, name, at, (qubit,), {"Z": flipped(loss_rate(figures), seconds)})
        for pauli in "XY":
            yield qc.Site(
                BIT_FLIPS, name, at, (qubit,), {pauli: flipped(bit_flip_rate(figures), seconds / 2)}
            )

    def _gate(self, at: int, name: str, control: int, target: int, *, seconds: float) -> Iterator[qc.Site]:
        """A photon that the target loses during a CX or a CY takes the control with it half of the time."""
        yield from self._waiting(at, control, seconds)
        yield from self._waiting(at, target, seconds, loses=name == "CZ")
        part, figures = self._layout.qubits[target]
        for paulis in () if name == "CZ" else ("IZ", "ZZ"):
            yield qc.Site(
                LOSS, part, at, (control, target), {paulis: flipped(loss_rate(figures), seconds / 2)}
            )
        yield from self._of_coupler(at, max(control, target), min(control, target))

    def _of_coupler(self, at: int, ancilla: int, qubit: int) -> Iterator[qc.Site]:
        (name, figures), flip = self._layout.couplers[ancilla, qubit], self._flips[ancilla]
        third = figures.get("gate error", 0.0) / 3
        errors = (
            (GATE, {f"{flip}I": third, "IZ": third, f"{flip}Z": third}),
            (GATE, {f"{flip}I": figures.get("ancilla error", 0.0)}),
            (GATE, {"IZ": figures.get("phase-flip error", 0.0)}),
            (GATE_BIT_FLIPS, {"IX": figures.get("bit-flip error", 0.0)}),
        )
        return (qc.Site(kind, name, at, (ancilla, qubit), outcomes) for kind, outcomes in errors)

    def _error(self, at: int, ancilla: int, kind: str) -> qc.Site:
        name, figures = self._layout.qubits[ancilla]
        return qc.Site(kind, name, at, (ancilla,), {self._flips[ancilla]: figures.get(f"{kind} error", 0.0)})

    def _read(self, at: int, ancilla: int, exposed: float) -> Iterator[qc.Site]:
        part = self._layout.qubits[ancilla]
        decay = part.figures.get("erasure", 0.0)
        if decays_by_lifetime(part):  # half of it is excited
            decay = -math.expm1(-exposed / part.figures["lifetime"]) / 2
        yield self._error(at, ancilla, READOUT)
        yield qc.Site(
            DECAY, part.name, at, (ancilla,), {"I": decay / 2, self._flips[ancilla]: decay / 2}, True
        )


def decays_by_lifetime(ancilla: Part) -> bool:
    """Whether it is a transmon whose chance of decay has to be worked out."""
    return "lifetime" in ancilla.figures and not ancilla.figures.keys() & {"photons", "erasure"}


def _on_data(site: qc.Site) -> dict[str, float]:
    """What a coupler's site does to its cat."""
    outcomes: dict[str, float] = {}
    for (_, pauli), p in ((tuple(paulis), p) for paulis, p in site.outcomes.items()):
        outcomes[pauli] = outcomes.get(pauli, 0.0) + p * (pauli != "I")
    return outcomes
