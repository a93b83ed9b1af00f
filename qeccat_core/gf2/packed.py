"""Dense linear algebra over GF(2) on packed bits. numba loads with the first kernel that runs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeccat_core.arrays import Bits, Numbers, Words
from qeccat_core.gf2.sparse import BinaryMatrix, numeric_array


class BitMatrix:
    """A matrix whose entry (r, c) is bit c % 64 of `words[r, c // 64]`. A vector is a matrix of one row.

    Takes whatever BinaryMatrix takes. No method changes the matrix.
    """

    shape: tuple[int, int]
    words: Words

    def __init__(self, matrix: Any) -> None:
        if not isinstance(matrix, BinaryMatrix) and not hasattr(matrix, "tocoo"):
            dense = numeric_array(matrix, "the matrix")
            matrix = dense = dense[None] if dense.ndim == 1 else dense
            if dense.ndim == 2 and np.array_equal(bits := dense != 0, dense):
                self._clear(*dense.shape)
                packed = np.packbits(bits, axis=1, bitorder="little")
                self.words.view(np.uint8)[:, : packed.shape[1]] = packed
                return
        sparse = BinaryMatrix(matrix)  # which also words the refusal of a bad array
        self.shape, self.words = sparse.shape, sparse.packed()

    def _clear(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        self.words = np.zeros((rows, -(-columns // 64)), np.uint64)

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "BitMatrix":
        matrix = cls.__new__(cls)
        matrix._clear(rows, columns)
        return matrix

    def toarray(self) -> Bits:
        return np.unpackbits(self.words.view(np.uint8), axis=1, count=self.shape[1], bitorder="little")

    def sparse(self) -> BinaryMatrix:
        from qeccat_core.gf2.kernels import set_bits

        return BinaryMatrix.from_entries(*set_bits(self.words), self.shape)

    def take_columns(self, columns: ArrayLike) -> Bits:
        """The chosen columns, unpacked."""
        chosen = np.asarray(columns, np.int64)
        return (self.words.view(np.uint8)[:, chosen >> 3] >> (chosen & 7).astype(np.uint8)) & np.uint8(1)

    @property
    def T(self) -> "BitMatrix":
        from qeccat_core.gf2.kernels import transpose

        out = self.zeros(self.shape[1], self.shape[0])
        transpose(self.words, out.words)
        return out

    def __matmul__(self, other: "BitMatrix") -> "BitMatrix":
        from qeccat_core.gf2.kernels import multiply

        if self.shape[1] != other.shape[0]:
            raise ValueError(f"cannot multiply the shapes {self.shape} and {other.shape}")
        out = self.zeros(self.shape[0], other.shape[1])
        multiply(self.words, other.words, out.words)
        return out

    def __add__(self, other: "BitMatrix") -> "BitMatrix":
        if self.shape != other.shape:
            raise ValueError(f"cannot add the shapes {self.shape} and {other.shape}")
        out = self.zeros(*self.shape)
        np.bitwise_xor(self.words, other.words, out=out.words)
        return out

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BitMatrix):
            return False
        return self.shape == other.shape and np.array_equal(self.words, other.words)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.toarray().astype(dtype or np.uint8, copy=False)

    def row_reduce(self, columns: ArrayLike | None = None) -> tuple["BitMatrix", Numbers]:
        """The reduced row echelon form, and the pivot column of each of its first rows.

        With `columns`, pivots are sought among those alone, in that order.
        """
        return self._eliminate(columns, above=True)

    def _eliminate(self, columns: ArrayLike | None, above: bool) -> tuple["BitMatrix", Numbers]:
        from qeccat_core.gf2.kernels import eliminate

        order = np.arange(self.shape[1])
        if columns is not None:
            order = order[np.asarray(columns, np.int64)]
        out = self.zeros(*self.shape)
        out.words[:] = self.words
        pivots = np.empty(min(self.shape), np.int64)
        return out, pivots[: eliminate(out.words, order, pivots, above)]

    def rank(self) -> int:
        return len(self._eliminate(None, above=False)[1])

    def kernel(self) -> "BitMatrix":
        """A matrix whose rows are a basis of the vectors v with M v = 0."""
        reduced, pivots = self.row_reduce()
        free = np.setdiff1d(np.arange(self.shape[1]), pivots)
        basis = np.zeros((len(free), self.shape[1]), bool)
        basis[np.arange(len(free)), free] = True
        basis[:, pivots] = reduced.take_columns(free)[: len(pivots)].T
        return BitMatrix(basis)

    def solve(self, target: ArrayLike) -> Bits | None:
        """A vector v with M v = target, or None if there is none."""
        height, width = self.shape
        column = BitMatrix(target)
        if column.shape != (1, height):
            raise ValueError(f"the target must have {height} bits, but its shape is {np.shape(target)}")
        augmented = self.zeros(height, width + 1)
        augmented.words[:, : self.words.shape[1]] = self.words
        augmented.words[:, width >> 6] |= column.toarray()[0].astype(np.uint64) << np.uint64(width & 63)
        reduced, pivots = augmented.row_reduce()
        if width in pivots:
            return None
        solution = np.zeros(width, np.uint8)
        solution[pivots] = reduced.take_columns([width])[: len(pivots), 0]
        return solution

    def __repr__(self) -> str:
        return f"<BitMatrix {self.shape[0]} x {self.shape[1]}>"
