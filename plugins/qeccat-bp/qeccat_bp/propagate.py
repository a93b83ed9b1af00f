"""Belief propagation on a stream of shots: a lane takes the next shot as soon as its own is finished.

Sets of lanes are bit masks. A negative sign marks a fired detector. `chosen` holds, for each fault, the lanes
in which it is more likely than not. After a pass's last iteration it is empty, and `beliefs` has the signs.
"""

from typing import cast

import numpy as np

from qeccat_bp.lanes import LANES, load, sign_bits
from qeccat_bp.state import (
    Batch,
    Graph,
    LaneSets,
    Rule,
    Sparse,
    Table,
    Vectors,
    Waiting,
)
from qeccat_bp.wavefront import iterate
from qeccat_core.arrays import Floats32, Numbers
from qeccat_core.jit import inline, kernel, popcount, trailing_zeros

_NONE = cast(int, np.int64(0))  # a literal 0 would have numba compile each callee twice


@inline
def _lowest(lanes: int) -> int:
    return trailing_zeros(np.uint64(lanes))


@kernel
def _unconverged(
    matrix: Sparse, syndromes: Table, beliefs: Table, chosen: LaneSets, busy: int, suspects: Numbers
) -> int:
    """The busy lanes whose hard decisions violate a check.

    One violated check settles a lane, so its search starts at `suspects[lane]`, where it last found one.
    """
    indptr, indices = matrix
    checks = len(indptr) - 1
    violated = 0
    while busy & ~violated:
        lane = _lowest(busy & ~violated)
        check = suspects[lane]
        for _ in range(checks):
            signs, parity = load(syndromes, check), 0
            for edge in range(indptr[check], indptr[check + 1]):
                if len(chosen):
                    parity ^= chosen[indices[edge]]
                else:
                    signs = signs ^ load(beliefs, indices[edge])
            violated |= parity ^ sign_bits(signs)
            if violated >> lane & 1:
                break
            check = check + 1 if check + 1 < checks else 0
        else:
            break  # every check has been seen, in every lane
        suspects[lane] = check
    return busy & violated


@kernel
def _decide(beliefs: Table, chosen: LaneSets, finished: int, shot_in: Numbers, batch: Batch) -> None:
    """Add the effects of each finished lane's chosen faults to its shot's answer."""
    (starts, targets), answers = batch.effects, batch.answers
    for fault in range(len(beliefs)):
        lanes = (chosen[fault] if len(chosen) else sign_bits(load(beliefs, fault))) & finished
        while lanes:
            for entry in range(starts[fault], starts[fault + 1]):
                answers[shot_in[_lowest(lanes)], targets[entry]] ^= 1
            lanes &= lanes - 1


@kernel
def _record(
    beliefs: Table, totals: Table, mean: bool, lanes: int, ages: Numbers, posteriors: Floats32
) -> None:
    """Write the posteriors of `lanes` to the first rows of `posteriors`."""
    block = 128  # faults: what all lanes can share in the first-level cache
    for start in range(0, len(beliefs), block):
        latest, earlier = beliefs[start : start + block], totals[start : start + block]
        rest, row = lanes, 0
        while rest:
            lane, target = _lowest(rest), posteriors[row, start : start + block]
            share = np.float32(1 / ages[lane])
            for fault in range(len(latest)):
                target[fault] = (
                    (earlier[fault, lane] + latest[fault, lane]) * share if mean else latest[fault, lane]
                )
            rest, row = rest & (rest - 1), row + 1


@kernel
def propagate(
    graph: Graph, rule: Rule, vectors: Vectors, batch: Batch, shots: Numbers, queue: Waiting, record_all: bool
) -> tuple[int, int]:
    """Decode the rows `shots` of `batch`, until they run out or `queue` could overflow.

    If `queue` has room, a shot that does not converge goes there and gets no answer; with `record_all` every
    shot gets both. Returns how many shots were taken, and how many queued.
    """
    layered, mean, max_iterations = rule.layered, rule.mean, rule.max_iterations
    syndromes, first, second, totals, _, keep, _, decisions = vectors
    detections, iterations, (posteriors, recorded) = batch.syndromes, batch.iterations, queue
    room = len(posteriors) if len(posteriors) else len(shots)
    shot_in, ages, suspects = np.zeros(LANES, np.int64), np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    keep_bits, swapped = keep.view(np.int32), False
    taken = count = busy = worked = successes = _NONE
    while True:
        # Posteriors exist only at the end of a pass, and a lane that converges idles until then.
        depth = 1 if record_all else min(len(decisions), 1 + int(worked // (8 * successes + 8)))
        for lane in range(LANES):
            # An idle lane restarts every time, so that its numbers never grow or become subnormal.
            keep_bits[0, lane] = -(busy >> lane & 1)
            if not busy >> lane & 1 and taken < len(shots) and count + popcount(np.uint64(busy)) < room:
                shot = shot_in[lane] = shots[taken]
                for check in range(len(syndromes)):
                    syndromes[check, lane] = 1 - 2 * np.int32(detections[shot, check])
                ages[lane] = 0
                busy |= 1 << lane
                taken += 1
            keep_bits[1, lane] = -(busy >> lane & 1)
            depth = min(depth, max_iterations - ages[lane]) if busy >> lane & 1 else depth
        if not busy:
            return taken, count

        iterate(graph, rule, vectors, swapped, depth)
        swapped ^= not layered and depth & 1 == 1
        beliefs = second if swapped else first
        for turn in range(depth):
            chosen = decisions[turn] if turn < depth - 1 else decisions[0, :0]
            converged = busy & ~_unconverged(graph.checks, syndromes, beliefs, chosen, busy, suspects)
            worked, successes = worked + LANES, successes + popcount(np.uint64(converged))
            answered = waiting = _NONE
            row = count
            for lane in range(LANES):
                ages[lane] += 1
                done = converged >> lane & 1
                if done:
                    iterations[shot_in[lane]] = ages[lane]
                elif not busy >> lane & 1 or ages[lane] < max_iterations:
                    continue
                if done or record_all or not len(posteriors):
                    answered |= 1 << lane
                if record_all or not answered >> lane & 1:
                    waiting |= 1 << lane
                    recorded[count] = shot_in[lane]
                    count += 1
            if answered:
                _decide(beliefs, chosen, answered, shot_in, batch)
            if waiting:
                _record(beliefs, totals, mean, waiting, ages, posteriors[row:])
            busy &= ~(answered | waiting)
