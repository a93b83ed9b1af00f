"""The odds of a logical class: those of its lightest solution, times what changes to that solution add."""

import numpy as np

from qeccat_core.arrays import Bits, Numbers, Unsigned
from qeccat_core.jit import kernel
from qeccat_osd.changes import NEGLIGIBLE, Changes, is_new, new_changes, note, total
from qeccat_osd.moves import Effects, polish
from qeccat_osd.pool import KEPT, PAST, Faults, Pool, differences
from qeccat_osd.state import UNIT

_RIDGE = int(12 / UNIT)  # a walk passes through nothing heavier
_STEPS, _WIDEST = 1024, 20  # the changes that a walk from one fault may visit, and their faults


@kernel
def _from_past(
    model: Faults, effects: Effects, pool: Pool, slot: int, chosen: Bits, changes: Changes
) -> None:
    """Note how the other solutions that the review has met differ from that in `slot`."""
    for past in range(PAST, PAST + min(pool.admitted[0], KEPT)):
        faults, roots, _, classes = differences(model, pool, slot, past)
        group = np.empty(len(faults), np.uint32)
        for leader in range(-1, len(faults)):  # at -1, the groups that keep the class only together
            size = 0
            if leader < 0 or roots[leader] == leader and not classes[leader]:
                for node, fault in enumerate(faults):
                    group[size] = fault
                    size += classes[roots[node]] != 0 if leader < 0 else roots[node] == leader
                note(model.weights, effects, chosen, group[:size], changes)


@kernel
def _from_walks(
    weights: Numbers, effects: Effects, solution: Unsigned, chosen: Bits, changes: Changes
) -> None:
    """Note what comes of splitting a fault of the solution in two, then splitting or joining the parts.

    In a circuit such steps lead to every solution of the class. Runs meet only a few of the light ones.
    """
    keys, (starts, halves) = effects.keys, effects.splits
    visits, sizes = np.empty((_STEPS, _WIDEST), np.uint32), np.zeros(_STEPS, np.int64)
    rises, names = np.zeros(_STEPS, np.int64), np.zeros(_STEPS, np.uint64)
    seen = np.empty(2 * _STEPS, np.uint64)
    for origin in range(len(solution)):
        seen[:], at, count = 0, 0, 1
        while at < count < _STEPS:
            for fault in visits[at, : sizes[at]] if at else solution[origin : origin + 1]:
                if at and chosen[fault] or sizes[at] + 3 > _WIDEST:
                    continue
                for split in range(starts[fault], starts[fault + 1], 2):
                    if count == _STEPS:
                        break
                    size, rise, name = sizes[at], rises[at], names[at]
                    for index in range(size):
                        visits[count, index] = visits[at, index]
                    for flipped in (fault, halves[split], halves[split + 1]):
                        place, cost = 0, -weights[flipped] if chosen[flipped] else weights[flipped]
                        while place < size and visits[count, place] != flipped:
                            place += 1
                        if place < size:
                            size, rise, name = size - 1, rise - cost, name - keys[flipped]
                            visits[count, place] = visits[count, size]
                        else:
                            visits[count, size] = flipped
                            size, rise, name = size + 1, rise + cost, name + keys[flipped]
                    if size and rise < _RIDGE and is_new(seen, name):
                        sizes[count], rises[count], names[count] = size, rise, name
                        if rise < NEGLIGIBLE:
                            note(weights, effects, chosen, visits[count, :size], changes)
                        count += 1
            at += 1


@kernel
def class_gain(model: Faults, effects: Effects, pool: Pool, slot: int, walk: bool) -> float:
    """Polish the solution in `slot`, and return the log of the odds of its class over its own."""
    pairs, odds = polish(model, effects, pool, slot)
    changes, solution = new_changes(pairs, odds), pool.faults[slot, : pool.sizes[slot]]
    chosen = np.zeros(len(model.weights), np.uint8)
    for fault in solution:
        chosen[fault] = 1
    _from_past(model, effects, pool, slot, chosen, changes)
    if walk:
        _from_walks(model.weights, effects, solution, chosen, changes)
    return total(changes, pool.shares)
