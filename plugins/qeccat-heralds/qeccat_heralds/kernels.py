"""Kernels for shots with heralds: the weights that they lower, and solving within what they erase."""

from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bits, Bools, Indices, Numbers, Words
from qeccat_core.jit import kernel, trailing_zeros


class Columns(NamedTuple):
    """Column j has ones in the `rows` from `starts[j]` to `starts[j + 1]`."""

    starts: Indices
    rows: Indices


@kernel
def lowest_levels(fired: Bits, by_herald: Columns, columns: Numbers, reached: Bits) -> None:
    """Mark in each shot, for each column, the lowest of the levels that its heralds give."""
    for shot in range(len(fired)):
        for herald in range(len(by_herald.starts) - 1):
            if fired[shot, herald]:
                for entry in range(by_herald.starts[herald], by_herald.starts[herald + 1]):
                    reached[shot, by_herald.rows[entry]] = 1
        settled = -1
        for level in range(len(columns) - 1, -1, -1):
            if reached[shot, level]:
                reached[shot, level] = columns[level] != settled
                settled = columns[level]


@kernel
def solve_erased(syndromes: Bits, erased: Bits, checks: Columns, outputs: Columns, sums: Bits) -> Bools:
    """Which shots their erased columns explain alone. Those get the sum of the chosen columns' `outputs`."""
    detectors, most = syndromes.shape[1], 0
    for shot in range(len(erased)):
        most = max(most, int(np.count_nonzero(erased[shot])))
    words = (detectors + 63) // 64
    basis = np.empty((min(most, detectors) + 1, words + (sums.shape[1] + 63) // 64), np.uint64)
    pivots, solved = np.empty(detectors, np.int32), np.zeros(len(syndromes), np.bool_)
    for shot in range(len(syndromes)):
        pivots[:], rank = -1, 0
        for column in np.flatnonzero(erased[shot]):
            basis[rank] = 0
            _toggle(basis[rank], checks.rows[checks.starts[column] : checks.starts[column + 1]])
            _toggle(basis[rank, words:], outputs.rows[outputs.starts[column] : outputs.starts[column + 1]])
            pivot = _reduce(basis, rank, pivots, words)
            if pivot >= 0:
                pivots[pivot] = rank
                rank += 1
        basis[rank] = 0
        _toggle(basis[rank], np.flatnonzero(syndromes[shot]))
        if _reduce(basis, rank, pivots, words) < 0:
            solved[shot] = True
            for output in range(sums.shape[1]):
                sums[shot, output] = basis[rank, words + (output >> 6)] >> np.uint64(output & 63) & np.uint64(
                    1
                )
    return solved


@kernel
def _toggle(vector: Words, bits: Indices | Numbers) -> None:
    for bit in bits:
        vector[bit >> 6] ^= np.uint64(1) << np.uint64(bit & 63)


@kernel
def _reduce(basis: Words, row: int, pivots: Indices, words: int) -> int:
    """Clear a row's detectors from the lowest up. Returns the first that has no pivot, or -1."""
    for word in range(words):
        while basis[row, word]:
            detector = 64 * word + trailing_zeros(basis[row, word])
            pivot = pivots[detector]
            if pivot < 0:
                return detector
            for at in range(word, basis.shape[1]):
                basis[row, at] ^= basis[pivot, at]
    return -1
