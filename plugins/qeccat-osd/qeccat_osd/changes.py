"""A list of changes to one solution that keep its syndrome and its class, and the sum of their odds."""

import math
from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bits, Floats, Numbers, Unsigned, Words
from qeccat_core.jit import inline, kernel
from qeccat_osd.moves import Effects, has_pair
from qeccat_osd.state import UNIT, signed, unsigned

NEGLIGIBLE = int(7 / UNIT)
_SMALL = 4  # faults; `polish` lists the changes up to this size
_LARGE = 40  # more keys than this could be dependent by chance
_MOST = 2048


class Changes(NamedTuple):
    """Change i takes the faults `removed[ends[i] : ends[i + 1]]` out of the solution."""

    removed: Unsigned
    ends: Numbers
    odds: Floats
    listed: Numbers  # one number: how many so far
    names: Words  # a hash table of those that were noted


@kernel
def new_changes(pairs: Unsigned, odds: Floats) -> Changes:
    """A list that starts with what `polish` returns."""
    room = len(odds) + _MOST
    removed, ends = np.empty(2 * len(odds) + _LARGE * _MOST, np.uint32), np.zeros(room + 1, np.int64)
    changes = Changes(removed, ends, np.empty(room), np.full(1, len(odds)), np.zeros(2 * _MOST, np.uint64))
    for index in range(len(odds)):
        removed[2 * index], removed[2 * index + 1] = pairs[index, 0], pairs[index, 1]
        ends[index + 1], changes.odds[index] = 2 * index + 2, odds[index]
    return changes


@inline
def is_new(table: Words, name: np.uint64) -> bool:
    """Enter a random word in a hash table that has room, and whose size is a power of two."""
    mask = unsigned(len(table) - 1)
    slot = name & mask
    while table[slot] and table[slot] != name:
        slot = (slot + unsigned(1)) & mask
    was_free, table[slot] = table[slot] != name, name
    return bool(was_free)


@kernel
def note(weights: Numbers, effects: Effects, chosen: Bits, flipped: Unsigned, changes: Changes) -> None:
    """List the parts of `flipped` that have no effect, each as small as it can be.

    `chosen` marks the solution. A change that is two smaller ones would count twice if it were listed whole.
    """
    keys, (removed, ends, odds, count, names), size = effects.keys, changes, len(flipped)
    if not _SMALL < size <= _LARGE:
        return
    reduced, parts, added = np.empty(size, np.uint64), np.empty(size, np.uint64), np.empty(size, np.uint32)
    taken = np.uint64(0)
    while count[0] < len(odds):
        rank, part = 0, np.uint64(0)
        for index in range(size):  # eliminate, up to the first fault that depends on those before it
            key, used = keys[flipped[index]], np.uint64(1) << np.uint64(index)
            if used & taken:
                continue
            for earlier in range(rank):
                if key ^ reduced[earlier] < key:
                    key, used = key ^ reduced[earlier], used ^ parts[earlier]
            if not key:
                part = used
                break
            reduced[rank], parts[rank], rank = key, used, rank + 1
        if not part:
            return
        taken |= part
        start = end = ends[count[0]]
        gained, change, name = 0, signed(0), np.uint64(0)
        for index, fault in enumerate(flipped):
            if part >> np.uint64(index) & np.uint64(1):
                name += keys[fault]
                if chosen[fault]:
                    removed[end], end, change = fault, end + 1, change - weights[fault]
                else:
                    added[gained], gained, change = fault, gained + 1, change + weights[fault]
        matters = change < NEGLIGIBLE and end > start and end - start + gained > _SMALL
        if matters and not has_pair(effects, added[:gained]) and is_new(names, name):  # weights count a pair
            odds[count[0]], ends[count[0] + 1] = math.exp(-max(change, -NEGLIGIBLE) * UNIT), end
            count[0] += 1


@kernel
def total(changes: Changes, shares: Floats) -> float:
    """The log of the factor by which they raise the solution's odds. `shares` is blank room, by fault.

    Changes exclude each other where they remove the same fault, and are independent otherwise. The sum is
    exact for a lone change, and for changes that all share a fault.
    """
    (removed, ends, odds, count, _), gain = changes, 0.0
    for change in range(count[0]):
        for fault in removed[ends[change] : ends[change + 1]]:
            shares[fault] += odds[change]
    for change in range(count[0]):
        rivals = 0.0
        for fault in removed[ends[change] : ends[change + 1]]:
            rivals = max(rivals, shares[fault])
        gain += odds[change] * math.log1p(rivals) / rivals
    for fault in removed[: ends[count[0]]]:
        shares[fault] = 0
    return gain
