"""Small changes to a solution that keep its syndrome and its class.

They lead to lighter solutions, and their odds add up to that of the class: a fault that two others can
replace, or a pair that another pair can, makes a class likelier than its lightest solution says.
"""

import math
from typing import NamedTuple

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Bits, Floats, Indices, Unsigned, Words
from qeccat_core.jit import kernel
from qeccat_osd.pool import Faults, Pool, flip
from qeccat_osd.state import UNIT, signed, unsigned

_MOST_SPLITS = 32  # of one fault


class Effects(NamedTuple):
    """Finds a fault by its effect."""

    keys: Words  # by fault: the XOR of a random word for each detector and observable that it flips
    hints: Bits  # by a key's highest bits: whether any fault has them
    slots: Indices  # a hash table of the faults, with -1 in its gaps
    checks: Sparse  # the faults of each detector
    splits: Sparse  # by fault: the pairs of faults that have its effect, one after another


@kernel
def _place(key: np.uint64, size: int) -> int:
    return unsigned((key >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@kernel
def fill(effects: Effects) -> None:
    """Enter every fault into blank tables."""
    keys, hints, slots, _, _ = effects
    for fault in range(len(keys)):
        hints[_place(keys[fault], len(hints))] = 1
        slot = _place(keys[fault], len(slots))
        while slots[slot] >= 0:
            slot = unsigned(slot + 1) % unsigned(len(slots))
        slots[slot] = fault


@kernel
def _find(keys: Words, slots: Indices, key: np.uint64) -> int:
    slot = _place(key, len(slots))
    while slots[slot] >= 0 and keys[slots[slot]] != key:
        slot = unsigned(slot + 1) % unsigned(len(slots))
    return slots[slot]


@kernel
def find_splits(effects: Effects, columns: Sparse, odds: Floats) -> tuple[Sparse, Floats]:
    """For each fault, the first few pairs of faults that have its effect, and the summed odds of them all."""
    keys, hints, slots, (starts, members), _ = effects
    totals, ends, size = np.zeros(len(keys)), np.zeros(len(keys) + 1, np.uint32), 0
    halves = np.empty(2 * _MOST_SPLITS * len(keys), np.uint32)
    for fault in range(len(keys)):
        if columns.starts[fault] < columns.starts[fault + 1]:
            check = columns.indices[columns.starts[fault]]  # exactly one of such a pair flips it
            for entry in range(starts[check], starts[check + 1]):
                key = keys[fault] ^ keys[members[entry]]
                other = _find(keys, slots, key) if hints[_place(key, len(hints))] else -1
                if other >= 0:
                    totals[fault] += odds[members[entry]] * odds[other]
                    if size - ends[fault] < 2 * _MOST_SPLITS:
                        halves[size], halves[size + 1], size = members[entry], other, size + 2
        ends[fault + 1] = size
    return Sparse(ends, halves[:size].copy()), totals


@kernel
def has_pair(effects: Effects, faults: Unsigned) -> bool:
    """Whether two of `faults` together have the effect of one fault."""
    keys, hints, slots, _, _ = effects
    for index, fault in enumerate(faults):
        for other in faults[:index]:
            key = keys[fault] ^ keys[other]
            if hints[_place(key, len(hints))] and _find(keys, slots, key) >= 0:
                return True
    return False


@kernel
def _odd_check(columns: Sparse, a: int, b: int) -> int:
    """A detector that just one of two faults flips, or -1."""
    starts, detectors = columns
    i, j = signed(starts[a]), signed(starts[b])
    while i < starts[a + 1] and j < starts[b + 1]:
        if detectors[i] != detectors[j]:
            return signed(min(detectors[i], detectors[j]))
        i, j = i + 1, j + 1
    return signed(detectors[i]) if i < starts[a + 1] else signed(detectors[j]) if j < starts[b + 1] else -1


@kernel
def polish(model: Faults, effects: Effects, pool: Pool, slot: int) -> tuple[Unsigned, Floats]:
    """Replace pairs of a solution by lighter pairs or single faults, while there are any.

    Returns the pairs of it that other pairs can still replace, and for each the summed odds of those.
    """
    columns, weights, near = model.columns, model.weights, pool.met
    (column_starts, detectors), (keys, hints, slots, (starts, members), _) = columns, effects
    while True:
        solution = pool.faults[slot, : pool.sizes[slot]]
        size = len(solution)
        pairs, odds = np.empty((8 * size, 2), np.uint32), np.empty(8 * size)
        flipped, spent = np.empty(2 * size, np.uint32), np.zeros(size, np.uint8)
        count = changed = 0
        for i, a in enumerate(solution):
            for own in range(column_starts[a], column_starts[a + 1]):
                for entry in range(starts[detectors[own]], starts[detectors[own] + 1]):
                    for at in range(column_starts[members[entry]], column_starts[members[entry] + 1]):
                        near[detectors[at]] = i
            for j in range(i):
                b, close = solution[j], False
                for at in range(column_starts[b], column_starts[b + 1]):
                    close |= near[detectors[at]] == i
                check = _odd_check(columns, a, b) if close and not spent[i] | spent[j] else -1
                if check < 0:
                    continue
                total, least, first, second = 0.0, 0, -1, -1
                for entry in range(starts[check], starts[check + 1]):
                    c = members[entry]
                    key = keys[a] ^ keys[b] ^ keys[c]
                    if key and not hints[_place(key, len(hints))] or keys[c] == keys[a] or keys[c] == keys[b]:
                        continue
                    d = _find(keys, slots, key) if key else -1
                    if d >= 0 or not key:
                        change = weights[c] + (weights[d] if key else 0) - weights[a] - weights[b]
                        if change < least:
                            least, first, second = change, c, d
                        total += math.exp(-max(change, 0) * UNIT) if key else 0.0
                if least < 0:
                    flipped[changed], flipped[changed + 1], flipped[changed + 2] = a, b, first
                    flipped[changed + 3], spent[i], spent[j] = second, 1, 1
                    changed += 3 + (second >= 0)
                elif total and count < len(odds):
                    pairs[count, 0], pairs[count, 1], odds[count] = a, b, total
                    count += 1
        near[:] = -1
        if not changed:
            return pairs[:count], odds[:count]
        flip(model, pool, slot, flipped[:changed], slot)
