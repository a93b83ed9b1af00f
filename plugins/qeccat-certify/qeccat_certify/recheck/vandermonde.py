"""The BCH bound, with its hypothesis checked on the matrix itself.

Let w have order n in GF(2^m), and let row i be (w^(i j)) over the columns j. If its m binary rows are
sums of checks, every error that fires no check is orthogonal to it. Take r such rows, with i in a progression
whose step is coprime to n. Any r of their columns are a Vandermonde matrix up to scaling, and independent. So
no such error has a weight from 1 to r. Nothing is taken from the certificate but the checks.
"""

import math

import numpy as np

from qeccat_certify.recheck.algebra import Clock, integer, remainder
from qeccat_core.arrays import Numbers

LARGEST_FIELD = 1 << 16


def bch_bound(span: dict[int, int], n: int, clock: Clock) -> int:
    """A weight that no nonzero solution is below, given an `echelon` basis of checks on n columns."""
    size = 4
    while (size - 1) % n and size <= LARGEST_FIELD:
        size *= 2
    if size > LARGEST_FIELD or n < 3:
        return 1
    roots, columns = _roots_of_unity(n, size, clock), np.arange(n)
    bits = [1 << place for place in range(size.bit_length() - 1)]
    implied: set[int] = set()
    decided: set[int] = set()
    for i in range(n):
        if i not in decided:
            clock.tick()
            # Squaring is linear over GF(2), so the rows i and 2 i span the same binary rows.
            alike, row = {i * bit % n for bit in bits}, roots[i * columns % n]
            decided |= alike
            if not any(remainder(integer(np.flatnonzero(row & bit), n), span) for bit in bits):
                implied |= alike
    member, longest = np.isin(columns, list(implied)), 0
    for step in (step for step in range(1, n // 2 + 1) if math.gcd(step, n) == 1):
        clock.tick()
        length, ends = 0, np.flatnonzero(member)  # of the progressions that are longer than `length`
        while len(ends) and length < n:
            length, ends = length + 1, (ends + step) % n
            ends = ends[member[ends]]
        longest = max(longest, length)
    return longest + 1


def _roots_of_unity(n: int, size: int, clock: Clock) -> Numbers:
    """w^0 to w^(n - 1). If x has size - 1 different powers modulo a polynomial, the residues are a field."""
    for modulus in range(2 * size - 1, size, -2):
        clock.tick()
        seen = {1: None}
        element = 1
        while (element := min(2 * element, 2 * element ^ modulus)) not in seen:
            seen[element] = None
        if len(seen) == size - 1:
            return np.array(list(seen))[np.arange(n) * ((size - 1) // n)]
    raise AssertionError("there is a primitive polynomial of every degree")
