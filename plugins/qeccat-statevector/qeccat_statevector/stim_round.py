"""One round of a memory as a Stim circuit. Qubits are numbered data, ancillas, references."""

from collections.abc import Sequence

import numpy as np
import stim

import qeccat_core as qc
from qeccat_core.arrays import Bits, Numbers


def pauli_string(x: Bits, z: Bits) -> stim.PauliString:
    return stim.PauliString.from_numpy(xs=x.astype(bool), zs=z.astype(bool))


def measurements(paulis: qc.Paulis, misread: Sequence[float] | None = None) -> stim.Circuit:
    """Measure each operator directly."""
    circuit = stim.Circuit()
    for at, (x, z) in enumerate(zip(paulis.x.toarray(), paulis.z.toarray(), strict=True)):
        chance = [] if misread is None else [misread[at]]
        if x.any() or z.any():
            circuit.append("MPP", stim.target_combined_paulis(pauli_string(x, z)), chance)
        else:
            circuit.append("MPAD", [0], chance)
    return circuit


def noisy_circuit(memory: qc.Memory) -> tuple[stim.Circuit, Numbers]:
    """The round, and where each check's outcome stands in its record."""
    code, channels, circuit = memory.code, memory.channels, stim.Circuit()
    if memory.level != "circuit":
        _noise(circuit, channels.data, list(range(code.n)))
        return circuit + measurements(code.checks, memory.misread.tolist()), np.arange(len(code.checks))
    measured: list[int] = []
    for operation in (operation for step in memory.steps for operation in step):
        qubits, basis = operation.qubits.ravel().tolist(), int(operation.name != "X")
        if operation.kind == "prepare":
            circuit.append(("RX", "R")[basis], qubits)
            circuit.append(("Z_ERROR", "X_ERROR")[basis], qubits, channels.prepare[basis])
        elif operation.kind == "measure":
            circuit.append(("MX", "M")[basis], qubits, channels.measure[basis])
            measured += qubits
        elif operation.kind == "gate":
            circuit.append(operation.name, qubits)
            _noise(circuit, channels.two_qubit, qubits)
        else:
            _noise(circuit, channels.idle, qubits)
    return circuit, np.argsort(measured)


def _noise(circuit: stim.Circuit, chances: Sequence[float], qubits: list[int]) -> None:
    size = 1 if len(chances) == 3 else 2
    if len(set(chances)) > 1 or sum(chances) > 0.75:
        circuit.append(f"PAULI_CHANNEL_{size}", qubits, list(chances))
    elif any(chances):
        circuit.append(f"DEPOLARIZE{size}", qubits, sum(chances))  # which Stim samples faster
