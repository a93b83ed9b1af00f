"""What a program and the kernel that follows it agree on. This module does not load numba."""

from enum import IntEnum
from typing import NamedTuple

from qeccat_core.arrays import Amplitudes, Bits, Numbers

# The columns of a tape. A and B are masks in an amplitude's index; FIRST and SECOND are qubits.
OP, A, B, FIRST, SECOND, OFFSET, RECORD, WHEN = range(8)


class Op(IntEnum):
    """What an instruction does, and the numbers that it takes. A measurement takes its error rate."""

    UNITARY = 0  # the matrix
    DIAGONAL = 1  # the four phases of two qubits
    CX = 2
    PAULI = 3  # cumulative probabilities, in the order of PauliChannel or TWO_QUBIT_PAULIS
    DAMP = 4  # the chance that |1> decays
    LEAK = 5  # the chances of leaking and of seeping back
    SCRAMBLE = 6  # if either qubit is leaked, depolarize the other
    PREPARE = 7  # give an ancilla amplitudes: those of |0> and |1>
    RELEASE = 8  # measure an ancilla and drop its amplitudes; also takes 1 for the X basis
    MEASURE = 9  # a product of Paulis
    PROJECT = 10  # onto +1 of a product of Paulis, unless that is impossible
    RESET = 11


class Tape(NamedTuple):
    rows: Numbers  # (instructions, 8)
    numbers: Amplitudes  # those of each instruction start at its OFFSET


class Shots(NamedTuple):
    states: Amplitudes  # (shots, amplitudes)
    leaked: Bits  # (shots, qubits)
    outcomes: Bits  # (shots, repeats, records)
