"""The verifier's two exhaustive searches. Each pauses after `budget` steps, until called again."""

from typing import NamedTuple

import numpy as np

from qeccat_certify.recheck.algebra import Rows
from qeccat_core.arrays import Bits, Indices, Numbers, Unsigned, Words
from qeccat_core.jit import kernel, popcount

UNFINISHED, NONE_EXISTS, ONE_EXISTS = range(3)
TAKE, DROP, FREE, BAN = range(4)


class Incidence(NamedTuple):
    checks: Rows  # of each fault
    faults: Rows  # of each check
    stabilizers: Rows  # of each fault
    halves: Numbers  # half the weight of each stabilizer
    flips: Words  # (faults, words): the logical operators that each fault anticommutes with


class Growth(NamedTuple):
    """Where a search of clusters stands."""

    counters: Numbers  # the agenda's height, the error's weight, the fired checks, the last visit
    agenda: Numbers
    error: Unsigned  # its faults
    fired: Unsigned  # the fired checks, in any order
    place: Indices  # per check: where it stands in `fired`, or -1
    banned: Bits  # per fault
    overlap: Indices  # per stabilizer: its faults in the error
    claimed: Numbers  # per fault: the last visit in which a fired check claimed it


@kernel
def sums_of_rows(rows: Words, flips: Words, picks: Numbers, limit: int, budget: int) -> int:
    """Look for len(picks) rows whose sum weighs at most `limit` and flips a logical operator.

    `picks` counts upwards through all increasing tuples.
    """
    count, size = rows.shape
    last = len(picks) - 1
    total = np.empty(size, np.uint64)
    while budget > 0:
        total[:] = 0
        for place in range(last):
            for word in range(size):
                total[word] ^= rows[picks[place], word]
        for row in range(picks[last], count):
            weight = 0
            for word in range(size):
                weight += popcount(total[word] ^ rows[row, word])
            if weight <= limit:
                for word in range(flips.shape[1]):
                    flipped = flips[row, word]
                    for place in range(last):
                        flipped ^= flips[picks[place], word]
                    if flipped:
                        return ONE_EXISTS
        budget -= (count - picks[last] + last) * size
        place = last - 1
        while place >= 0 and picks[place] == count - 1 - last + place:
            place -= 1
        if place < 0:
            return NONE_EXISTS
        picks[place] += 1
        for later in range(place + 1, last + 1):
            picks[later] = picks[later - 1] + 1
    return UNFINISHED


@kernel
def clusters(graph: Incidence, state: Growth, limit: int, budget: int) -> int:
    """Look for a logical error of at most `limit` faults, by always adding a fault on a fired check.

    `agenda` is a stack of 4 * fault + action. TAKE adds the fault, and leaves it banned after DROP has
    removed it, until the FREE below its siblings. BAN bans a fault without trying it.
    """
    check_at, check_of = graph.checks.starts, graph.checks.columns
    fault_at, fault_of = graph.faults.starts, graph.faults.columns
    stabilizer_at, stabilizer_of = graph.stabilizers.starts, graph.stabilizers.columns
    halves, flips = graph.halves, graph.flips
    counters, agenda, error, fired = state.counters, state.agenda, state.error, state.fired
    place, banned, overlap, claimed = state.place, state.banned, state.overlap, state.claimed
    height, weight, count, visit = counters[0], counters[1], counters[2], counters[3]
    while budget > 0 and height > 0:
        height -= 1
        action, fault = agenda[height] & 3, np.uint32(agenda[height] >> 2)
        if action != DROP:
            banned[fault] = action != FREE
        if action == FREE or action == BAN:
            continue

        step = 1 if action == TAKE else -1
        reducible = False
        for at in range(stabilizer_at[fault], stabilizer_at[fault + 1]):
            overlap[stabilizer_of[at]] += step
            reducible |= overlap[stabilizer_of[at]] > halves[stabilizer_of[at]]
        for at in range(check_at[fault], check_at[fault + 1]):
            check = check_of[at]
            if place[check] < 0:
                place[check], fired[count] = count, check
                count += 1
            else:
                count -= 1
                fired[place[check]], place[fired[count]] = fired[count], place[check]
                place[check] = -1
        budget -= 20
        weight += step
        if action == DROP:
            continue
        error[weight - 1] = fault
        agenda[height] += DROP - TAKE
        height += 1
        if count == 0:
            for word in range(flips.shape[1]):
                flipped = np.uint64(0)
                for at in range(weight):
                    flipped ^= flips[error[at], word]
                if flipped:
                    return ONE_EXISTS
        if reducible or count == 0:
            continue

        # Fired checks with no allowed fault in common need one more fault each.
        visit += 1
        needed, best, least = weight, np.uint32(0), 1 << 60
        for slot in range(count):
            check = fired[slot]
            allowed, common = 0, 0
            for at in range(fault_at[check], fault_at[check + 1]):
                allowed += banned[fault_of[at]] == 0
                common += (banned[fault_of[at]] == 0) & (claimed[fault_of[at]] == visit)
            budget -= fault_at[check + 1] - fault_at[check]
            if allowed + 2 * common < least:
                best, least = check, allowed + 2 * common
            if common == 0:
                for at in range(fault_at[check], fault_at[check + 1]):
                    claimed[fault_of[at]] = visit
                needed += 1
                if needed > limit:
                    break
        if needed <= limit:
            for action in (FREE, TAKE):
                for at in range(fault_at[best], fault_at[best + 1]):
                    if banned[fault_of[at]] == 0:
                        agenda[height] = 4 * fault_of[at] + action
                        height += 1
    counters[0], counters[1], counters[2], counters[3] = height, weight, count, visit
    return UNFINISHED if height else NONE_EXISTS
