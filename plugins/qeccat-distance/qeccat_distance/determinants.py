"""Light codewords of quasi-cyclic checks that a random search would never meet.

Under a cyclic symmetry the checks are a matrix of polynomials. Where m + 1 of its columns lie in m rows,
their m-by-m minors form a codeword (Smarandache and Vontobel, arXiv:0901.4129). With single circulants as
entries it weighs at most (m + 1)!, however large the lift.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, islice

import numpy as np

from qeccat_core.arrays import Numbers
from qeccat_distance.sector import Sector

METHOD = "circulant minors"
MAX_ROWS = 6
MAX_SUBSETS = 300  # of the columns in one set of rows

Blocks = dict[int, dict[int, list[int]]]  # block column -> block row -> exponents


def offer_minors(sector: Sector) -> Iterator[float]:
    for images in sector.symmetries:
        cycles = _cycles(images)
        if cycles is None:
            continue
        blocks = _blocks(sector, images, cycles)
        yield 300 * len(sector.checks.indices)
        for rows in sorted({tuple(column) for column in blocks.values() if len(column) <= MAX_ROWS}):
            inside = [column for column, entries in blocks.items() if set(entries) <= set(rows)]
            if len(inside) > len(rows):
                yield from _offer(sector, cycles, blocks, rows, inside)


def _cycles(images: Numbers) -> Numbers | None:
    """The cycles of the symmetry, shape (orbits, lift); None unless all are equally long."""
    faults = np.arange(len(images))
    first, position, lift = faults, images, 1
    while not (home := position == faults).any():
        first, position, lift = np.minimum(first, position), images[position], lift + 1
    if lift < 3 or not home.all():
        return None
    powers = [np.unique(first)]
    while len(powers) < lift:
        powers.append(images[powers[-1]])
    return np.column_stack(powers)


def _blocks(sector: Sector, images: Numbers, cycles: Numbers) -> Blocks:
    lift, where = cycles.shape[1], np.argsort(cycles.ravel())
    blocks: Blocks = {}
    seen = set()
    members = sector.checks.indices.astype(np.int64)
    for row, check in enumerate(np.split(members, sector.checks.indptr[1:])[:-1]):
        if frozenset(check.tolist()) in seen:
            continue
        for place in where[check].tolist():
            blocks.setdefault(place // lift, {}).setdefault(row, []).append(-place % lift)
        for _ in range(lift):
            check = images[check]
            seen.add(frozenset(check.tolist()))
    return blocks


def _offer(
    sector: Sector, cycles: Numbers, blocks: Blocks, rows: tuple[int, ...], inside: list[int]
) -> Iterator[float]:
    lift = cycles.shape[1]

    @cache
    def minor(columns: tuple[int, ...]) -> int:
        """On the first len(columns) rows, with the coefficient of x^i in bit i."""
        total = int(not columns)
        for at, column in enumerate(columns):
            for exponent in blocks[column].get(rows[len(columns) - 1], ()):
                total ^= minor(columns[:at] + columns[at + 1 :]) << exponent
        return (total ^ total >> lift) & (1 << lift) - 1

    for columns in islice(combinations(inside, len(rows) + 1), MAX_SUBSETS):
        word = {column: minor(columns[:at] + columns[at + 1 :]) for at, column in enumerate(columns)}
        if 0 < sum(map(int.bit_count, word.values())) < sector.upper:
            faults = [
                cycles[column, i] for column, bits in word.items() for i in range(lift) if bits >> i & 1
            ]
            sector.offer(np.array(faults), METHOD)
        yield 50_000
