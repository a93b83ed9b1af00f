"""Kernels on bit-packed bases of the errors that fire no check."""

from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Numbers, Words
from qeccat_core.jit import kernel, popcount, trailing_zeros
from qeccat_distance.sector import Array as Array


class Sums(NamedTuple):
    """An enumeration of sums of rows that can be paused."""

    rows: Words  # (rows, words)
    signatures: Words  # (rows, words): the logical operators that each row flips
    chosen: Numbers  # the rows of the next sum, in increasing order


class TaggedBasis(NamedTuple):
    rows: Words  # (rows, words)
    tags: Words  # a hash of each row's signature, which is linear


@kernel
def lightest_sum(sums: Sums, best: Words, below: int, budget: int) -> bool:
    """Step `chosen` through the sets of that many rows; return whether the last has been seen.

    A sum with a nonzero signature and a weight under `below` is copied to `best`, and lowers `below`.
    """
    rows, signatures, chosen = sums.rows, sums.signatures, sums.chosen
    count, words = rows.shape
    last = len(chosen) - 1
    partial = np.zeros((last + 1, words), np.uint64)  # partial[i] is the sum of chosen[:i]
    stale = 0
    while budget > 0:
        for slot in range(stale, last):
            for word in range(words):
                partial[slot + 1, word] = partial[slot, word] ^ rows[chosen[slot], word]
        for row in range(np.uint32(chosen[last]), np.uint32(count)):
            weight = 0
            for word in range(words):
                weight += popcount(partial[last, word] ^ rows[row, word])
                if weight >= below:
                    break
            if weight >= below:
                continue
            logical = False
            for word in range(signatures.shape[1]):
                flips = signatures[row, word]
                for slot in range(last):
                    flips ^= signatures[chosen[slot], word]
                logical |= flips != 0
            if logical:
                below = weight
                for word in range(words):
                    best[word] = partial[last, word] ^ rows[row, word]
        budget -= (count - chosen[last] + 2) * words
        stale = last - 1
        while stale >= 0 and chosen[stale] == count - 1 - last + stale:
            stale -= 1
        if stale < 0:
            return True
        chosen[stale] += 1
        for slot in range(stale, last):
            chosen[slot + 1] = chosen[slot] + 1
    return False


@kernel
def walk(basis: TaggedBasis, draws: Numbers, best: Words, below: int) -> None:
    """Exchange one column of the information set for each random draw, weighing every row that changes.

    A row with a nonzero tag and a weight under `below` is copied to `best`, and lowers `below`.
    """
    rows, tags = basis.rows, basis.tags
    count, words = rows.shape
    for draw in draws:
        pivot, at, turn = (draw >> 32) % count, (draw >> 6) % words, np.uint64(draw & 63)
        while rows[pivot, at] == 0:
            at = (at + 1) % words
        later = rows[pivot, at] >> turn << turn
        bit = np.uint64(1) << np.uint64(trailing_zeros(later if later else rows[pivot, at]))
        source = rows[pivot].copy()
        for row in range(count):
            if row == pivot or not rows[row, at] & bit:
                continue
            weight = 0
            for word in range(words):
                rows[row, word] ^= source[word]
                weight += popcount(rows[row, word])
            tags[row] ^= tags[pivot]
            if weight < below and tags[row]:
                below = weight
                for word in range(words):
                    best[word] = rows[row, word]
