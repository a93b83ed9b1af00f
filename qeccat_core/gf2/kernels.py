"""Plain loops over packed rows. Bit c of a row is bit c % 64 of its word c // 64."""

import numpy as np

from qeccat_core.arrays import Bits, Indices, Numbers, Words
from qeccat_core.jit import inline, kernel, popcount, trailing_zeros


@inline
def _add_row(target: Words, source: Words) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@kernel
def eliminate(words: Words, columns: Numbers, pivots: Numbers, above: bool) -> int:
    """Row-reduce in place, seeking pivots in `columns` in order. Fills `pivots`; returns the rank."""
    height, width = words.shape
    pivot_row = np.empty(width, np.uint64)  # a copy, so that the compiler sees no overlap and vectorises
    hits = np.empty(height + 1, np.int64)
    strip, word = np.empty(height, np.uint64), -1  # words[:, word], contiguous, for up to 64 columns
    rank = 0
    for column in columns:
        if rank == height:
            break
        if word != column >> 6:
            word = column >> 6
            for row in range(height):
                strip[row] = words[row, word]
        shift, found = np.uint64(column & 63), rank
        while found < height and not (strip[found] >> shift) & np.uint64(1):
            found += 1
        if found == height:
            continue
        for at in range(width):
            pivot_row[at] = words[found, at]
            words[found, at] = words[rank, at]
            words[rank, at] = 0
        strip[found] = strip[rank]
        strip[rank] = 0
        hits[0], count = rank, 1
        for row in range(0 if above else found + 1, height):  # branch-free: the bit is unpredictable
            hits[count] = row
            count += int(np.int64((strip[row] >> shift) & np.uint64(1)))
        for hit in range(count):
            _add_row(words[hits[hit]], pivot_row)
            strip[hits[hit]] ^= pivot_row[word]
        pivots[rank] = column
        rank += 1
    return rank


@kernel
def multiply(left: Words, right: Words, out: Words) -> None:
    for row in range(len(left)):
        for word in range(left.shape[1]):
            bits = left[row, word]
            while bits:
                _add_row(out[row], right[64 * word + trailing_zeros(bits)])
                bits &= bits - np.uint64(1)


@kernel
def transpose(words: Words, out: Words) -> None:
    for row in range(len(words)):
        bit = np.uint64(1) << np.uint64(row & 63)
        for word in range(words.shape[1]):
            bits = words[row, word]
            while bits:
                out[64 * word + trailing_zeros(bits), row >> 6] |= bit
                bits &= bits - np.uint64(1)


@kernel
def set_bits(words: Words) -> tuple[Indices, Indices]:
    """The rows and the columns of the ones, in reading order."""
    count = 0
    for bits in words.flat:
        count += popcount(bits)
    rows, columns = np.empty(count, np.int32), np.empty(count, np.int32)
    at = 0
    for row in range(len(words)):
        for word in range(words.shape[1]):
            bits = words[row, word]
            while bits:
                rows[at], columns[at] = row, 64 * word + trailing_zeros(bits)
                bits &= bits - np.uint64(1)
                at += 1
    return rows, columns


@kernel
def add_columns(indptr: Indices, indices: Indices, chosen: Bits, out: Bits) -> None:
    """Add to each row of `out` the sparse columns that the same row of `chosen` marks."""
    for shot in range(len(chosen)):
        for column in range(chosen.shape[1]):
            if chosen[shot, column]:
                for entry in range(indptr[column], indptr[column + 1]):
                    out[shot, indices[entry]] ^= 1
