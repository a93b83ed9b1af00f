"""Instructions, and the program that runs them on as few amplitudes as it can."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.arrays import Amplitudes, Bits
from qeccat_statevector.gates import GATES, Matrix
from qeccat_statevector.tape import Op, Shots, Tape

States = Amplitudes

DEFAULT_MIB = 1024.0


class Instruction(NamedTuple):
    op: Op
    qubits: tuple[int, ...]
    numbers: ArrayLike = ()
    letters: str = ""  # of a product of Paulis
    record: int = -1  # where a measurement puts its outcome
    when: int = -1  # run only if this outcome was 1


def unitary(matrix: Matrix, *qubits: int, when: int = -1) -> Instruction:
    """The cheapest instruction for a gate."""
    if np.array_equal(matrix, GATES["CX"]):
        return Instruction(Op.CX, qubits, when=when)
    phases = np.diag(matrix)
    if np.array_equal(matrix, np.diag(phases)):
        return Instruction(Op.DIAGONAL, qubits, np.resize(phases, 4), when=when)
    return Instruction(Op.UNITARY, qubits, matrix, when=when)


def products(op: Op, paulis: qc.Paulis, misread: ArrayLike = 0.0) -> list[Instruction]:
    """Measure, or project on, each operator in turn."""
    chances = np.broadcast_to(misread, len(paulis))
    return [
        Instruction(
            op, tuple(support), [chances[at]], letters.replace("I", ""), at if op == Op.MEASURE else -1
        )
        for at, (support, letters) in enumerate(zip(paulis.support.supports(), paulis.strings(), strict=True))
    ]


def require_memory(qubits: int, max_mib: float, *, copies: float = 1, at_least: bool = False) -> None:
    """Refuse `copies` of the amplitudes of this many qubits if they do not fit."""
    log_mib = qubits + 4 - 20 + math.log2(copies)  # 16 bytes each
    if log_mib > math.log2(max_mib):
        unit = int(min(max(log_mib // 10, 0), 3))
        decades = (log_mib - 10 * unit) * math.log10(2)
        size = f"{10**decades:.4g}" if decades < 4 else f"{10 ** (decades % 1):.1f}e{int(decades)}"
        more = "at least " if at_least else ""
        raise TooLarge(
            f"the circuit keeps {more}{qubits:,} qubits alive, which needs {more}{size} "
            f"{'MGTP'[unit]}iB, past max_mib = {max_mib:g}"
        )


class TooLarge(qc.InputError):
    """The amplitudes do not fit in memory."""


def reordered(instructions: Sequence[Instruction], kept: int) -> list[Instruction]:
    """The same operations on each qubit in the same order, with few ancillas alive at once.

    Each release is done, with all that it waits for, when it needs the fewest new ancillas. Qubits from
    `kept` on are the ancillas. Nothing may be conditioned on an outcome.
    """
    waits_for: list[int] = []  # for each instruction, a bit for itself and for all that must come before
    latest: dict[int, int] = {}
    for at, instruction in enumerate(instructions):
        waits_for.append(1 << at)
        for qubit in instruction.qubits:
            waits_for[at] |= latest.get(qubit, 0)
        latest |= dict.fromkeys(instruction.qubits, waits_for[at])
    prepares = sum(1 << at for at, each in enumerate(instructions) if each.op == Op.PREPARE)
    releases = [mask for qubit, mask in latest.items() if qubit >= kept]
    order: list[Instruction] = []
    done = 0
    for _ in range(len(releases) + 1):
        releases.sort(key=lambda mask: (mask & prepares & ~done).bit_count())
        wanted = releases.pop(0) if releases else (1 << len(instructions)) - 1
        order += [each for at, each in enumerate(instructions) if (wanted & ~done) >> at & 1]
        done |= wanted
    return order


class Program:
    """Instructions on `kept` lasting qubits and on ancillas that come and go. Qubit q is bit q of an index.

    peak: the most qubits alive at once.
    work: the amplitudes that one pass visits, roughly.
    """

    def __init__(self, instructions: Sequence[Instruction], kept: int) -> None:
        alive = list(range(kept))
        rows, numbers = [], [np.zeros(0, complex)]
        self.peak, self.work, offset = kept, 0, 0
        for each in instructions:
            if each.op == Op.PREPARE:
                alive.append(each.qubits[0])
            masks = [1 << min(alive.index(qubit), 62) for qubit in each.qubits]  # a run never gets that far
            names = [*each.qubits, *each.qubits, 0, 0][:2]
            if each.op in (Op.MEASURE, Op.PROJECT):
                factors = list(zip(masks, each.letters, strict=True))
                masks = [sum({mask for mask, letter in factors if letter in part}) for part in ("XY", "ZY")]
            rows.append([each.op, *[*masks, 0][:2], *names, offset, each.record, each.when])
            numbers.append(np.ravel(np.asarray(each.numbers, complex)))
            offset += len(numbers[-1])
            self.peak = max(self.peak, len(alive))
            self.work += 0 if each.op in (Op.PAULI, Op.LEAK, Op.SCRAMBLE) else 1 << len(alive)
            if each.op == Op.RELEASE:
                alive.remove(each.qubits[0])
        self._tape = Tape(rows=np.array(rows, np.int64).reshape(-1, 8), numbers=np.concatenate(numbers))
        self.records = 1 + max((each.record for each in instructions), default=-1)
        self.qubits = max([kept, *(1 + qubit for each in instructions for qubit in each.qubits)])

    def run(
        self, states: States, rng: np.random.Generator, *, leaked: Bits | None = None, repeats: int = 1
    ) -> Bits:
        """Advance each row of `states`, and of the flags `leaked`. Returns (rows, repeats, outcomes)."""
        from qeccat_statevector.interpreter import execute

        if leaked is None:
            leaked = np.zeros((len(states), self.qubits), np.uint8)
        outcomes = np.zeros((len(states), repeats, self.records), np.uint8)
        execute(self._tape, Shots(states, leaked, outcomes), np.empty(1 << self.peak, complex), rng)
        return outcomes
