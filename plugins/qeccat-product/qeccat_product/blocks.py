"""The shape that all the products share: a hypergraph product whose entries permute a set of sites."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc

Sites = NDArray[np.int64]


class Factor(NamedTuple):
    """A block matrix. Term t joins site s of block row `rows[t]` to site `moves[t, s]` of `columns[t]`."""

    shape: tuple[int, int]
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    moves: NDArray[np.int64]

    def matrix(self, before: int = 1, after: int = 1) -> qc.BinaryMatrix:
        """I_before x this x I_after, with the site as the fastest index."""
        (height, width), sites = self.shape, self.moves.shape[1]
        outer, inner = np.arange(before)[:, None, None, None], np.arange(after)[:, None, None]
        rows = ((outer * height + self.rows[:, None]) * after + inner) * sites + np.arange(sites)
        columns = ((outer * width + self.columns[:, None]) * after + inner) * sites + self.moves
        shape = before * height * after * sites, before * width * after * sites
        return qc.BinaryMatrix.from_entries(rows, columns, shape)


def require_product_size(first: tuple[int, int, int], second: tuple[int, int, int], sites: int) -> None:
    """Refuse a product that is too large, given the rows, columns and terms of each factor."""
    (m1, n1, terms1), (m2, n2, terms2) = first, second
    entries = terms1 * (m2 + n2) + terms2 * (m1 + n1)
    qc.limits.require_code_size((n1 * n2 + m1 * m2) * sites, (m1 * n2 + n1 * m2) * sites, entries * sites)


def block_product(
    first: Factor,
    second: Factor,
    *,
    site_symmetries: Iterable[Sites] = (),
    bias_tailored: bool = False,
    **known: Any,
) -> qc.StabilizerCode:
    """H_X = [A x I | I x B^T] and H_Z = [I x B | A^T x I]. The moves of A must commute with those of B.

    `bias_tailored` puts a Hadamard on the second block of qubits (Roffe et al., arXiv:2202.01702).
    """
    (m1, n1), (m2, n2) = first.shape, second.shape
    sites = first.moves.shape[1]
    x_checks = qc.BinaryMatrix.hstack([first.matrix(after=n2), second.matrix(before=m1).T])
    z_checks = qc.BinaryMatrix.hstack([second.matrix(before=n1), first.matrix(after=m2).T])
    starts = sites * np.arange(n1 * n2 + m1 * m2)[:, None]
    symmetries = [(starts + move).ravel() for move in site_symmetries]
    code = qc.StabilizerCode.css(x_checks, z_checks, symmetries=symmetries, **known)
    return code.hadamard(np.arange(sites * n1 * n2, code.n)) if bias_tailored else code
