"""Pauli operators in symplectic form."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Numbers
from qeccat_core.errors import InputError, show
from qeccat_core.gf2.sparse import BinaryMatrix

LETTERS = "IXZY"  # indexed by x + 2 z


class Paulis:
    """A list of Pauli operators up to phase: operator i is X where `x[i]` is 1 times Z where `z[i]` is 1."""

    def __init__(self, x: Any, z: Any) -> None:
        self.x, self.z = BinaryMatrix(x, name="the X part"), BinaryMatrix(z, name="the Z part")
        if self.x.shape != self.z.shape:
            raise InputError(f"the X part has the shape {self.x.shape}, but the Z part {self.z.shape}")

    @classmethod
    def from_strings(cls, strings: Iterable[str]) -> "Paulis":
        """From strings of one length over I (or _), X, Y and Z, such as "XZZXI"."""
        rows = [string.upper().replace("_", "I") for string in strings]
        for number, row in enumerate(rows):
            for letter in sorted(set(row) - set(LETTERS))[:1]:
                raise InputError(f"operator {number} has {show(letter)}; use I, X, Y and Z")
            if len(row) != len(rows[0]):
                raise InputError(f"operator {number} has {len(row)} qubits, but the first {len(rows[0])}")
        width = len(rows[0]) if rows else 0
        letters = np.frombuffer("".join(rows).encode(), "S1").reshape(len(rows), width)
        return cls((letters == b"X") | (letters == b"Y"), (letters == b"Z") | (letters == b"Y"))

    @classmethod
    def concatenate(cls, parts: Sequence["Paulis"]) -> "Paulis":
        return cls(BinaryMatrix.vstack([p.x for p in parts]), BinaryMatrix.vstack([p.z for p in parts]))

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self.x.shape[1]

    def __len__(self) -> int:
        return self.x.shape[0]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Paulis) and self.x == other.x and self.z == other.z

    def __mul__(self, other: "Paulis") -> "Paulis":
        return Paulis(self.x + other.x, self.z + other.z)

    def entries(self) -> tuple[Numbers, Numbers, Numbers]:
        """The operator, the qubit and the Pauli (1 X, 2 Z, 3 Y) of every factor, in reading order."""
        x, z = (rows * self.n + columns for rows, columns in (self.x.entries(), self.z.entries()))
        keys = np.union1d(x, z)
        paulis = np.zeros(len(keys), np.int64)
        paulis[np.searchsorted(keys, x)] += 1
        paulis[np.searchsorted(keys, z)] += 2
        return keys // max(self.n, 1), keys % max(self.n, 1), paulis

    @property
    def support(self) -> BinaryMatrix:
        """Ones where an operator is not the identity."""
        return BinaryMatrix.from_entries(*self.entries()[:2], self.x.shape)

    @property
    def weights(self) -> Numbers:
        """The number of qubits that each operator acts on; a Y counts once."""
        return self.support.row_weights

    def anticommutes(self, other: "Paulis") -> BinaryMatrix:
        """Entry (i, j) is 1 where operator i anticommutes with operator j of `other`."""
        return BinaryMatrix.hstack([self.x, self.z]) @ BinaryMatrix.vstack([other.z.T, other.x.T])

    def take(self, operators: ArrayLike) -> "Paulis":
        return Paulis(self.x.take_rows(operators), self.z.take_rows(operators))

    def hadamard(self, qubits: ArrayLike) -> "Paulis":
        """With X and Z exchanged on `qubits`, given as numbers or as a boolean mask."""
        if not np.size(qubits):
            return self
        chosen = np.unique(np.arange(self.n)[np.asarray(qubits)])
        change = (self.x + self.z) @ BinaryMatrix.from_entries(chosen, chosen, (self.n, self.n))
        return Paulis(self.x + change, self.z + change)

    def strings(self) -> list[str]:
        letters = np.frombuffer(LETTERS.encode(), np.uint8)[self.x.toarray() + 2 * self.z.toarray()]
        return [row.tobytes().decode() for row in letters]

    def __repr__(self) -> str:
        return f"<{len(self)} Paulis on {self.n} qubits>"
