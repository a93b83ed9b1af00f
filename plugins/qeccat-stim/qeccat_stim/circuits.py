"""A memory experiment as the text of a Stim circuit."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_stim.local import local_text
from qeccat_stim.own import OwnMemory
from qeccat_stim.writing import channel_lines, logical_lines, pauli_products


def circuit_text(memory: qc.Memory, *, part: int | None = None, smallest: float = 0.0) -> str:
    """The circuit, with the detectors and observables of one sector or of all, and no noise below `smallest`.

    Perfect measurements of the checks and the logical operators encode at the start and read out at the end.
    With basis "both", each logical qubit is paired with a noiseless reference qubit, so that its X and Z
    can be watched at once.
    """
    if isinstance(memory.noise, qc.LocalNoise):
        return local_text(memory)
    code, channels = memory.code, memory.channels
    if not channels.is_pauli:
        raise qc.InputError('a Stim circuit holds Pauli noise only; the simulator "state-vector" runs this')
    if code.circuit is not None:
        return OwnMemory(memory, code.circuit).text(part)
    count = len(code.checks)
    detectors, observables = (
        (np.arange(len(memory.times)), np.arange(len(memory.observables)))
        if part is None
        else memory.parts[part]
    )
    watched = memory.watched[detectors[memory.times[detectors] == 0]]
    checks, logicals = pauli_products(code.checks), logical_lines(memory, observables)

    def noise(name: str, probabilities: Sequence[float], qubits: Iterable[int]) -> list[str]:
        return channel_lines(name, [p if p >= smallest else 0.0 for p in probabilities], qubits)

    def flipped(p: float) -> str:
        return f"({float(p)!r})" if p > 0 and p >= smallest else ""

    def perfect_round(flips: NDArray[np.float64]) -> list[str]:
        return [
            f"MPP{flipped(p)} {product}" if product else f"MPAD{flipped(p)} 0"
            for product, p in zip(checks, flips, strict=True)
        ]

    def compare(now: NDArray[np.int64], before: NDArray[np.int64]) -> list[str]:
        """`now[c]` and `before[c]` are the positions of check c's outcome in its round's record."""
        lines = [f"DETECTOR({c}, 0) rec[{now[c] - count}] rec[{before[c] - 2 * count}]" for c in watched]
        return [*lines, "SHIFT_COORDS(0, 1)"]

    in_order, noiseless = np.arange(count), np.zeros(count)
    position = in_order
    if memory.level == "circuit":
        body: list[str] = []
        measured: list[int] = []
        for step in memory.steps:
            for operation in step:
                qubits, in_x = operation.qubits.ravel().tolist(), operation.name == "X"
                if operation.kind == "prepare":
                    body.append(f"{'RX' if in_x else 'R'} {_join(qubits)}")
                    body += noise("Z_ERROR" if in_x else "X_ERROR", [channels.prepare[not in_x]], qubits)
                elif operation.kind == "measure":
                    body.append(
                        f"{'MX' if in_x else 'M'}{flipped(channels.measure[not in_x])} {_join(qubits)}"
                    )
                    measured += qubits
                elif operation.kind == "gate":
                    body += [
                        f"{operation.name} {_join(qubits)}",
                        *noise("PAULI_CHANNEL_2", channels.two_qubit, qubits),
                    ]
                else:
                    body += noise("PAULI_CHANNEL_1", channels.idle, qubits)
            body.append("TICK")
        position = np.argsort(measured)
    else:
        body = noise("PAULI_CHANNEL_1", channels.data, range(code.n))
        body += [*perfect_round(memory.misread), "TICK"]

    lines = [*logicals, *perfect_round(noiseless), "TICK", *body, *compare(position, in_order)]
    if memory.rounds > 1:
        lines += [f"REPEAT {memory.rounds - 1} {{", *body, *compare(position, position), "}"]
    if memory.level != "code-capacity":
        lines += [*perfect_round(noiseless), *compare(in_order, position)]
    return "\n".join([*lines, *logicals])


def _join(qubits: Iterable[int]) -> str:
    return " ".join(map(str, qubits))
