"""The classical code: what every classical family builds."""

from functools import cached_property
from typing import Protocol

import numpy as np

import qeccat_core as qc
from qeccat_classical import tanner

_MOST_WORDS = 2**25  # 64-bit words of codewords that are listed to find a distance: about 0.1 s
_TABLE_BITS = 13  # sums of this many generators are tabulated, and stay in the processor's cache


class ClassicalCode:
    """The words that satisfy every row of `checks`, which may be redundant: any dense or sparse matrix.

    Give `distance` only where a theorem proves it.
    """

    def __init__(self, checks: object, *, distance: int | None = None) -> None:
        self.checks = qc.BinaryMatrix(checks, name="the check matrix")
        qc.limits.require("bits", self.n, qc.limits.QUBITS)
        qc.limits.require_code_size(self.n, self.checks.shape[0], self.checks.nnz)
        if self.n == 0:
            raise qc.InputError("a classical code needs at least one bit")
        self._stated = distance

    @property
    def n(self) -> int:
        return self.checks.shape[1]

    @cached_property
    def k(self) -> int:
        from qeccat_core.gf2 import BitMatrix

        return self.n - BitMatrix(self.checks).rank()

    @cached_property
    def generators(self) -> qc.BinaryMatrix:
        """A basis of the codewords, one in each row."""
        from qeccat_core.gf2 import BitMatrix

        qc.limits.require("entries in the generator matrix", self.k * self.n, qc.limits.LOGICAL_ENTRIES)
        return BitMatrix(self.checks).kernel().sparse()

    @cached_property
    def distance(self) -> int | None:
        """The exact distance; None if k = 0, or if none was stated and the codewords are too many to list."""
        if self._stated is not None:
            return self._stated
        if self.k == 0 or -(-self.n // 64) << self.k > _MOST_WORDS:
            return None
        return _lightest_sum(self.generators)

    @cached_property
    def girth(self) -> int | None:
        """The number of edges in the Tanner graph's shortest cycle, or None if it has no cycle."""
        return tanner.girth(self.checks)

    def dual(self) -> "ClassicalCode":
        """The code whose checks are this one's codewords."""
        return ClassicalCode(self.generators)

    def draw(self) -> str:
        """The Tanner graph as SVG."""
        return tanner.drawing(self.checks)

    def __repr__(self) -> str:
        return f"<ClassicalCode with {self.checks.shape[0]} checks on {self.n} bits>"


class ClassicalFamily(Protocol):
    """A component of the kind "classical"."""

    def build(self) -> ClassicalCode: ...


def _lightest_sum(generators: qc.BinaryMatrix) -> int:
    """The least weight of a nonzero sum of independent rows."""
    from qeccat_core.gf2 import BitMatrix

    rows = BitMatrix(generators).words[:, :, None]
    table = np.zeros_like(rows[0])  # (words, sums)
    for row in rows[:_TABLE_BITS]:
        table = np.hstack([table, table ^ row])
    lightest = np.bitwise_count(table[:, 1:]).sum(axis=0).min()
    for step in range(1, 2 ** len(rows[_TABLE_BITS:])):  # a Gray code over the other rows
        table ^= rows[_TABLE_BITS + (step & -step).bit_length() - 1]
        lightest = min(lightest, np.bitwise_count(table).sum(axis=0, dtype=np.int32).min())
    return int(lightest)
