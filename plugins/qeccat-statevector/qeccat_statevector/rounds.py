"""One noisy round of a memory, as instructions. Qubits are numbered data, references, ancillas."""

from collections.abc import Iterator, Sequence

import numpy as np

import qeccat_core as qc
from qeccat_statevector.gates import GATES, rotation
from qeccat_statevector.noise import BeyondPauli
from qeccat_statevector.program import Instruction, Op, products, reordered, unitary


def crosstalk_pairs(memory: qc.Memory) -> Iterator[list[tuple[int, int]]]:
    """For each step of the round, the (ancilla, data qubit) pairs that feel crosstalk after it."""
    n, supports = memory.code.n, memory.code.checks.support.supports()
    alive: set[int] = set()
    for step in memory.steps:
        for operation in step:
            if operation.kind in ("prepare", "measure"):
                alive ^= set(operation.qubits.tolist())
        has_gates = any(operation.kind == "gate" for operation in step)
        yield [(ancilla, qubit) for ancilla in sorted(alive) for qubit in supports[ancilla - n] if has_gates]


def noisy_round(memory: qc.Memory, references: int) -> list[Instruction]:
    """The round, with check c's outcome in record c."""
    writer = _Writer(memory)
    if memory.level != "circuit":
        return list(writer.coarse())
    n = memory.code.n
    moved = [
        each._replace(qubits=tuple(q + references * (q >= n) for q in each.qubits))
        for each in writer.circuit()
    ]
    return reordered(moved, n + references)


class _Writer:
    def __init__(self, memory: qc.Memory) -> None:
        self._memory, noise = memory, memory.noise
        self._extra, self._channels = BeyondPauli(), memory.channels
        self._crosstalk, self._twirled = 0.0, False
        if isinstance(noise, BeyondPauli):
            self._crosstalk, self._twirled = noise.crosstalk, noise.approximate
            if not noise.approximate:
                self._extra, self._channels = noise, noise.base_channels(memory.level)
        elif not memory.channels.is_pauli:
            raise qc.InputError('it runs Pauli noise and the noise model "beyond-pauli" only')

    def coarse(self) -> Iterator[Instruction]:
        checks = self._memory.code.checks
        for qubit in range(checks.n):
            yield from self._idle(qubit, self._channels.data)
        yield from products(Op.MEASURE, checks, self._memory.misread)

    def circuit(self) -> Iterator[Instruction]:
        for step, pairs in zip(self._memory.steps, crosstalk_pairs(self._memory), strict=True):
            for operation in step:
                for qubits in operation.qubits.reshape(len(operation.qubits), -1).tolist():
                    yield from self._operation(operation, *qubits)
            for pair in pairs if self._crosstalk else ():
                if self._twirled:
                    yield from _pauli([0] * 14 + [np.sin(self._crosstalk / 2) ** 2], *pair)
                else:
                    yield unitary(rotation("ZZ", self._crosstalk), *pair)

    def _operation(self, operation: qc.Operation, *qubits: int) -> Iterator[Instruction]:
        in_x, channels = operation.name == "X", self._channels
        if operation.kind == "prepare":
            yield Instruction(Op.PREPARE, qubits, [0.5**0.5] * 2 if in_x else [1, 0])
            wrong = channels.prepare
            yield from _pauli([0, 0, wrong.x_basis] if in_x else [wrong.z_basis, 0, 0], *qubits)
        elif operation.kind == "measure":
            check = qubits[0] - self._memory.code.n
            yield Instruction(Op.RELEASE, qubits, [channels.measure[not in_x], in_x], record=check)
        elif operation.kind == "idle":
            yield from self._idle(qubits[0], channels.idle)
        else:
            yield from self._gate(operation.name, *qubits)

    def _gate(self, name: str, *qubits: int) -> Iterator[Instruction]:
        extra = self._extra
        if extra.over_rotation and name != "CX":
            raise qc.InputError(
                f"over_rotation is defined for CNOTs, but this code's circuit has {name} gates"
            )
        if extra.over_rotation:
            yield unitary(extra.excess() @ GATES[name], *qubits)
        else:
            yield unitary(GATES[name], *qubits)
        if extra.leakage and extra.leaked_partner == "depolarized":
            yield Instruction(Op.SCRAMBLE, qubits)
        for qubit in qubits:
            yield from self._step(qubit)
        yield from _pauli(self._channels.two_qubit, *qubits)

    def _idle(self, qubit: int, channel: qc.PauliChannel) -> Iterator[Instruction]:
        yield from self._step(qubit)
        yield from _pauli(channel, qubit)

    def _step(self, qubit: int) -> Iterator[Instruction]:
        extra = self._extra
        if extra.rotation:
            yield unitary(extra.turn(), qubit)
        if extra.damping:
            yield Instruction(Op.DAMP, (qubit,), [extra.damping])
        if extra.leakage:
            yield Instruction(Op.LEAK, (qubit,), [extra.leakage, extra.seepage])


def _pauli(probabilities: Sequence[float], *qubits: int) -> Iterator[Instruction]:
    if any(probabilities):
        yield Instruction(Op.PAULI, qubits, np.cumsum(probabilities))
