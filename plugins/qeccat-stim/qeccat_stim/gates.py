"""The noise that a model gives each of Stim's operations."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

import qeccat_core as qc
from qeccat_stim.writing import channel_lines, exact_line, line

if TYPE_CHECKING:
    import stim

NOISELESS = "noiseless"

Group = list["stim.GateTarget"]  # the targets of one gate

_BASES = {
    f"{kind}{basis}".removesuffix("Z"): basis for kind in ("R", "M", "MR") for basis in "XYZ"
}  # by Stim's names
_CONTROL_FIRST, _CONTROL_SECOND = ("CX", "CY", "CZ"), ("XCZ", "YCZ")
_EXCHANGED = [qc.TWO_QUBIT_PAULIS.index(pair[::-1]) for pair in qc.TWO_QUBIT_PAULIS]


@runtime_checkable
class DependsOnGate(Protocol):
    """A noise model whose channels, in a circuit that is given to it, depend on the operation."""

    def gate_channels(self, keeps: str) -> qc.Channels:
        """`keeps` has "X" if the operation takes X errors to X errors, and "Z" likewise."""
        ...


class Noisy(NamedTuple):
    """An instruction with its noise, and the qubits that it keeps busy."""

    text: str
    qubits: frozenset[int] = frozenset()
    is_noisy_pair: bool = False
    is_tick: bool = False
    is_noisy_tick: bool = False


class GateNoise:
    def __init__(self, noise: qc.NoiseModel) -> None:
        self._by_kept = {
            keeps: noise.gate_channels(keeps)
            if isinstance(noise, DependsOnGate)
            else noise.channels("circuit")
            for keeps in ("XZ", "X", "Z", "")
        }
        self.channels = self._by_kept["XZ"]
        if not self.channels.is_pauli:
            raise qc.InputError("a Stim circuit holds Pauli noise only, and this noise is not")

    def apply(self, instruction: "stim.CircuitInstruction", *, ideal: bool) -> Noisy:
        name = instruction.name
        if name == "TICK":
            return Noisy(exact_line(instruction), is_tick=True, is_noisy_tick=not ideal)
        if not _acts(name):
            return Noisy(exact_line(instruction))
        groups = instruction.target_groups()
        qubits = frozenset(qubit for group in groups for qubit in _qubits(group))
        if ideal or not qubits:
            return Noisy(exact_line(instruction), qubits)
        lines = [text for run in _disjoint_runs(groups) for text in self._lines(instruction, run)]
        return Noisy("\n".join(lines), qubits, is_noisy_pair=len(groups[0]) == 2 and name != "II")

    def _lines(self, instruction: "stim.CircuitInstruction", run: list[Group]) -> list[str]:
        import stim

        name, arguments = instruction.name, instruction.gate_args_copy()
        targets = [target for group in run for target in group]
        qubits = [qubit for group in run for qubit in _qubits(group)]
        gate, after = stim.gate_data(name), []
        if name in ("I", "II"):
            after = channel_lines("PAULI_CHANNEL_1", self.channels.idle, qubits)
        elif name in _BASES:
            if gate.produces_measurements and (p := self._flip(name, self.channels.measure)):
                arguments = [p + sum(arguments) * (1 - 2 * p)]
            if gate.is_reset:
                error = "X_ERROR" if _BASES[name] == "Z" else "Z_ERROR"
                after = channel_lines(error, [self._flip(name, self.channels.prepare)], qubits)
        elif gate.is_unitary and gate.is_single_qubit_gate:
            after = channel_lines("PAULI_CHANNEL_1", self._for_gate(name).one_qubit, qubits)
        elif gate.is_unitary and gate.is_two_qubit_gate:
            after = channel_lines("PAULI_CHANNEL_2", self._on_pair(name), qubits)
        else:
            raise _no_rule(name, "write it with one- and two-qubit gates and single measurements")
        return [line(instruction, arguments, targets), *after]

    def _flip(self, name: str, flips: qc.Flips) -> float:
        if _BASES[name] != "Y":
            return float(flips.x_basis if _BASES[name] == "X" else flips.z_basis)
        if self.channels.preserves_bias or min(flips) not in (0, max(flips)):
            raise _no_rule(name, "write it with S and the X basis")
        return float(max(flips))

    def _for_gate(self, name: str) -> qc.Channels:
        if self.channels.preserves_bias and "Z" not in _kept(name):
            raise qc.InputError(
                f"{name} turns phase flips into bit flips, so it would break the bias of this noise; "
                f"do without it, or write {name}[{NOISELESS}] to keep it ideal"
            )
        return self._by_kept[_kept(name)]

    def _on_pair(self, name: str) -> list[float]:
        channel = list(self._for_gate(name).two_qubit)
        exchanged = [channel[pauli] for pauli in _EXCHANGED]
        if name in _CONTROL_SECOND:
            return exchanged
        if name not in _CONTROL_FIRST and exchanged != channel:  # it tells a control from a target
            raise _no_rule(name, "write it with CX, CY and CZ")
        return channel


def _no_rule(name: str, advice: str) -> qc.InputError:
    return qc.InputError(
        f"the noise model has no rule for {name}; {advice}, or write {name}[{NOISELESS}] to keep it ideal"
    )


@cache
def _acts(name: str) -> bool:
    """Whether it is an operation on qubits, and not noise or an annotation."""
    import stim

    gate = stim.gate_data(name)
    measures = gate.produces_measurements and name != "MPAD" and not name.startswith("HERALDED")
    return bool(gate.is_unitary or gate.is_reset or measures)


@cache
def _kept(name: str) -> str:
    """Which of X and Z the gate takes to products of the same."""
    import stim

    _, x_to_z, z_to_x, *_ = stim.gate_data(name).tableau.to_numpy()
    return "X" * (not x_to_z.any()) + "Z" * (not z_to_x.any())


def _qubits(group: Group) -> list[int]:
    """None for a Pauli that a measurement or a sweep bit controls, since software tracks that."""
    qubits = [target.qubit_value for target in group]
    return [] if None in qubits else qubits


def _disjoint_runs(groups: list[Group]) -> Iterator[list[Group]]:
    """Cut where a qubit comes again, so that a gate's noise comes before the next gate on its qubits."""
    start, busy = 0, set[int | None]()
    for at, group in enumerate(groups):
        qubits = {target.qubit_value for target in group} - {None}
        if busy & qubits:
            yield groups[start:at]
            start, busy = at, set()
        busy |= qubits
    yield groups[start:]
