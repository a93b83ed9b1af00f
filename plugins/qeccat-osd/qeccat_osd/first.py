"""A preset's first answer to each shot, and how much to doubt it.

The doubt is the sum of the log odds against those faults of the answer that belief propagation thought
unlikely. A shot on which it converged has the number of iterations instead, which is less than any other's.
In a window of a long run, doubt is compared between places, so there each fault adds 1 instead.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_core.jit import kernel
from qeccat_osd.runs import Style, chosen_by, decide, iterate, posterior, posteriors_of
from qeccat_osd.shorts import LANES, every, put
from qeccat_osd.solve import solve_shot
from qeccat_osd.spots import Timeline, solve_spots
from qeccat_osd.state import Search, signed
from qeccat_osd.tables import Room, Tables

_PACE = 4  # iterations between looks at whether a window has converged


class Answers(NamedTuple):
    """An entry for each fault of each answer, with its share of the doubt."""

    shots: Numbers
    faults: Numbers
    doubts: Floats
    unexplained: Bits  # by shot


@kernel
def _grown(entries: NDArray[Any], size: int) -> NDArray[Any]:
    larger = np.empty(size, entries.dtype)
    for index, entry in enumerate(entries):
        larger[index] = entry
    return larger


@kernel
def first_answers(
    tables: Tables, timeline: Timeline, style: Style, search: Search, syndromes: Bits, room: Room
) -> Answers:
    """A lane takes a new shot as soon as it is free."""
    network, (lanes, decisions, work, _, posteriors) = tables.network, room
    for fault, prior in enumerate(network.priors):
        put(lanes.priors, fault, every(prior))
    order = np.arange(syndromes.shape[1]).astype(np.uint32)
    shot_in, ages = np.full(LANES, -1), np.zeros(LANES, np.int64)
    shots, faults, doubts = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    unexplained = np.empty(len(syndromes), np.uint8)
    taken = count = busy = 0
    is_window = len(timeline.rounds) > 0
    while busy or taken < len(syndromes):
        for lane in range(LANES):
            lanes.keep[0, lane] = -(shot_in[lane] >= 0)
            if shot_in[lane] < 0 and taken < len(syndromes):
                for check in range(len(order)):
                    lanes.syndromes[check, lane] = network.limit * (1 - 2 * signed(syndromes[taken, check]))
                shot_in[lane], ages[lane], taken, busy = taken, 0, taken + 1, busy + 1
        iterate(network, style, order, lanes)
        due = 0
        for lane in range(LANES):
            ages[lane] += 1
            is_due = not is_window or ages[lane] % _PACE == 0 or ages[lane] == style.iterations
            due |= (is_due and shot_in[lane] >= 0) << lane
        listed = decide(network.columns, lanes, decisions) if due else 0
        for lane in range(LANES):
            shot, converged = shot_in[lane], decisions.violations[lane] == 0
            if not due >> lane & 1 or not converged and ages[lane] < style.iterations:
                continue
            size = chosen_by(decisions, listed, lane, work.spares) if converged or is_window else -1
            if is_window and not converged:
                size = solve_spots(tables.model, timeline, search, signed(lane), size, room)
            if size < 0:
                posteriors_of(lanes, lane, posteriors)
                size, _, _ = solve_shot(tables.model, search, syndromes[shot], posteriors, work)
            if count + size > len(shots):
                room_for = 2 * (count + size)
                shots, faults, doubts = (
                    _grown(shots, room_for),
                    _grown(faults, room_for),
                    _grown(doubts, room_for),
                )
            for index in range(size):
                fault = work.spares[index]
                doubt = max(posterior(lanes.means, lanes.beliefs, fault, lane), 0)
                whole = doubt * (not converged) + (ages[lane] + 1 - converged) * (index == 0)
                shots[count], faults[count] = shot, fault
                doubts[count] = doubt + 1 if is_window else whole
                count += 1
            unexplained[shot], shot_in[lane], busy = size < 0, -1, busy - 1
    return Answers(shots[:count], faults[:count], doubts[:count], unexplained)
