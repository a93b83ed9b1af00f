"""A second look at a shot: many perturbed runs of BP+OSD, until they agree on its logical class."""

from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bits, Floats, Unsigned
from qeccat_core.jit import inline, kernel
from qeccat_osd.pool import CLASSES, NEW, Pool, admit, flip, lightest
from qeccat_osd.rivals import rival_cycles
from qeccat_osd.runs import Style, chosen_by, posteriors_of, run_variants
from qeccat_osd.shorts import LANES
from qeccat_osd.solve import DESCENT, solve_shot
from qeccat_osd.state import UNIT, Search, signed
from qeccat_osd.sums import class_gain
from qeccat_osd.tables import Room, Tables

_NEAR = int(8 / UNIT)  # a class this close to the best may yet overtake it
_FAR = int(20 / UNIT)  # and the odds of one this far off matter to nobody
_TIGHT = int(5 / UNIT)  # walks seldom move the odds by more
_ANY = 1 << 60
_EASY_VOTES = 8  # enough, where runs converge by themselves
_GLANCE = 4  # runs of a group, those nearest to convergence


class Effort(NamedTuple):
    """How hard to look."""

    styles: tuple[Style, Style]  # for groups of runs in turn
    search: Search
    runs: int  # at most
    votes: int  # stop at this many runs for the best class; beside a near one, at twice this lead
    weigh: bool  # look for the next class too, and leave the answer as it is
    walk: bool  # in a close call, list the light solutions of each class by walks too
    sweep: int = 0  # the fewest runs once another class is in sight, as a nearer one may hide behind it
    wary: bool = False  # sweep with none in sight too
    glances: int = 0  # so many groups of the second style are made, even where the answer seems beyond doubt


@kernel
def _lead(pool: Pool, best: int) -> int:
    """By how much the lightest other class is heavier."""
    lead = _ANY
    for slot in range(CLASSES):
        if slot != best and pool.sizes[slot] >= 0:
            lead = min(lead, pool.weights[slot] - pool.weights[best])
    return lead


@inline
def _consult(tables: Tables, effort: Effort, syndrome: Bits, lane: int, listed: int, room: Room) -> np.uint64:
    """Admit the answer of one lane to the pool, and return its class."""
    (lanes, decisions, work, pool, posteriors), model, faults = room, tables.model, tables.faults
    nothing, new, search = signed(-1), signed(NEW), effort.search
    if decisions.violations[lane] == 0 and not effort.weigh:
        flip(faults, pool, nothing, work.spares[: chosen_by(decisions, listed, lane, work.spares)], new)
    else:
        posteriors_of(lanes, lane, posteriors)
        while True:
            size, basis, ranked = solve_shot(model, search, syndrome, posteriors, work)
            flip(faults, pool, nothing, work.spares[:size], new)
            if not effort.weigh:
                break
            own, cycle = work.spares[:size].copy(), np.empty(len(syndrome) + 1, np.uint32)
            for bit, spare in enumerate(rival_cycles(model, faults.classes, basis, ranked, work)):
                cycle[0], length = spare, 1
                for row, pivot in enumerate(basis.pivots):
                    if work.chosen[row] >> np.uint64(bit) & np.uint64(1):
                        cycle[length], length = pivot, length + 1
                flip(faults, pool, new, cycle[:length], new)
                admit(faults, pool)
                flip(faults, pool, nothing, own, new)
            if pool.sizes[1] >= 0 or len(ranked) == len(posteriors):
                break
            search = Search(signed(DESCENT), search.order, 3 * len(ranked) + 1, search.narrow)
    label = pool.classes[new]
    admit(faults, pool)
    return label


@inline
def _gather(tables: Tables, effort: Effort, syndrome: Bits, given: Unsigned, room: Room) -> None:
    """Fill the pool, with the class of `given` in slot 0."""
    pool, lanes, votes, enough = room.pool, np.arange(LANES), 0, effort.votes
    pool.sizes[:CLASSES], pool.admitted[0] = -1, 0
    flip(tables.faults, pool, signed(-1), given, signed(NEW))
    admit(tables.faults, pool)
    best = listed = run = signed(0)
    is_easy = False
    while run < effort.runs:
        group, place = run // LANES, run % LANES
        if not place:
            style, answer = effort.styles[group % 2], pool.faults[best, : pool.sizes[best]]
            listed = run_variants(tables.network, style, syndrome, group, answer, room.lanes, room.decisions)
            lanes[:] = np.arange(LANES)
            for at in range(1, LANES):  # those nearest to convergence first
                while at and room.decisions.violations[lanes[at]] < room.decisions.violations[lanes[at - 1]]:
                    lanes[at], lanes[at - 1], at = lanes[at - 1], lanes[at], at - 1
            if not group and not effort.weigh and room.decisions.violations[lanes[0]] == 0:
                enough = min(enough, _EASY_VOTES)
        leader = pool.classes[best]
        label = _consult(tables, effort, syndrome, lanes[place], listed, room)
        best = lightest(pool)
        lead = _lead(pool, best)
        if pool.classes[best] != leader:
            votes = 0
        elif label == leader:
            votes += 1
        elif lead < _NEAR:
            votes = max(votes - 1, 0)
        # Where most runs converge, more of their kind find no other class.
        is_easy |= effort.weigh and votes > run > 0 and room.decisions.violations[lanes[3 * LANES // 4]] == 0
        is_agreed = votes >= (2 * effort.votes if lead < _NEAR else enough)
        run += 1
        is_remote = lead > _FAR and not effort.wary
        if (is_agreed or is_easy) if is_remote else (is_agreed and run >= effort.sweep):
            if group // 2 < effort.glances and group % 2 and place + 1 < _GLANCE:
                continue
            if (group + 1) // 2 >= effort.glances:
                break
            run = ((group + 1) | 1) * LANES


@kernel
def review(tables: Tables, effort: Effort, syndromes: Bits, answers: Bits, room: Room) -> Floats:
    """Replace each row of `answers`, which explains its syndrome, by one of the likeliest class found.

    With `effort.weigh`, return instead the log odds of each row's class against the likeliest other.
    """
    pool, odds = room.pool, np.zeros(len(answers))
    given, costs = np.empty(answers.shape[1] + 1, np.uint32), np.empty(CLASSES)
    for shot in range(len(answers)):
        answer, size = answers[shot], 0
        for fault in range(len(answer)):
            given[np.uint64(size)] = fault
            size += answer[fault]
        _gather(tables, effort, syndromes[shot], given[:size], room)
        best = lightest(pool)
        lead, least = _lead(pool, best), pool.weights[best]
        reach = least + _NEAR + (min(lead, _FAR) if effort.weigh else 0)
        walk = effort.walk and lead < _TIGHT
        for slot in range(CLASSES):
            close = pool.sizes[slot] >= 0 and pool.weights[slot] < reach and least + lead < reach
            gain = class_gain(tables.faults, tables.effects, pool, slot, walk) if close else 0.0
            costs[slot] = pool.weights[slot] * UNIT - gain if pool.sizes[slot] >= 0 else np.inf
        best, other = 0, np.inf
        for slot in range(1, CLASSES):
            best, other = slot if costs[slot] < costs[best] else best, min(other, costs[slot])
        odds[shot] = other - costs[0]
        if not effort.weigh:
            answer[:] = 0
            for fault in pool.faults[best, : pool.sizes[best]]:
                answer[fault] = 1
    return odds
