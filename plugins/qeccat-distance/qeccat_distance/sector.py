"""One search problem, with the bounds known for it so far."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_core.arrays import Bits, Numbers, Words
from qeccat_core.gf2 import BitMatrix

Array = NDArray[np.integer]  # of any width, for what no kernel takes

SLICE = 10_000_000  # nanoseconds that a kernel may run before it lets the clock be read


def unpack(words: Words) -> Bits:
    return np.unpackbits(words.view(np.uint8), axis=-1, bitorder="little")


class Sector:
    """Fault j is the Pauli `paulis[j]` (1 X, 2 Z, 3 Y) on `qubits[j]`, and is column j of each matrix.

    A logical error fires no check, and flips some row of `logicals`. A row of `stabilizers` does neither.
    Symmetries permute the faults, and are known to preserve all that. `known`, if given, spans the errors
    that fire no check together with `stabilizers`, which spares a large code a dense row reduction.
    """

    def __init__(
        self,
        checks: qc.BinaryMatrix,
        logicals: qc.BinaryMatrix,
        stabilizers: qc.BinaryMatrix,
        qubits: Numbers,
        paulis: Bits,
        *,
        symmetries: Sequence[Numbers] = (),
        theorem: str = "",
        known: qc.BinaryMatrix | None = None,
    ) -> None:
        self.checks, self.columns, self.stabilizers = checks, checks.T, stabilizers
        self.qubits, self.paulis, self.symmetries, self.theorem = qubits, paulis, symmetries, theorem
        self.width = len(qubits) // len(np.unique(qubits))  # faults per qubit: 1, or X, Z and Y side by side
        self.orbits = orbits(symmetries, len(qubits))
        self.flips = BitMatrix(logicals.take_rows(logicals.row_weights > 0).T)
        self.signatures = self.flips.words

        spanning = self.codewords if known is None else BitMatrix(known)
        weights = np.bitwise_count(spanning.words).sum(axis=1, dtype=np.int64)
        self.is_even = not np.any(weights % 2) and not np.any(stabilizers.row_weights % 2)
        self.lower, self.lower_method = 0, ""
        self.upper, self.upper_method, self.witness = len(qubits) + 1, "", np.zeros(0, np.uint8)
        logical = np.flatnonzero((spanning @ self.flips).words.any(axis=1))
        lightest = logical[weights[logical].argmin()]
        self.offer(np.flatnonzero(unpack(spanning.words[lightest])), "row reduction")
        self.prove(1, "parity" if self.is_even else "definition")

    @cached_property
    def codewords(self) -> BitMatrix:
        """A basis of the errors that fire no check."""
        return BitMatrix(self.checks).kernel()

    def offer(self, faults: Array, method: str) -> None:
        """Keep these faults as the witness if they are a logical error, and the lightest yet."""
        witness = np.zeros(self.qubits.max() + 1, np.uint8)
        np.bitwise_xor.at(witness, self.qubits[faults], self.paulis[faults])
        weight = int(np.count_nonzero(witness))
        if weight < self.upper and np.bitwise_xor.reduce(self.signatures[faults]).any():
            if not np.any(self.columns.take_rows(faults).column_weights % 2):
                self.upper, self.upper_method, self.witness = weight, method, witness

    def prove(self, bound: int, method: str) -> None:
        """Record that no logical error but the witness is lighter than `bound`."""
        bound = min(bound + (self.is_even and bound % 2), self.upper)
        if bound > self.lower:
            self.lower, self.lower_method = bound, f"{self.theorem}, {method}" if self.theorem else method


def orbits(permutations: Sequence[Numbers], size: int) -> Numbers:
    """For each point, the least point of its orbit."""
    least = np.arange(size)
    while True:
        before = least
        for images in permutations:
            for _ in range(size.bit_length()):  # squaring covers a cycle in logarithmically many steps
                least, images = np.minimum(least, least[images]), images[images]
        if np.array_equal(least, before):
            return least
