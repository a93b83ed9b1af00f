"""A preset's first answer to each shot, and how much to doubt it.

The doubt is the sum of the log odds against those faults of the answer that belief propagation thought
unlikely. A shot on which it converged has the number of iterations instead, which is less than any other's.
"""

from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_core.jit import kernel
from qeccat_osd.runs import Style, chosen_by, decide, iterate, posteriors_of
from qeccat_osd.shorts import LANES, every, put
from qeccat_osd.solve import solve_shot
from qeccat_osd.state import Search, signed
from qeccat_osd.tables import Room, Tables


class Answers(NamedTuple):
    """An entry for each fault of each answer, with its share of the doubt."""

    shots: Numbers
    faults: Numbers
    doubts: Floats
    unexplained: Bits  # by shot


@kernel
def first_answers(
    tables: Tables, style: Style, search: Search, syndromes: Bits, room: Room, out: Answers
) -> int:
    """Fill `out`, and return its number of entries. A lane takes a new shot as soon as it is free."""
    network, (lanes, decisions, work, _, posteriors) = tables.network, room
    for fault, prior in enumerate(network.priors):
        put(lanes.priors, fault, every(prior))
    order = np.arange(syndromes.shape[1]).astype(np.uint32)
    shot_in, ages = np.full(LANES, -1), np.zeros(LANES, np.int64)
    taken = count = busy = 0
    while busy or taken < len(syndromes):
        for lane in range(LANES):
            lanes.keep[0, lane] = -(shot_in[lane] >= 0)
            if shot_in[lane] < 0 and taken < len(syndromes):
                for check in range(len(order)):
                    lanes.syndromes[check, lane] = network.limit * (1 - 2 * signed(syndromes[taken, check]))
                shot_in[lane], ages[lane], taken, busy = taken, 0, taken + 1, busy + 1
        iterate(network, style, order, lanes)
        listed = decide(network.columns, lanes, decisions)
        for lane in range(LANES):
            shot, converged = shot_in[lane], decisions.violations[lane] == 0
            ages[lane] += 1
            if shot < 0 or not converged and ages[lane] < style.iterations:
                continue
            if converged:
                size = chosen_by(decisions, listed, lane, work.spares)
            else:
                posteriors_of(lanes, lane, posteriors)
                size, _, _ = solve_shot(tables.model, search, syndromes[shot], posteriors, work)
            for index in range(size):
                fault = work.spares[index]
                doubt = 0.0 if converged else max(posteriors[fault], 0.0)
                out.shots[count], out.faults[count] = shot, fault
                out.doubts[count] = doubt + (ages[lane] + 1 - converged) * (index == 0)
                count += 1
            out.unexplained[shot], shot_in[lane], busy = size < 0, -1, busy - 1
    return count
