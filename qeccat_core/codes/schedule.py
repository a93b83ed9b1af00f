"""The order in which each check's ancilla meets its qubits."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from qeccat_core import limits
from qeccat_core.arrays import Numbers
from qeccat_core.codes.logicals import css_frame
from qeccat_core.codes.paulis import Paulis
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix


class Schedule:
    """`visits[check, layer]` is the data qubit that the check's ancilla meets in that layer, or -1.

    Give one list for each check, with None (or -1) where it waits. If `staggered`, an ancilla that
    waits in the first layer is prepared there, one that waits in the last is measured there, and
    the others are prepared while the round before is being measured.
    """

    def __init__(self, visits: Iterable[Iterable[int | None]], *, staggered: bool = False) -> None:
        rows = [[-1 if qubit is None else qubit for qubit in row] for row in visits]
        self.visits: Numbers = np.full((len(rows), max(map(len, rows), default=0)), -1)
        for check, row in enumerate(rows):
            self.visits[check, : len(row)] = row
        self.staggered = staggered

    @property
    def depth(self) -> int:
        """The number of layers of two-qubit gates."""
        return self.visits.shape[1]

    def validate(self, checks: Paulis) -> None:
        """Raise InputError unless these gates measure exactly `checks`."""
        if len(self.visits) != len(checks):
            raise InputError(f"the schedule has {len(self.visits)} checks, but the code has {len(checks)}")
        rows, layers = np.nonzero(self.visits >= 0)
        qubits = self.visits[rows, layers]
        support = checks.support
        wrong = (BinaryMatrix.from_entries(rows, qubits, support.shape) + support).row_weights > 0
        wrong |= np.bincount(rows, minlength=len(checks)) != support.row_weights
        for check in np.flatnonzero(wrong)[:1]:
            raise InputError(f"the schedule must visit each qubit of check {check} exactly once")
        slots, counts = np.unique(layers * checks.n + qubits, return_counts=True)
        for slot in slots[counts > 1][:1]:
            raise InputError(f"the schedule uses qubit {slot % checks.n} twice in layer {slot // checks.n}")
        # Two ancillas end up entangled if one comes first on an odd number of anticommuting qubits.
        size = len(checks)
        crossings = BinaryMatrix.zeros(size, size)
        nothing = BinaryMatrix.zeros(*support.shape)
        earlier = Paulis(nothing, nothing)
        for layer in range(self.depth):
            now = BinaryMatrix.from_entries(rows[layers == layer], qubits[layers == layer], support.shape)
            current = Paulis(_both(now, checks.x), _both(now, checks.z))
            crossings += earlier.anticommutes(current)
            earlier *= current
        if crossings.nnz:
            first, second = (side[0] for side in crossings.entries())
            raise InputError(f"the schedule interleaves checks {first} and {second}, so neither is measured")


def _both(a: BinaryMatrix, b: BinaryMatrix) -> BinaryMatrix:
    rows, qubits, paulis = Paulis(a, b).entries()
    return BinaryMatrix.from_entries(rows[paulis == 3], qubits[paulis == 3], a.shape)


def coloured_schedule(checks: Paulis) -> Schedule:
    """A valid schedule for any commuting checks.

    Checks that agree on every shared qubit cannot disturb each other, so each such group is
    edge-coloured at its least depth, and the groups take turns. Hook errors are not avoided.
    """
    supports = checks.support.supports()
    groups = _agreeing_groups(checks)
    blocks = [_colour_edges([supports[check] for check in group], checks.n) for group in groups]
    depth = sum(block.shape[1] for block in blocks)
    limits.require("slots in the schedule", depth * len(checks), limits.OPERATIONS)
    visits = np.full((len(checks), depth), -1)
    start = 0
    for group, block in zip(groups, blocks, strict=True):
        visits[group, start : start + block.shape[1]] = block
        start += block.shape[1]
    return Schedule(visits.tolist())


def _agreeing_groups(checks: Paulis) -> list[list[int]]:
    frame = css_frame(checks)
    if frame is not None:
        is_z = checks.hadamard(frame).z.row_weights > 0
        return [np.flatnonzero(side).tolist() for side in (~is_z, is_z) if side.any()]
    rows, qubits, paulis = checks.entries()
    ends = np.searchsorted(rows, np.arange(len(checks) + 1))
    groups: list[tuple[list[int], NDArray[np.int8]]] = []  # the members, and their Pauli on each qubit
    for check in range(len(checks)):
        own, wanted = qubits[ends[check] : ends[check + 1]], paulis[ends[check] : ends[check + 1]]
        group = next((g for g in groups if np.all((g[1][own] == 0) | (g[1][own] == wanted))), None)
        if group is None:
            groups.append(group := ([], np.zeros(checks.n, np.int8)))
        group[0].append(check)
        group[1][own] = wanted
    return [members for members, _ in groups]


def _colour_edges(supports: Sequence[Sequence[int]], n: int) -> Numbers:
    """Colour a Tanner graph with as many colours as its largest degree (König's alternating paths)."""
    matrix = BinaryMatrix.from_supports(supports, n)
    depth = int(max(matrix.row_weights.max(initial=0), matrix.column_weights.max(initial=0)))
    limits.require("slots in the schedule", depth * (n + len(supports)), limits.OPERATIONS)
    partner = [[-1] * depth for _ in range(n + len(supports))]  # by node (qubits first), then by colour
    for check, support in enumerate(supports, n):
        for qubit in support:
            wanted, spare = partner[check].index(-1), partner[qubit].index(-1)
            node, follow, other = qubit, wanted, spare
            while node >= 0:  # free `wanted` at the qubit by swapping the two colours along a path
                slots = partner[node]
                node = slots[follow]
                slots[follow], slots[other] = slots[other], slots[follow]
                follow, other = other, follow
            partner[check][wanted], partner[qubit][wanted] = qubit, check
    return np.array(partner[n:], np.int64).reshape(len(supports), depth)
