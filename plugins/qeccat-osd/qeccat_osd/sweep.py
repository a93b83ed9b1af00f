"""The search for a lighter solution than order 0.

A spare (non-basis) fault and the pivots that explain its detectors form a cycle, and flipping a cycle keeps
the syndrome. `costs[row]` is what flipping that row's pivot adds to the solution's weight: negative if the
pivot is in the solution. Weights are integers, so that ties are exact, and the likelier candidate wins.
"""

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Numbers, Unsigned, Words
from qeccat_core.jit import inline, kernel, trailing_zeros
from qeccat_osd.elimination import ONE, replay
from qeccat_osd.state import (
    Patch,
    Prices,
)


@kernel
def cycles(columns: Sparse, patch: Patch, faults: Unsigned, words: Words) -> None:
    """Set bit i of `words[row]` if that row's pivot is in the cycle of `faults[i]`, for up to 64 faults."""
    starts, detectors = columns
    rows, additions = patch
    for row in rows:
        words[row] = 0
    for bit, fault in enumerate(faults):
        for entry in range(starts[fault], starts[fault + 1]):
            words[detectors[entry]] ^= ONE << np.uint64(bit)
    replay(additions, words)


@inline
def add_to_each(totals: Numbers, offset: int, word: np.uint64, amount: int) -> None:
    """Add `amount` to `totals[offset + i]` for each set bit i of `word`."""
    while word:
        totals[offset + trailing_zeros(word)] += amount
        word &= word - ONE


@inline
def add_to_64(totals: Numbers, word: np.uint64, amount: int) -> None:
    """The same for 64 totals, in vectors: quicker where a word has several bits."""
    for bit in range(64):
        totals[bit] += amount if word >> np.uint64(bit) & ONE else 0


@kernel
def best_pair(columns: Sparse, whole: Patch, prices: Prices, spares: Unsigned) -> tuple[int, Unsigned]:
    """The least change in weight from flipping two cycles of `spares`, and those two; or 0 and none."""
    (weights, costs), count = prices, len(spares)
    words = np.empty(((count + 63) // 64, len(costs)), np.uint64)
    for group in range(len(words)):
        cycles(columns, whole, spares[64 * group : 64 * group + 64], words[group])
    touched, size = np.empty(len(costs), np.uint32), 0
    changes = np.empty(count, np.int64)
    for index in range(count):
        changes[index] = weights[spares[index]]
    for row in range(len(costs)):
        touched[size], used = row, False
        for group in range(len(words)):
            add_to_each(changes, 64 * group, words[group, row], costs[row])
            used |= words[group, row] != 0
        size += used

    least = first = second = 0
    shared = np.empty(count, np.int64)
    for a in range(count):
        shared[:] = 0
        for row in touched[:size]:
            if words[a // 64, row] >> np.uint64(a % 64) & ONE:
                for group in range(a // 64, len(words)):
                    add_to_each(shared, 64 * group, words[group, row], costs[row])
        for b in range(a + 1, count):
            change = changes[a] + changes[b] - 2 * shared[b]
            if change < least:
                least, first, second = change, a, b
    if least < 0:
        spares[0], spares[1] = spares[first], spares[second]
    return least, spares[: 2 if least < 0 else 0]


@kernel
def exhaustive_search(columns: Sparse, whole: Patch, prices: Prices, spares: Unsigned) -> Unsigned:
    """The subset of `spares` whose cycles together leave the least weight.

    A row flips when the subset meets its word an odd number of times, so the Walsh-Hadamard transform of
    the costs, filed by word, prices every subset at once: it is the total cost less twice the change.
    """
    weights, costs = prices
    words = np.empty(len(costs), np.uint64)
    cycles(columns, whole, spares, words)
    spectrum = np.zeros(1 << len(spares), np.int64)
    for row in range(len(costs)):
        spectrum[words[row]] += costs[row]
    for bit, fault in enumerate(spares):
        spectrum[1 << bit] += weights[fault]
    for bit in range(len(spares)):
        half = 1 << bit
        for start in range(0, len(spectrum), 2 * half):
            for index in range(start, start + half):
                even, odd = spectrum[index], spectrum[index + half]
                spectrum[index], spectrum[index + half] = even + odd, even - odd
    best = 0
    for subset in range(len(spectrum)):
        best = subset if spectrum[subset] > spectrum[best] else best
    size = 0
    for bit, fault in enumerate(spares):
        spares[size] = fault
        size += best >> bit & 1
    return spares[:size]


@kernel
def price(
    columns: Sparse, patch: Patch, prices: Prices, spares: Unsigned, words: Words, changes: Numbers
) -> None:
    """Find the `cycles` of up to 64 spares, and the `changes` in weight from flipping each alone."""
    weights, costs = prices
    cycles(columns, patch, spares, words)
    for bit, fault in enumerate(spares):
        changes[bit] = weights[fault]
    for row in patch.rows:
        if words[row]:
            add_to_64(changes, words[row], costs[row])
