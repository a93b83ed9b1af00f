"""A weighted list of the patterns of phase flips that an attempt may carry, and the operations on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bools, Floats, Numbers, Words

A, B, C, GHZ = range(4)
"""The rows of a pattern. Bit j of a block's row is a phase flip on its qubit j."""

FLIPPED, WRONG = 1, 2
"""The bits of the row GHZ: this cycle's outcome is flipped so far; the earlier outcomes were all flipped."""

_MIXERS = np.array(
    [0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0xD6E8FEB86659FD93], np.uint64
)


class Place(NamedTuple):
    """The bits `mask` of a row."""

    row: int
    mask: int


class Patterns:
    """Distinct patterns, as the columns of `rows`, each with the chance that it arises and nothing fires."""

    def __init__(self) -> None:
        self.rows: Words = np.zeros((4, 1), np.uint64)
        self.weights: Floats = np.ones(1)

    def bit(self, row: int, position: int) -> Bools:
        return (self.rows[row] >> np.uint64(position)) & np.uint64(1) == 1

    def flip(self, place: Place, where: Bools) -> None:
        self.rows[place.row] ^= where.astype(np.uint64) * np.uint64(place.mask)

    def branch(self, places: Sequence[Place], chances: Floats | Sequence[float]) -> None:
        """Flip each subset of the places. `chances` has a row for each subset, and may have a column for
        each pattern; what they lack of 1 is discarded.
        """
        masks = np.zeros((4, 1 << len(places), 1), np.uint64)
        for at, place in enumerate(places):
            masks[place.row, np.arange(masks.shape[1]) >> at & 1 == 1] ^= np.uint64(place.mask)
        self.rows = (self.rows[:, None, :] ^ masks).reshape(4, -1)
        self.weights = (np.reshape(chances, (masks.shape[1], -1)) * self.weights).ravel()

    def merge(self) -> None:
        """Add up equal patterns, and drop impossible ones."""
        self.keep(np.flatnonzero(self.weights))
        # Sorting by a hash is much the quickest. A collision only leaves two equal patterns apart.
        self.keep(np.argsort(_MIXERS @ self.rows, kind="stable"))
        is_first = np.ones(len(self.weights), bool)
        is_first[1:] = (self.rows[:, 1:] != self.rows[:, :-1]).any(axis=0)
        weights = np.bincount(np.cumsum(is_first) - 1, self.weights)
        self.rows, self.weights = self.rows.compress(is_first, axis=1), weights.astype(np.float64)

    def keep(self, columns: Numbers) -> None:
        self.rows, self.weights = self.rows.take(columns, axis=1), self.weights[columns]

    def thin(self, scores: Floats, most: int, rng: np.random.Generator) -> None:
        """Keep about `most` at most: the best half for sure, and the rest by lot, in proportion to their
        scores. Those that win weigh more, so every sum keeps its mean (Fearnhead and Clifford's resampling).
        """
        rest = np.partition(scores, -(most // 2))[: 1 - most // 2]
        chances = np.minimum(scores / max(rest[-1], rest.sum() / (most // 2), 1e-300), 1.0)
        drawn = np.floor(np.cumsum(chances * (chances < 1)) + rng.random())
        kept = np.flatnonzero((np.diff(drawn, prepend=0) > 0) | (chances == 1))
        self.keep(kept)
        self.weights /= chances[kept]
