"""Named gates. In a two-qubit matrix the first qubit, the control, is the more significant."""

import numpy as np

from qeccat_core.arrays import Amplitudes

Matrix = Amplitudes

PAULIS: dict[str, Matrix] = {
    "I": np.array([[1, 0], [0, 1]], complex),
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]], complex),
    "Z": np.array([[1, 0], [0, -1]], complex),
}


def pauli(letters: str) -> Matrix:
    """The matrix of one or two Paulis, such as "Y" or "ZX"."""
    first = PAULIS[letters[0]]
    return first if len(letters) == 1 else np.asarray(np.kron(first, PAULIS[letters[1]]), complex)


def rotation(letters: str, angle: float) -> Matrix:
    """exp(-i angle P / 2)."""
    return np.cos(angle / 2) * pauli("I" * len(letters)) - 1j * np.sin(angle / 2) * pauli(letters)


def _controlled(letter: str) -> Matrix:
    return (pauli("II") + pauli("ZI") + pauli("I" + letter) - pauli("Z" + letter)) / 2


GATES: dict[str, Matrix] = PAULIS | {
    "H": (PAULIS["X"] + PAULIS["Z"]) / np.sqrt(2),
    "S": np.diag([1, 1j]),
    "T": np.diag([1, np.exp(1j * np.pi / 4)]),
    "CX": _controlled("X"),
    "CY": _controlled("Y"),
    "CZ": _controlled("Z"),
    "SWAP": np.eye(4, dtype=complex)[[0, 2, 1, 3]],
}
