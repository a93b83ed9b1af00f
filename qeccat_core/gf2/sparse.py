"""Sparse matrices over GF(2), in numpy alone."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeccat_core.arrays import Bits, Indices, Numbers, Words
from qeccat_core.errors import InputError

_SPARSE_PRODUCT_TERMS = 10_000_000  # past this a product is cheaper on packed bits


def ranges(starts: NDArray[Any], lengths: NDArray[Any]) -> Numbers:
    """The concatenation of arange(start, start + length) over the pairs."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - lengths), lengths)


class BinaryMatrix:
    """An immutable 0/1 matrix in CSR form: row i has ones at `indices[indptr[i]:indptr[i + 1]]`, sorted.

    Takes a dense array, nested lists or a scipy sparse matrix, and never changes its argument.
    `+` and `@` are modulo 2.
    """

    shape: tuple[int, int]
    indptr: Indices
    indices: Indices

    def __init__(self, matrix: Any, *, name: str = "the matrix") -> None:
        if isinstance(matrix, BinaryMatrix):
            self.shape, self.indptr, self.indices = matrix.shape, matrix.indptr, matrix.indices
            return
        if hasattr(matrix, "tocoo"):
            entries = matrix.tocoo(copy=True)
            if entries.ndim != 2:
                raise InputError(f"{name} must have rows and columns, but its shape is {entries.shape}")
            entries.sum_duplicates()
            stored = entries.data != 0
            shape = entries.shape
            rows, columns, values = entries.row[stored], entries.col[stored], entries.data[stored]
        else:
            dense = numeric_array(matrix, name)
            if dense.ndim != 2:
                raise InputError(f"{name} must have rows and columns, but its shape is {dense.shape}")
            shape = dense.shape
            rows, columns = np.nonzero(dense)
            values = dense[rows, columns]
        for at in np.flatnonzero(values != 1)[:1]:
            raise InputError(f"{name} has {values[at]} at row {rows[at]}, column {columns[at]}; use 0 or 1")
        self._fill(rows, columns, shape)

    def _fill(self, rows: ArrayLike, columns: ArrayLike, shape: Sequence[int]) -> None:
        height, width = self.shape = int(shape[0]), int(shape[1])
        row, column = np.asarray(rows, np.int64).ravel(), np.asarray(columns, np.int64).ravel()
        for at in np.flatnonzero((row < 0) | (row >= height) | (column < 0) | (column >= width))[:1]:
            raise InputError(f"entry ({row[at]}, {column[at]}) is outside a {height} x {width} matrix")
        keys = row * width + column
        if not np.all(keys[1:] > keys[:-1]):
            keys, counts = np.unique(keys, return_counts=True)
            row, column = np.divmod(keys[counts % 2 == 1], width)
        self.indptr = np.concatenate([[0], np.cumsum(np.bincount(row, minlength=height))]).astype(np.int32)
        self.indices = column.astype(np.int32)

    @classmethod
    def from_entries(cls, rows: ArrayLike, columns: ArrayLike, shape: Sequence[int]) -> "BinaryMatrix":
        """Ones at (rows[i], columns[i]). An entry given twice cancels."""
        matrix = cls.__new__(cls)
        matrix._fill(rows, columns, shape)
        return matrix

    @classmethod
    def from_supports(cls, supports: Iterable[Iterable[int]], columns: int) -> "BinaryMatrix":
        """One row for each list of columns. A column given twice in a row cancels."""
        lists = [list(support) for support in supports]
        rows = np.repeat(np.arange(len(lists)), np.array([len(support) for support in lists], int))
        return cls.from_entries(rows, [c for support in lists for c in support], (len(lists), columns))

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "BinaryMatrix":
        return cls.from_entries([], [], (rows, columns))

    @classmethod
    def identity(cls, size: int) -> "BinaryMatrix":
        return cls.from_entries(np.arange(size), np.arange(size), (size, size))

    @classmethod
    def vstack(cls, blocks: Sequence["BinaryMatrix"]) -> "BinaryMatrix":
        if len({block.shape[1] for block in blocks}) != 1:
            raise ValueError(f"cannot stack the shapes {[block.shape for block in blocks]}")
        offsets = np.cumsum([0, *(block.shape[0] for block in blocks)])
        rows = [block.entries()[0] + offset for block, offset in zip(blocks, offsets, strict=False)]
        columns = np.concatenate([block.indices for block in blocks])
        return cls.from_entries(np.concatenate(rows), columns, (offsets[-1], blocks[0].shape[1]))

    @classmethod
    def hstack(cls, blocks: Sequence["BinaryMatrix"]) -> "BinaryMatrix":
        return cls.vstack([block.T for block in blocks]).T

    @property
    def nnz(self) -> int:
        return len(self.indices)

    @cached_property
    def T(self) -> "BinaryMatrix":
        rows, columns = self.entries()
        order = np.argsort(columns, kind="stable")
        return self.from_entries(columns[order], rows[order], self.shape[::-1])

    @property
    def row_weights(self) -> Numbers:
        return np.diff(self.indptr).astype(np.int64)

    @property
    def column_weights(self) -> Numbers:
        return np.bincount(self.indices, minlength=self.shape[1])

    def entries(self) -> tuple[Numbers, Numbers]:
        """The rows and the columns of the ones, in reading order."""
        return np.repeat(np.arange(self.shape[0]), self.row_weights), self.indices.astype(np.int64)

    def supports(self) -> list[list[int]]:
        """The columns of the ones of each row."""
        columns, ends = self.indices.tolist(), self.indptr.tolist()
        return [columns[start:end] for start, end in zip(ends, ends[1:], strict=False)]

    def toarray(self) -> Bits:
        dense = np.zeros(self.shape, np.uint8)
        dense[self.entries()] = 1
        return dense

    def take_rows(self, rows: ArrayLike) -> "BinaryMatrix":
        """The rows with these numbers, or those where a boolean mask is true."""
        chosen = np.arange(self.shape[0])[np.asarray(rows)] if np.size(rows) else np.zeros(0, int)
        weights = self.row_weights[chosen]
        columns = self.indices[ranges(self.indptr[chosen], weights)]
        shape = len(chosen), self.shape[1]
        return self.from_entries(np.repeat(np.arange(len(chosen)), weights), columns, shape)

    def take_columns(self, columns: ArrayLike) -> "BinaryMatrix":
        return self.T.take_rows(columns).T

    def kron(self, other: "BinaryMatrix") -> "BinaryMatrix":
        (rows, columns), (inner_rows, inner_columns) = self.entries(), other.entries()
        height, width = other.shape
        return self.from_entries(
            rows[:, None] * height + inner_rows,
            columns[:, None] * width + inner_columns,
            (self.shape[0] * height, self.shape[1] * width),
        )

    def apply(self, vectors: ArrayLike) -> Bits:
        """The matrix times each row of `vectors`: (shots, columns) to (shots, rows). Fast on sparse shots."""
        from qeccat_core.gf2.kernels import add_columns

        chosen = np.ascontiguousarray(vectors, np.uint8)
        if chosen.ndim != 2 or chosen.shape[1] != self.shape[1]:
            raise ValueError(f"cannot apply a matrix of shape {self.shape} to the rows of {chosen.shape}")
        out = np.zeros((len(chosen), self.shape[0]), np.uint8)
        add_columns(self.T.indptr, self.T.indices, chosen, out)
        return out

    def packed(self) -> Words:
        """Entry (r, c) as bit c % 64 of the word [r, c // 64]."""
        words = np.zeros((self.shape[0], -(-self.shape[1] // 64)), np.uint64)
        rows, columns = self.entries()
        np.bitwise_or.at(words, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
        return words

    def digest(self) -> str:
        """A hash of the content."""
        parts = np.array(self.shape), self.indptr, self.indices
        return hashlib.sha256(b"".join(part.astype("<i4").tobytes() for part in parts)).hexdigest()

    def __matmul__(self, other: "BinaryMatrix") -> "BinaryMatrix":
        if not isinstance(other, BinaryMatrix):
            return NotImplemented
        if self.shape[1] != other.shape[0]:
            raise ValueError(f"cannot multiply the shapes {self.shape} and {other.shape}")
        rows, inner = self.entries()
        weights = other.row_weights[inner]
        if weights.sum() > _SPARSE_PRODUCT_TERMS:
            from qeccat_core.gf2.kernels import multiply, set_bits

            product = self.zeros(self.shape[0], other.shape[1]).packed()
            multiply(self.packed(), other.packed(), product)
            return self.from_entries(*set_bits(product), (self.shape[0], other.shape[1]))
        columns = other.indices[ranges(other.indptr[inner], weights)]
        return self.from_entries(np.repeat(rows, weights), columns, (self.shape[0], other.shape[1]))

    def __add__(self, other: "BinaryMatrix") -> "BinaryMatrix":
        if self.shape != other.shape:
            raise ValueError(f"cannot add the shapes {self.shape} and {other.shape}")
        rows, columns = np.concatenate([self.entries(), other.entries()], axis=1)
        return self.from_entries(rows, columns, self.shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BinaryMatrix) and self.digest() == other.digest()

    def __hash__(self) -> int:
        return hash(self.digest())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.toarray().astype(dtype or np.uint8, copy=False)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "T"}

    def __repr__(self) -> str:
        return f"<BinaryMatrix {self.shape[0]} x {self.shape[1]} with {self.nnz} ones>"


def numeric_array(values: Any, name: str) -> NDArray[Any]:
    """`values` as an array of real numbers, or an InputError."""
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, but its type is {array.dtype}")
    return array
