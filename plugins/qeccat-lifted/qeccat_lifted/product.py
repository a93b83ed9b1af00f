"""Matrices of circulants, and their lifted product (Panteleev and Kalachev, arXiv:2012.04068)."""

from collections.abc import Iterable, Mapping
from typing import TypedDict, Unpack

import numpy as np

import qeccat_core as qc
from qeccat_product import Factor, block_product, require_product_size


class Known(TypedDict, total=False):
    """What the caller knows about the code, as `qc.StabilizerCode` takes it."""

    distance: int | None
    distance_is_bound: bool
    schedule: qc.Schedule | None
    qubits: int | None
    facts: Mapping[str, object]


class BaseMatrix:
    """A matrix of polynomials, with x^lift = 1. A term is (row, column, exponent); equal ones cancel."""

    def __init__(self, terms: Iterable[Iterable[int]], shape: tuple[int, int], lift: int) -> None:
        self.terms = np.array([tuple(term) for term in terms], np.int64).reshape(-1, 3)
        self.shape, self.lift = shape, lift

    @property
    def T(self) -> "BaseMatrix":
        """The transpose of the binary matrix, which also negates the exponents."""
        return BaseMatrix(self.terms[:, [1, 0, 2]] * [1, 1, -1], (self.shape[1], self.shape[0]), self.lift)

    def binary(self, before: int = 1, after: int = 1) -> qc.BinaryMatrix:
        """I_before (x) this (x) I_after, with each x^e a circulant whose row i has its one at i + e."""
        return self._factor().matrix(before, after)

    def _factor(self) -> Factor:
        rows, columns, exponents = self.terms.T
        return Factor(self.shape, rows, columns, (exponents[:, None] + np.arange(self.lift)) % self.lift)


def lifted_product(
    first: BaseMatrix, second: BaseMatrix, *, bias_tailored: bool = False, **known: Unpack[Known]
) -> qc.StabilizerCode:
    """H_X = [H1 (x) I | I (x) H2^T] and H_Z = [I (x) H2 | H1^T (x) I]; at lift 1, the hypergraph product.

    `bias_tailored` puts a Hadamard on the second block (Roffe et al., arXiv:2202.01702).
    """
    if first.lift != second.lift:
        raise qc.InputError(f"the two factors need one lift, but have {first.lift} and {second.lift}")
    lift = first.lift
    require_product_size((*first.shape, len(first.terms)), (*second.shape, len(second.terms)), lift)
    return block_product(
        first._factor(),
        second._factor(),
        site_symmetries=[np.roll(np.arange(lift), -1)] if lift > 1 else [],
        bias_tailored=bias_tailored,
        factors=(first.binary(), second.binary()) if lift == 1 and not bias_tailored else None,
        **known,
    )
