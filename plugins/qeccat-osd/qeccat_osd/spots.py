"""OSD on only those rounds of a long window in which belief propagation left something unexplained.

A long window hardly ever converges as a whole, though most of its rounds do. Those keep their hard decisions.
"""

from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_bp import Sparse, sparse
from qeccat_core.arrays import Bits, Floats32, Numbers, Unsigned
from qeccat_core.jit import kernel
from qeccat_osd.ranking import rank_faults
from qeccat_osd.runs import posterior
from qeccat_osd.solve import solve_shot
from qeccat_osd.state import Model, Search, Work, signed, unsigned
from qeccat_osd.tables import Room


class Timeline(NamedTuple):
    """The rounds of a window. A model that is solved whole has none."""

    rounds: Numbers  # of each detector
    firsts: Numbers  # of each fault: the round of its earliest detector
    faults: Sparse  # by that round
    margin: int  # a spot reaches so many rounds past its violated checks
    settled: int  # the next window answers again from this round on


def new_timeline(faults: qc.FaultModel, rounds: Numbers, margin: int, settled: int) -> Timeline:
    """For a model whose detectors lie in `rounds`, which count from 0."""
    (detector, fault), count = faults.checks.entries(), faults.num_faults
    firsts = np.full(count, rounds.max())
    np.minimum.at(firsts, fault, rounds[detector])
    by_round = qc.BinaryMatrix.from_entries(firsts, np.arange(count), (int(rounds.max()) + 1, count))
    return Timeline(rounds, firsts, sparse(by_round), margin, settled)


def no_timeline() -> Timeline:
    """For a model that is solved whole."""
    none = np.zeros(0, np.int64)
    return Timeline(none, none, Sparse(np.zeros(1, np.uint32), np.zeros(0, np.uint32)), 0, 0)


@kernel
def _solve_among(
    model: Model, search: Search, left: Bits, faults: Unsigned, posteriors: Floats32, work: Work
) -> int:
    """As `solve_shot`, in a model of just these faults and their detectors, and with places in `faults`."""
    (starts, detectors), (padded_starts, padded) = model.columns, model.padded
    room = 0
    for fault in faults:
        room += padded_starts[fault + 1] - padded_starts[fault]
    own = Sparse(np.zeros(len(faults) + 1, np.uint32), np.empty(room, np.uint32))
    own_padded = Sparse(np.zeros(len(faults) + 1, np.uint32), np.empty(room, np.uint32))
    used, weights = left.copy(), np.empty(len(faults), np.int64)
    for fault in faults:
        for entry in range(starts[fault], starts[fault + 1]):
            used[detectors[entry]] = 1
    places, syndrome, rows = np.empty(len(left) + 1, np.uint32), np.empty(len(left), np.uint8), unsigned(0)
    for row in range(len(left)):
        places[row], syndrome[rows] = rows, left[row]
        rows += unsigned(used[row])
    places[len(left)] = rows
    size = padded_size = unsigned(0)
    for index, fault in enumerate(faults):
        for entry in range(padded_starts[fault], padded_starts[fault + 1]):
            own.indices[size] = own_padded.indices[padded_size] = row = places[padded[entry]]
            size, padded_size = size + unsigned(row < rows), padded_size + unsigned(1)
        own.starts[index + 1], own_padded.starts[index + 1] = size, padded_size
        weights[index] = model.weights[fault]

    count, height = len(faults), signed(rows)
    part = Model(own, own_padded, weights, model.labels[:height], height)
    own_work = Work(
        work.order[:count],
        work.spares,
        work.row_of[:count],
        work.chosen[:height],
        work.costs[:height],
        work.fired,
        work.scratch,
        work.pivots[:height],
        work.prints[: height + 1],
    )
    every_one = Search(search.kind, search.order, count, search.narrow)
    return solve_shot(part, every_one, syndrome[:height], posteriors, own_work)[0]


@kernel
def _solve_spot(model: Model, search: Search, left: Bits, candidates: Unsigned, lane: int, room: Room) -> int:
    """Put some `candidates` that explain `left` at the front of `work.spares`. Returns how many, or -1."""
    work, posteriors, lanes = room.work, room.posteriors[: len(candidates)], room.lanes
    for index, fault in enumerate(candidates):
        posteriors[index] = posterior(lanes.means, lanes.beliefs, fault, lane)
    wanted = search.wanted * len(candidates) // len(model.weights) + 1
    while True:
        ranked = rank_faults(posteriors, wanted, work.order[: len(candidates)], work.scratch)
        faults, own = np.empty(ranked, np.uint32), np.empty(ranked, np.float32)
        for index in range(ranked):
            faults[index], own[index] = candidates[work.order[index]], posteriors[work.order[index]]
        size = _solve_among(model, search, left, faults, own, work)
        for index in range(size):
            work.spares[index] = faults[work.spares[index]]
        if size >= 0 or ranked == len(candidates):
            return size
        wanted = 2 * ranked


@kernel
def solve_spots(model: Model, timeline: Timeline, search: Search, lane: int, size: int, room: Room) -> int:
    """Mend the `size` hard decisions of a lane, at the front of `work.spares`, and return their new number.

    Returns -1 if the window is better solved whole: spots fill most of it, or one has no solution of its own.
    """
    (starts, detectors), (rounds, firsts, (begins, by_round), margin, settled) = model.columns, timeline
    violated, spares, last = room.decisions.violated, room.work.spares, len(begins) - 1
    active = np.zeros(last + 1, np.uint8)
    for row in range(len(rounds)):
        if violated[row] >> lane & 1:
            active[max(rounds[row] - margin - 1, 0) : min(rounds[row] + margin + 1, last)] = 1
    if 3 * active.sum() > 2 * last:
        return -1
    decided, answer = spares[:size].copy(), np.empty(len(spares), np.uint32)
    left, count, stop = np.empty(len(rounds), np.uint8), 0, 0
    for fault in decided:
        answer[count] = fault
        count += not active[firsts[fault]]
    for start in range(settled):
        if start < stop or not active[start]:
            continue
        stop = start
        while active[stop]:
            stop += 1
        for row in range(len(rounds)):
            left[row] = violated[row] >> lane & (start <= rounds[row]) & (rounds[row] < stop)
        for fault in decided:
            if start <= firsts[fault] < stop:
                for entry in range(starts[fault], starts[fault + 1]):
                    left[detectors[entry]] ^= 1
        size = _solve_spot(model, search, left, by_round[begins[start] : begins[stop]], lane, room)
        if size < 0:
            return -1
        for fault in spares[:size]:
            answer[count], count = fault, count + 1
    for index in range(count):
        spares[index] = answer[index]
    return count
