"""The BCH bound, for checks that stay the same when the qubits are rotated by one place.

The errors that fire no check are then the multiples of a polynomial. If it vanishes at d - 1 successive
powers of an element of order n, none of them but zero is lighter than d.
"""

import math
from collections.abc import Generator
from functools import cache

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bools, Numbers
from qeccat_core.gf2 import BitMatrix
from qeccat_distance.sector import Sector

MAX_DEGREE = 16  # of the field
COST = 3e7  # enough that a code that is easy to search is searched


class Cyclic:
    method = "BCH bound"

    def __init__(self, sector: Sector) -> None:
        self.sector, self.n = sector, len(sector.qubits)
        self.degree = next((m for m in range(2, MAX_DEGREE + 1) if (2**m - 1) % self.n == 0), 0)
        self.untried = bool(self.degree) and sector.width == 1 and self.n > 1

    def cost(self) -> float:
        return COST if self.untried else math.inf

    def advance(self) -> Generator[float, None, None]:
        sector, n = self.sector, self.n
        self.untried = False
        checks = sector.checks
        with_rotated = qc.BinaryMatrix.vstack([checks, checks.take_columns(np.roll(np.arange(n), 1))])
        if BitMatrix(with_rotated).rank() > BitMatrix(checks).rank():
            return
        field = _field(self.degree)
        powers = field[:: len(field) // n]
        run, step = _longest_run(_zeros(sector, powers))
        self._offer_witnesses(run + 1, powers[step * np.arange(n) % n])
        sector.prove(run + 1, self.method)
        yield COST

    def _offer_witnesses(self, bound: int, locators: Numbers) -> None:
        """A subgroup, and a subspace less its zero, have power sums that vanish up to their size."""
        n = self.n
        sizes = [size for size in range(bound, n + 1) if n % size == 0]
        subspace = np.flatnonzero(locators < 1 << bound.bit_length())
        for faults in [subspace, *(np.arange(0, n, n // size) for size in sizes[:1])]:
            self.sector.offer(faults, "algebra of the cyclic code")


@cache
def _field(degree: int) -> Numbers:
    """The powers of a primitive element of GF(2^degree), as bits."""
    size = 1 << degree
    for polynomial in range(size + 1, 2 * size, 2):
        powers, value = [1], 2
        while value != 1:
            powers.append(value)
            value = value << 1 ^ (polynomial if 2 * value >= size else 0)
        if len(powers) == size - 1:
            return np.array(powers)
    raise AssertionError("every finite field has a primitive element")


def _zeros(sector: Sector, powers: Numbers) -> Bools:
    """For each i, whether every codeword vanishes at alpha^i.

    A cyclic code and its dual share out the roots of x^n - 1: the codewords all vanish at alpha^i exactly
    when some check does not vanish at alpha^-i.
    """
    n = len(powers)
    divisor = 1 << n | 1
    for row in BitMatrix(sector.checks).words:
        other = int.from_bytes(row.tobytes(), "little")
        while other:  # Euclid's algorithm on polynomials
            while (shift := divisor.bit_length() - other.bit_length()) >= 0:
                divisor ^= other << shift
            divisor, other = other, divisor
    terms = np.array([i for i in range(divisor.bit_length()) if divisor >> i & 1])
    leaders = _leaders(n)
    zeros = np.zeros(n, bool)
    for i in np.unique(leaders):
        zeros[i] = np.bitwise_xor.reduce(powers[-i * terms % n]) != 0
    return zeros[leaders]


def _leaders(n: int) -> Numbers:
    """The least of i, 2i, 4i, ... modulo n, all of which behave alike."""
    return np.min([np.arange(n) * 2**power % n for power in range(MAX_DEGREE)], axis=0)


def _longest_run(zeros: Bools) -> tuple[int, int]:
    """The most zeros in a progression whose step is coprime to n, and that step."""
    n, best = len(zeros), (0, 1)
    for step in np.unique(_leaders(n)).tolist():
        if math.gcd(step, n) == 1:
            gaps = np.flatnonzero(~zeros[step * np.arange(n) % n])
            run = int(np.diff(gaps, append=gaps[0] + n).max()) - 1
            best = max(best, (run, step), key=lambda pair: pair[0])
    return best
