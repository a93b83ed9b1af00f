"""One round of syndrome extraction, as steps that any simulator can follow."""

from typing import Literal

import attrs
import numpy as np

from qeccat_core.arrays import Bools, Numbers
from qeccat_core.codes.paulis import LETTERS
from qeccat_core.codes.stabilizer import StabilizerCode


@attrs.frozen(eq=False)
class Operation:
    """The same thing done to many qubits at once. Data qubits are 0..n-1, and check c has ancilla n + c.

    "prepare" and "measure" are in the basis `name`, "X" or "Z", and "idle" has the name "I"; these list
    their `qubits`. A "gate" is "CX", "CY" or "CZ", and each row of `qubits` is a control and a target.
    """

    kind: Literal["prepare", "gate", "idle", "measure"]
    name: str
    qubits: Numbers


Step = tuple[Operation, ...]


def syndrome_round(code: StabilizerCode, *, idle_between_layers: bool = False) -> tuple[Step, ...]:
    """Prepare the ancillas, run the layers of gates, measure. A qubit with nothing to do in a step idles."""
    n, schedule, z_check = code.n, code.schedule, code.is_z_check
    visits = schedule.visits
    rows, qubits, paulis = code.checks.entries()
    nobody = np.zeros(len(visits), bool)
    staggered = schedule.staggered and schedule.depth > 1
    prepared_late = visits[:, 0] < 0 if staggered else nobody
    measured_early = visits[:, -1] < 0 if staggered else nobody

    def ancillas(kind: Literal["prepare", "measure"], which: Bools) -> list[Operation]:
        bases = ("X", which & ~z_check), ("Z", which & z_check)
        return [Operation(kind, basis, n + np.flatnonzero(chosen)) for basis, chosen in bases]

    def gates(layer: int) -> list[Operation]:
        checks = np.flatnonzero(visits[:, layer] >= 0)
        pairs = np.stack([n + checks, visits[checks, layer]], axis=1)
        pauli = paulis[np.searchsorted(rows * n + qubits, checks * n + pairs[:, 1])]
        pairs[z_check[checks]] = pairs[z_check[checks], ::-1]
        pauli[z_check[checks]] = 1
        return [Operation("gate", "C" + LETTERS[which], pairs[pauli == which]) for which in (1, 2, 3)]

    def step(operations: list[Operation], alive: Bools | None) -> Step:
        if alive is not None:
            idle = np.concatenate([np.ones(n, bool), alive])
            for operation in operations:
                idle[operation.qubits] = False
            operations = [*operations, Operation("idle", "I", np.flatnonzero(idle))]
        return tuple(operation for operation in operations if len(operation.qubits))

    # A staggered preparation shares its time with the last step of the round before: nobody waits for it.
    steps = [step(ancillas("prepare", ~prepared_late), None if staggered else nobody)]
    for layer in range(schedule.depth):
        if layer and idle_between_layers:
            steps.append(step([], ~nobody))
        operations = gates(layer)
        if layer == 0:
            operations += ancillas("prepare", prepared_late)
        if layer == schedule.depth - 1:
            operations += ancillas("measure", measured_early)
        steps.append(step(operations, ~nobody))
    steps.append(step(ancillas("measure", ~measured_early), nobody))
    return tuple(steps)
