"""What the other solutions that a review has met add to the odds of a class."""

import math

import numpy as np

from qeccat_core.jit import kernel
from qeccat_osd.moves import Effects, has_pair
from qeccat_osd.pool import KEPT, PAST, Faults, Pool, differences
from qeccat_osd.state import UNIT

_SMALL = 4  # faults; `polish` has counted changes up to this size
_NEGLIGIBLE = int(7 / UNIT)
_MOST_CHANGES, _MOST_FAULTS = 256, 8192


@kernel
def gain_from_past(model: Faults, effects: Effects, pool: Pool, slot: int) -> float:
    """The log of the factor by which they raise the odds of the solution in `slot`.

    Each differs from it by some changes that keep the class. Changes exclude each other where they share a
    fault, and are independent otherwise.
    """
    seen, odds = np.empty(_MOST_CHANGES, np.uint64), np.empty(_MOST_CHANGES)
    members, ends = np.empty(_MOST_FAULTS, np.uint32), np.zeros(_MOST_CHANGES + 1, np.int64)
    count = 0
    for past in range(PAST, PAST + min(pool.admitted[0], KEPT)):
        faults, roots, changes, classes, own = differences(model, pool, slot, past)
        joint = -1  # groups that change the class one by one, and together keep it
        for node in range(len(faults) if pool.classes[past] == pool.classes[slot] else 0):
            if roots[node] == node and classes[node]:
                if joint >= 0:
                    changes[joint] += changes[node]
                else:
                    joint = node
        for leader in range(len(faults)):
            if (
                roots[leader] != leader
                or changes[leader] > _NEGLIGIBLE
                or classes[leader]
                and leader != joint
            ):
                continue
            if count == _MOST_CHANGES or ends[count] + len(faults) > _MOST_FAULTS:
                break
            end, added, name = ends[count], ends[count], np.uint64(0)
            for node, fault in enumerate(faults):
                if roots[node] == leader or leader == joint and classes[roots[node]]:
                    members[end], end, added = fault, end + 1, added + (node < own)
                    name += effects.keys[fault]
            is_new = end - ends[count] > _SMALL or leader == joint
            for earlier in range(count):
                is_new &= seen[earlier] != name
            if is_new and not has_pair(effects, members[added:end]):  # the weights count such a pair
                odds[count] = math.exp(-max(changes[leader], -_NEGLIGIBLE) * UNIT)
                seen[count], ends[count + 1] = name, end
                count += 1

    gain, shares = 0.0, pool.shares
    for change in range(count):
        for fault in members[ends[change] : ends[change + 1]]:
            shares[fault] += odds[change]
    for change in range(count):
        rivals = 0.0
        for fault in members[ends[change] : ends[change + 1]]:
            rivals = max(rivals, shares[fault])
        gain += odds[change] * math.log1p(rivals) / rivals
    for fault in members[: ends[count]]:
        shares[fault] = 0
    return gain
