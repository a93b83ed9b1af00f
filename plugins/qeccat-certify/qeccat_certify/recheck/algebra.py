"""GF(2) algebra on Python integers: bit j of an integer is column j of a row."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Bools, Numbers, Unsigned, Words

Array = Numbers


class OutOfTime(Exception):
    """The time allowed for verifying has run out."""


class Clock:
    """Every loop whose length a file controls calls `tick`."""

    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None) -> None:
        self.deadline = time.monotonic() + seconds
        self.say = progress or (lambda text: None)

    def tick(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime


class Rows(NamedTuple):
    """Row i has its ones in columns[starts[i]:starts[i + 1]]."""

    starts: Unsigned
    columns: Unsigned


class Ones(NamedTuple):
    """A binary matrix as the positions of its ones, each listed once."""

    rows: Numbers
    columns: Numbers
    height: int
    width: int

    @property
    def T(self) -> "Ones":
        return Ones(self.columns, self.rows, self.width, self.height)

    def keys(self) -> Numbers:
        return self.rows.astype(np.int64) * self.width + self.columns

    def with_keys(self, keys: Numbers) -> "Ones":
        return Ones(keys // self.width, keys % self.width, self.height, self.width)

    def keep(self, mask: Bools) -> "Ones":
        return self._replace(rows=self.rows[mask], columns=self.columns[mask])

    def plus(self, other: "Ones") -> "Ones":
        return self.with_keys(np.setxor1d(self.keys(), other.keys(), assume_unique=True))

    def above(self, other: "Ones") -> "Ones":
        rows = np.concatenate([self.rows, other.rows + self.height])
        return Ones(
            rows, np.concatenate([self.columns, other.columns]), self.height + other.height, self.width
        )

    def beside(self, other: "Ones") -> "Ones":
        return self.T.above(other.T).T

    def kron(self, other: "Ones") -> "Ones":
        rows = np.add.outer(self.rows * other.height, other.rows).ravel()
        columns = np.add.outer(self.columns * other.width, other.columns).ravel()
        return Ones(rows, columns, self.height * other.height, self.width * other.width)

    def weights(self) -> Numbers:
        return np.bincount(self.rows, minlength=self.height)

    def compressed(self) -> Rows:
        starts = np.concatenate([[0], np.cumsum(self.weights())])
        columns = self.columns[np.argsort(self.rows, kind="stable")]
        return Rows(starts.astype(np.uint32), columns.astype(np.uint32))

    def integers(self) -> list[int]:
        starts, columns = self.compressed()
        return [integer(row, self.width) for row in np.split(columns, starts[1:])[:-1]]


class Operators(NamedTuple):
    """Pauli operators, one to a row; a Y is a one in both parts."""

    x: Ones
    z: Ones

    def above(self, other: "Operators") -> "Operators":
        return Operators(self.x.above(other.x), self.z.above(other.z))

    def support(self) -> Ones:
        only_z = np.isin(self.z.keys(), self.x.keys(), assume_unique=True, invert=True)
        return self.x.plus(self.z.keep(only_z))

    def hadamard(self, qubits: Numbers) -> "Operators":
        """Exchange X and Z on the qubits, which changes no weight and no commutation."""
        either = self.x.plus(self.z)
        change = either.keep(np.isin(either.columns, qubits))
        return Operators(self.x.plus(change), self.z.plus(change))

    def is_css(self) -> bool:
        return not (self.x.weights() * self.z.weights()).any()


def identity(size: int) -> Ones:
    return Ones(np.arange(size), np.arange(size), size, size)


def integer(columns: ArrayLike, width: int) -> int:
    bits = np.zeros(width, np.uint8)
    bits[np.asarray(columns, np.int64)] = 1
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def words(rows: list[int]) -> Words:
    """The rows as uint64, shape (rows, words)."""
    size = max(map(int.bit_length, rows), default=0) // 64 + 1
    joined = bytearray(b"".join(row.to_bytes(8 * size, "little") for row in rows))
    return np.frombuffer(joined, "<u8").reshape(len(rows), size)


def combine(choice: Ones, rows: list[int], clock: Clock) -> list[int]:
    """The matrix product of `choice` and `rows`."""
    starts, columns = choice.compressed()
    sums = []
    for chosen in np.split(columns, starts[1:])[:-1]:
        clock.tick()
        total = 0
        for index in chosen.tolist():
            total ^= rows[index]
        sums.append(total)
    return sums


def anticommuting(first: Operators, second: Operators, clock: Clock) -> list[int]:
    """Bit j of entry i says that first[i] and second[j] anticommute."""
    return combine(first.x.beside(first.z), second.z.beside(second.x).T.integers(), clock)


def echelon(rows: Iterable[int], clock: Clock) -> dict[int, int]:
    """A basis of the rows' span, keyed by bit length."""
    basis: dict[int, int] = {}
    for row in rows:
        clock.tick()
        if row := remainder(row, basis):
            basis[row.bit_length()] = row
    return basis


def remainder(row: int, basis: dict[int, int]) -> int:
    """Zero exactly when the row is in the span of an `echelon` basis."""
    while (pivot := basis.get(row.bit_length())) is not None:
        row ^= pivot
    return row
