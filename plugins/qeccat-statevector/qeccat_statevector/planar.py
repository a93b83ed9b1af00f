"""Codes whose logical operators are the cuts of a graph: surface codes, and open repetition codes.

Take the checks of one type as vertices, and each qubit as an edge between the two that hold it. Qubits on
fewer checks end on one of two boundaries, the source and the sink. A logical operator of that type times any
of those checks is then a cut between the two, and every such cut is one.
"""

from functools import cached_property

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Numbers

_EDGES_AT_ONCE = 1 << 18


class NotPlanar(Exception):
    """The code has no such graph; the message says why."""


class CutGraph:
    """The graph of the checks of one type. `logical` is the one logical operator of that type."""

    def __init__(self, checks: qc.BinaryMatrix, logical: qc.BinaryMatrix) -> None:
        from qeccat_core.gf2 import BitMatrix

        degrees, crossing = checks.column_weights, logical.toarray()[0]
        if degrees.max() > 2:
            raise NotPlanar(f"a qubit is on {degrees.max()} checks of one type, but an edge joins two")
        if (inner := degrees == 2).any():  # push the logical operator out to a boundary
            factors = BitMatrix(checks.take_columns(inner).T).solve(crossing[inner])
            if factors is None:
                raise NotPlanar("its checks form a graph without two boundaries to cut apart")
            crossing = crossing ^ checks.T.apply([factors])[0]
        self.incidence = qc.BinaryMatrix.vstack([checks, qc.BinaryMatrix([crossing])])
        self._source, self._sink = checks.shape[0], checks.shape[0] + 1
        self._ends = np.array([[*on, self._sink, self._sink][:2] for on in self.incidence.T.supports()])

    @cached_property
    def distance(self) -> int:
        """The weight of the lightest logical operator."""
        return int(self.min_cuts(np.zeros((1, len(self._ends)), np.uint8))[0])

    def min_cuts(self, errors: Bits) -> Numbers:
        """For each row, the fewest qubits that must join it before it holds a whole logical operator."""
        step = max(1, _EDGES_AT_ONCE // len(self._ends))
        parts = [self._flows(errors[at : at + step]) for at in range(0, len(errors), step)]
        return np.concatenate([np.zeros(0, np.int64), *parts])

    def _flows(self, errors: Bits) -> Numbers:
        """One copy of the graph for each row, side by side between nodes 0 and 1: one flow fills them all."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        count, size = len(errors), self._sink + 1
        starts = 2 + size * np.arange(count)
        row, qubit = np.nonzero((errors == 0) & (self._ends[:, 0] != self._ends[:, 1]))
        one, other = starts[row] + self._ends[qubit].T
        tails = np.concatenate([one, other, np.zeros_like(starts), starts + self._sink])
        heads = np.concatenate([other, one, starts + self._source, np.ones_like(starts)])
        capacities = np.repeat(np.array([1, len(self._ends)], np.int32), [2 * len(row), 2 * count])
        places = tails.astype(np.int32), heads.astype(np.int32)
        flow = maximum_flow(csr_array((capacities, places), shape=(2 + size * count,) * 2), 0, 1).flow
        return flow[[0]].toarray()[0, starts + self._source].astype(np.int64)


@attrs.frozen(eq=False)
class Planar:
    """The two graphs of a code, once Hadamards on the qubits of `frame` have made it CSS."""

    x: CutGraph
    z: CutGraph
    frame: Bools

    @classmethod
    def of(cls, code: qc.StabilizerCode) -> "Planar":
        if (frame := code.css_frame) is None:
            raise NotPlanar("no Hadamards make the code CSS")
        if code.k != 1:
            raise NotPlanar(f"the code has {code.k:,} logical qubits, and two boundaries hold only one")
        css = code.hadamard(frame)
        x, z = code.logical_x.hadamard(frame).x, code.logical_z.hadamard(frame).z
        return cls(CutGraph(css.x_checks, x), CutGraph(css.z_checks, z), frame)

    def turned(self, x: Bits, z: Bits) -> tuple[Bits, Bits]:
        """The parts of these Paulis in the CSS frame, or back from it."""
        return np.where(self.frame, z, x), np.where(self.frame, x, z)
