"""Codes placed on the qubits of a circuit."""

from collections.abc import Sequence

import attrs
import numpy as np

import qeccat_core as qc

Supports = Sequence[Sequence[int]]


@attrs.frozen(eq=False)
class Patch:
    """Checks to measure: those of `code`, with its qubit j at `qubits[j]`, in the code's own gate order."""

    code: qc.StabilizerCode
    qubits: Sequence[int]

    def checks(self) -> list[tuple[str, frozenset[int]]]:
        """The basis of each check, and its qubits."""
        supports = self.code.checks.support.supports()
        return [
            ("Z" if is_z else "X", frozenset(self.qubits[qubit] for qubit in support))
            for is_z, support in zip(self.code.is_z_check, supports, strict=True)
        ]


@attrs.frozen(eq=False)
class Block(Patch):
    """A patch that holds logical qubits. A claim calls them by the numbers in `logicals`.

    `logical_x` and `logical_z` list the qubits of each one's operators. A `fresh` block is no input.
    """

    logicals: range
    logical_x: Supports
    logical_z: Supports
    fresh: bool


def require_usable(code: qc.StabilizerCode) -> None:
    if not code.is_css:
        raise qc.InputError("it needs a CSS code, and this one has checks that mix X and Z")
    if code.circuit is not None:
        raise qc.InputError("the code brings its own memory circuit, which has no rounds to build on")


def is_graphlike(code: qc.StabilizerCode) -> bool:
    """Whether no qubit is in more than two checks of one basis."""
    return max(code.checks.x.column_weights.max(), code.checks.z.column_weights.max()) <= 2


def representatives(code: qc.StabilizerCode, basis: str, chosen: Supports | None) -> Supports:
    """The supports of the code's logical operators in a basis, or `chosen` ones that differ by checks."""
    own = code.logical_x.x if basis == "X" else code.logical_z.z
    if chosen is None:
        return own.supports()
    matrix = qc.BinaryMatrix.from_supports(chosen, code.n)
    others = (code.z_checks, code.logical_z.z) if basis == "X" else (code.x_checks, code.logical_x.x)
    if matrix.shape != own.shape or any(((matrix + own) @ other.T).nnz for other in others):
        raise qc.InputError(f"the chosen logical {basis} operators are not the code's, up to its checks")
    return chosen


def joined(patches: Sequence[Patch]) -> Patch:
    """One patch with the checks of all, in order. Their layers of gates run at the same time."""
    qubits = np.unique(np.concatenate([np.asarray(patch.qubits) for patch in patches]))
    visits: list[list[int]] = []
    parts = []
    for patch in patches:
        places = np.searchsorted(qubits, patch.qubits)
        visits += np.append(places, -1)[patch.code.schedule.visits].tolist()
        move = qc.BinaryMatrix.from_entries(np.arange(len(places)), places, (len(places), len(qubits)))
        parts.append(qc.Paulis(patch.code.checks.x @ move, patch.code.checks.z @ move))
    schedule = qc.Schedule(visits, staggered=all(patch.code.schedule.staggered for patch in patches))
    return Patch(qc.StabilizerCode(qc.Paulis.concatenate(parts), schedule=schedule), qubits.tolist())
