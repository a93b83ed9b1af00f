"""From what a decoder says an error flips to a Pauli that flips the same.

Any Pauli of the class would do under Pauli noise. A coherent error that is not yet measured feels which one.
"""

from typing import Protocol

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_statevector.planar import Planar

MOST_BITS = 22  # n + k: the table has a byte for each class


class Chooser(Protocol):
    def paulis(self, checks: Bits, observables: Bits) -> tuple[Bits, Bits]:
        """For each row, the X and the Z part of a Pauli that flips these."""


class Corrections:
    """A breadth-first table over the classes of Paulis modulo the checks."""

    def __init__(self, memory: qc.Memory) -> None:
        from qeccat_core.gf2 import BitMatrix

        code = memory.code
        qc.limits.require("data and logical qubits with feedback", code.n + code.k, MOST_BITS)
        _, self._independent = BitMatrix(
            qc.BinaryMatrix.hstack([code.checks.x, code.checks.z]).T
        ).row_reduce()
        watched = qc.Paulis.concatenate([code.checks.take(self._independent), memory.observables])
        self._places = 1 << np.arange(len(watched))
        of_x, of_z = (self._places @ side.toarray() for side in (watched.z, watched.x))
        self._moves = np.concatenate([of_x, of_z, of_x ^ of_z])  # X, Z and Y on each qubit
        self._last_move = np.full(1 << len(watched), -1, np.int8)
        frontier = np.zeros(1, np.int64)
        while len(frontier):
            reached = []
            for move, change in enumerate(self._moves):
                classes = frontier ^ change
                reached.append(classes[(self._last_move[classes] < 0) & (classes != 0)])
                self._last_move[reached[-1]] = move
            frontier = np.concatenate(reached)
        self._n = code.n

    def lightest(self, checks: Bits, observables: Bits) -> tuple[Bits, Bits]:
        """The X and the Z part of the Pauli that flips these."""
        pauli = np.zeros((3, self._n), np.uint8)
        left = int(self._places @ np.concatenate([checks[self._independent], observables]))
        while left:
            move = int(self._last_move[left])
            pauli.flat[move] ^= 1
            left ^= int(self._moves[move])
        return pauli[0] ^ pauli[2], pauli[1] ^ pauli[2]

    def paulis(self, checks: Bits, observables: Bits) -> tuple[Bits, Bits]:
        both = np.array([self.lightest(*row) for row in zip(checks, observables, strict=True)])
        return both[:, 0], both[:, 1]


class AnyPauli:
    """Some Pauli of the class, by linear algebra, for a code of any size."""

    def __init__(self, memory: qc.Memory) -> None:
        from qeccat_core.gf2 import BitMatrix

        watched, self._n = qc.Paulis.concatenate([memory.code.checks, memory.observables]), memory.code.n
        system = qc.BinaryMatrix.hstack([watched.z, watched.x, qc.BinaryMatrix.identity(len(watched))])
        reduced, self._pivots = BitMatrix(system).row_reduce(np.arange(2 * self._n))
        self._inverse = qc.BinaryMatrix(reduced.toarray()[: len(self._pivots), 2 * self._n :])

    def paulis(self, checks: Bits, observables: Bits) -> tuple[Bits, Bits]:
        pauli = np.zeros((len(checks), 2 * self._n), np.uint8)
        pauli[:, self._pivots] = self._inverse.apply(np.hstack([checks, observables]))
        return pauli[:, : self._n], pauli[:, self._n :]


class Matched:
    """The lightest X part and the lightest Z part of the class, for a planar code of any size.

    With the two boundaries kept apart, the logical effect is one more check, and matching is exact.
    """

    def __init__(self, memory: qc.Memory, planar: Planar) -> None:
        self._any, self._planar = AnyPauli(memory), planar
        self._graphs = planar.z.incidence, planar.x.incidence  # Z checks see X errors
        matching = qc.create("decoder", "mwpm")
        self._matchers = [
            matching.compile(qc.FaultModel(graph, qc.BinaryMatrix.zeros(0, memory.code.n), 0.1))
            for graph in self._graphs
        ]

    def paulis(self, checks: Bits, observables: Bits) -> tuple[Bits, Bits]:
        parts = self._planar.turned(*self._any.paulis(checks, observables))
        x, z = (
            matcher.correct(graph.apply(part))
            for matcher, graph, part in zip(self._matchers, self._graphs, parts, strict=True)
        )
        return self._planar.turned(x, z)
