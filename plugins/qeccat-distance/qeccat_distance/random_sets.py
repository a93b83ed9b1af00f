"""Upper bounds from random information sets.

A light error has a fair chance to be a row of a randomly reduced basis, but that chance falls exponentially
with its weight times the rate. So large codes are also searched in smaller pieces, where the odds are far
better: tightly knit regions, such as one classical code inside a product, and the errors that a symmetry
leaves unchanged.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_core.gf2 import BitMatrix
from qeccat_distance.sector import SLICE, Sector, orbits, unpack
from qeccat_distance.word_kernels import TaggedBasis, walk

METHOD = "random information sets"
MAX_COLUMNS = 12_000
SMALLEST_REGION = 100


def offer_random(sector: Sector, rng: np.random.Generator) -> Iterator[float]:
    """Never ends. Kinds of piece get equal work, but the last to find a witness gets as much as the rest."""
    faults = len(sector.qubits)
    # A piece labels each fault with the column that it joins, or with -1 to leave it out.
    pieces: list[Callable[[], Numbers]] = []
    size = min(faults // 4, MAX_COLUMNS)
    while size >= SMALLEST_REGION:
        pieces.append(partial(_region, sector, rng, size))
        size //= 4
    if faults <= MAX_COLUMNS:
        pieces.append(partial(np.arange, faults))
    if sector.symmetries:
        pieces.append(partial(_symmetric, sector, rng))
    # An error with a nonzero tag, a random hash of its signature, is certainly logical.
    tags = sector.flips @ BitMatrix(rng.integers(2, size=(sector.flips.shape[1], 64)))
    spent, lucky = np.zeros(len(pieces)), -1
    while True:
        index, before = int(spent.argmin()), sector.upper
        for work in _search(sector, pieces[index](), tags.sparse(), rng):
            spent[index] += work / (len(pieces) if index == lucky else 1)
            yield work
        lucky = index if sector.upper < before else lucky


def _search(
    sector: Sector, labels: Numbers, tags: qc.BinaryMatrix, rng: np.random.Generator
) -> Iterator[float]:
    inside = np.flatnonzero(labels >= 0)
    names, columns = np.unique(labels[inside], return_inverse=True)
    yield 1e6 + 200 * len(sector.checks.indices)  # for making the piece
    if not 0 < len(names) <= MAX_COLUMNS:
        return
    columns = rng.permutation(len(names))[columns]
    joins = qc.BinaryMatrix.from_entries(columns, inside, (len(names), len(labels)))
    checks = (joins @ sector.columns).T
    basis = BitMatrix(checks.take_rows(checks.row_weights > 0)).kernel()
    row_tags = (basis @ BitMatrix(joins @ tags)).words[:, 0].copy()
    count, words = basis.words.shape
    yield len(names) ** 2 * (2 + words / 10)
    if not row_tags.any():
        return
    step = count * (3 + words / 4)
    draws = int(SLICE / step) + 1
    below = -(-sector.upper * len(names) // len(inside))  # in columns, which hold that many faults on average
    for _ in range(max(2, min(20, 4 * count // draws))):
        best = np.zeros(words, np.uint64)
        walk(TaggedBasis(rows=basis.words, tags=row_tags), rng.integers(1 << 62, size=draws), best, below)
        if best.any():
            below = int(np.bitwise_count(best).sum())
            sector.offer(inside[unpack(best)[columns] == 1], METHOD)
        yield draws * step


def _region(sector: Sector, rng: np.random.Generator, size: int) -> Numbers:
    """Add whichever fault meets the fewest new checks, and cut where faults most outnumber checks."""
    checks, columns = sector.checks, sector.columns
    novelty = columns.row_weights + rng.random(columns.shape[0])
    met = np.zeros(checks.shape[0], bool)
    order, counts = [], []
    fault, count = int(rng.integers(len(novelty))), 0
    far = np.ones(len(novelty), bool)  # on no check met so far, and so taken last
    novelty += checks.shape[0]
    for _ in range(size):
        novelty[fault] = np.inf
        for check in columns.indices[columns.indptr[fault] : columns.indptr[fault + 1]]:
            if not met[check]:
                near = checks.indices[checks.indptr[check] : checks.indptr[check + 1]]
                novelty[near] -= 1 + far[near] * checks.shape[0]
                met[check], far[near] = True, False
                count += 1
        order.append(fault)
        counts.append(count)
        fault = int(novelty.argmin())
    ratios = np.array(counts) / np.arange(1, size + 1)
    region = order[: size // 4 + int(ratios[size // 4 :].argmin()) + 1]
    labels = np.full(len(novelty), -1)
    labels[region] = region
    return labels


def _symmetric(sector: Sector, rng: np.random.Generator) -> Numbers:
    """Join the faults along the cycles of a random symmetry, raised to a power that leaves them short."""
    element = np.arange(len(sector.qubits))
    for images in sector.symmetries:
        element = _power(images, int(rng.integers(1 << 30)))[element]
    order = int(np.bincount(orbits([element], len(element))).max())
    length = rng.choice([length for length in range(2, order + 1) if order % length == 0] or [1])
    return orbits([_power(element, order // int(length))], len(element))


def _power(images: Numbers, exponent: int) -> Numbers:
    result = np.arange(len(images))
    while exponent:
        result = images[result] if exponent & 1 else result
        images, exponent = images[images], exponent >> 1
    return result
