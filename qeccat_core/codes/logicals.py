"""The algebra behind a stabilizer code: its logical operators, and whether Hadamards make it CSS."""

import numpy as np

from qeccat_core import limits
from qeccat_core.arrays import Bits, Bools, Numbers
from qeccat_core.codes.paulis import Paulis
from qeccat_core.gf2 import BitMatrix
from qeccat_core.gf2.sparse import BinaryMatrix

_SMALL = 250_000  # checks times qubits; numpy reduces such a code in less time than numba takes to load


class _SmallMatrix:
    """The three methods of BitMatrix that are needed here, in numpy."""

    def __init__(self, bits: Bits) -> None:
        self._bits = bits

    def row_reduce(self, columns: Numbers) -> tuple["_SmallMatrix", Numbers]:
        bits = self._bits.copy()
        pivots: list[int] = []
        for column in columns.tolist():
            hits, top = np.flatnonzero(bits[:, column]), len(pivots)
            if len(hits) and hits[-1] >= top:
                pivot_row = bits[hits[-1]].copy()
                bits[hits] ^= pivot_row
                bits[hits[-1]] = bits[top]
                bits[top] = pivot_row
                pivots.append(column)
        return _SmallMatrix(bits), np.array(pivots, np.int64)

    def rank(self) -> int:
        return len(self.row_reduce(np.arange(self._bits.shape[1]))[1])

    def take_columns(self, columns: Numbers) -> Bits:
        return self._bits[:, columns]


def _symplectic(checks: Paulis) -> "BitMatrix | _SmallMatrix":
    matrix = BinaryMatrix.hstack([checks.x, checks.z])
    if len(checks) * checks.n <= _SMALL:
        return _SmallMatrix(matrix.toarray())
    return BitMatrix(matrix)


def rank(checks: Paulis) -> int:
    return _symplectic(checks).rank()


def logical_operators(checks: Paulis) -> tuple[Paulis, Paulis]:
    """Paired logical X and Z operators, from Gottesman's standard form (arXiv:quant-ph/9705052, ch. 4).

    For CSS checks they are pure X and pure Z. Pivots are sought from the last qubit down, so
    that the first qubits carry the logical ones wherever they can.
    """
    n = checks.n
    backwards = np.arange(n)[::-1]
    reduced, x_pivots = _symplectic(checks).row_reduce(backwards)
    others = backwards[~np.isin(backwards, x_pivots)]
    reduced, pivots = reduced.row_reduce(np.concatenate([x_pivots, n + others]))
    x_rank, z_pivots = len(x_pivots), pivots[len(x_pivots) :] - n
    free = np.setdiff1d(others, z_pivots)
    k = len(free)
    limits.require("entries in the logical operators", k * len(checks), limits.LOGICAL_ENTRIES)

    def on(qubits: Numbers, block: Bits) -> BinaryMatrix:
        rows, logical = np.nonzero(block)
        return BinaryMatrix.from_entries(logical, qubits[rows], (k, n))

    own = BinaryMatrix.from_entries(np.arange(k), free, (k, n))
    x_part, z_part = reduced.take_columns(free), reduced.take_columns(n + free)
    logical_x = Paulis(own + on(z_pivots, z_part[x_rank : len(pivots)]), on(x_pivots, z_part[:x_rank]))
    logical_z = Paulis(BinaryMatrix.zeros(k, n), own + on(x_pivots, x_part[:x_rank]))
    return logical_x, logical_z


def css_frame(checks: Paulis) -> Bools | None:
    """A mask of qubits whose Hadamards make every check all X or all Z, or None if there is none."""
    if not np.any((checks.x.row_weights > 0) & (checks.z.row_weights > 0)):
        return np.zeros(checks.n, bool)
    rows, qubits, paulis = checks.entries()
    if np.any(paulis == 3):
        return None
    # Two-colour the Tanner graph, where a Z joins unlike colours and an X like ones.
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in range(checks.n + len(checks))]
    for check, qubit, is_z in zip((checks.n + rows).tolist(), qubits.tolist(), paulis == 2, strict=True):
        neighbours[check].append((qubit, is_z))
        neighbours[qubit].append((check, is_z))
    colours: dict[int, bool] = {}
    for root in range(checks.n):
        stack = [] if root in colours else [root]
        colours.setdefault(root, False)
        while stack:
            node = stack.pop()
            for other, is_z in neighbours[node]:
                if other not in colours:
                    colours[other] = colours[node] ^ is_z
                    stack.append(other)
                elif colours[other] != colours[node] ^ is_z:
                    return None
    return np.array([colours[qubit] for qubit in range(checks.n)])
