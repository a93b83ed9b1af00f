"""Layered min-sum in 16-bit integers. The lanes hold different shots, or variants of one."""

from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_bp import Sparse, sparse
from qeccat_core.arrays import Bits, Floats32, Indices, Numbers, Unsigned
from qeccat_core.jit import inline, kernel
from qeccat_osd.shorts import (
    LANES,
    Shorts,
    Table,
    blank_table,
    equal,
    every,
    get,
    greater,
    lesser,
    negatives,
    put,
    times,
)
from qeccat_osd.state import signed, unsigned

_TYPICAL = 400  # the prior of a typical fault, if the beliefs have room for that
_DEAREST = 4095  # no prior is higher
_MESSAGES = 24_000  # in all, to one fault; with a perturbed prior that fits 16 bits
_FADING = 3  # the running mean of the beliefs forgets an eighth of itself in an iteration
_JITTER = 0.2  # a variant changes each prior by up to this share
_NOISE_ROWS = 256


class Network(NamedTuple):
    """A fault model, as these runs see it."""

    checks: Sparse  # the detectors, then the observables
    columns: Sparse  # the detectors of each fault
    flips: Sparse  # and its observables
    limit: int  # on the size of a message, so that no belief overflows
    priors: Indices
    noise: Table  # random, and scaled to the jitter


class Style(NamedTuple):
    """The settings."""

    scaling: float
    iterations: int
    forced: bool = False  # see `run_variants`


class Lanes(NamedTuple):
    """The runs in progress."""

    priors: Table
    syndromes: Table  # negative where a check fired; their size limits its messages, and 0 turns it off
    beliefs: Table
    means: Table
    messages: Table
    heard: Table  # room for one check
    keep: Table  # one row: all bits in the lanes that go on, and none in those that start afresh


class Decisions(NamedTuple):
    """The hard decisions of all lanes. Sets of lanes are bit masks."""

    faults: Unsigned  # those that some lane chooses
    choosers: Unsigned  # and the lanes that do
    violated: Unsigned  # by check
    violations: Numbers  # by lane


def new_network(faults: qc.FaultModel) -> Network:
    """For a model whose priors are above 0 and at most 1/2. Min-sum has no scale, so the weights get one."""
    limit = min(8000, max(_MESSAGES // (1 + int(faults.checks.column_weights.max(initial=0))), 1))
    weights = np.log1p(-faults.priors) - np.log(faults.priors)
    typical = max(np.average(weights, weights=faults.priors), 1e-3) if len(weights) else 1
    priors = np.clip(np.rint(weights * min(_TYPICAL, limit) / typical), 1, _DEAREST).astype(np.int32)
    noise = blank_table(_NOISE_ROWS)
    noise[:] = (np.random.PCG64(0).random_raw(noise.shape) / 2**63 - 1) * _JITTER * 2**15
    both = qc.BinaryMatrix.vstack([faults.checks, faults.observables])
    return Network(sparse(both), sparse(faults.checks.T), sparse(faults.observables.T), limit, priors, noise)


def new_lanes(network: Network) -> Lanes:
    """Idle lanes."""
    starts, faults = network.checks.starts, len(network.priors)
    return Lanes(
        priors=blank_table(faults),
        syndromes=blank_table(len(starts) - 1),
        beliefs=blank_table(faults),
        means=blank_table(faults),
        messages=blank_table(int(starts[-1])),
        heard=blank_table(int(np.diff(starts).max(initial=0))),
        keep=blank_table(1),
    )


def new_decisions(num_detectors: int, num_faults: int) -> Decisions:
    """Room for `decide`."""
    faults, choosers = np.empty((2, num_faults + 1), np.uint32)
    return Decisions(faults, choosers, np.empty(num_detectors, np.uint32), np.empty(LANES, np.int64))


@inline
def _noise_row(fault: int, salt: int) -> int:
    """A row of the noise, at random."""
    mixed = np.uint32(np.uint32(fault + salt) * np.uint32(0x9E3779B1))
    return unsigned(np.uint32((mixed ^ mixed >> np.uint32(15)) * np.uint32(0x85EBCA6B)) >> np.uint32(24))


@inline
def _size(vector: Shorts) -> Shorts:
    return greater(vector, every(0) - vector)


@kernel
def iterate(network: Network, style: Style, order: Unsigned, lanes: Lanes) -> None:
    """One iteration, over the checks in `order`."""
    starts, indices = network.checks
    priors, syndromes, beliefs, means, messages, heard, keep = lanes
    kept, fading, sign_bit = get(keep, 0), every(_FADING), every(15)
    for fault in range(len(beliefs)):
        prior, belief, mean = get(priors, fault), get(beliefs, fault), get(means, fault)
        put(means, fault, (mean - (mean >> fading) + (belief >> fading)) & kept)
        put(beliefs, fault, prior ^ ((prior ^ belief) & kept))

    scaling = every(min(int(style.scaling * 32768), 32767))
    for check in order:
        start, stop = starts[check], starts[check + 1]
        signs = get(syndromes, check)
        least = second = _size(signs)
        for edge in range(start, stop):
            told = get(beliefs, indices[edge]) - (get(messages, edge) & kept)
            put(heard, edge - start, told)
            signs, size = signs ^ told, _size(told)
            least, second = lesser(least, size), lesser(second, greater(least, size))
        usual = times(least + least + every(1), scaling)
        swap = usual ^ times(second + second + every(1), scaling)
        for edge in range(start, stop):
            told = get(heard, edge - start)
            sign = (signs ^ told) >> sign_bit
            message = (usual ^ (swap & equal(_size(told), least)) ^ sign) - sign
            put(messages, edge, message)
            put(beliefs, indices[edge], told + message)


@kernel
def decide(columns: Sparse, lanes: Lanes, decisions: Decisions) -> int:
    """Fill `decisions`, and return how many faults it lists."""
    (starts, detectors), (faults, choosers, violated, violations) = columns, decisions
    beliefs, syndromes = lanes.beliefs, lanes.syndromes
    count = unsigned(0)
    for fault in range(len(beliefs)):
        chosen = negatives(get(beliefs, fault))
        faults[count], choosers[count] = fault, chosen
        count += unsigned(chosen != 0)
    for check in range(len(violated)):
        violated[check] = negatives(get(syndromes, check))
    for index in range(count):
        for entry in range(starts[faults[index]], starts[faults[index] + 1]):
            violated[detectors[entry]] ^= choosers[index]
    for lane in range(LANES):
        total = np.uint32(0)
        for check in range(len(violated)):
            total = np.uint32(total + np.uint32(violated[check] >> np.uint32(lane) & np.uint32(1)))
        violations[lane] = total
    return signed(count)


@kernel
def chosen_by(decisions: Decisions, listed: int, lane: int, faults: Unsigned) -> int:
    """Put the hard decisions of one lane at the front of `faults`, and return how many."""
    count = unsigned(0)
    for index in range(listed):
        faults[count] = decisions.faults[index]
        count += unsigned(decisions.choosers[index] >> lane & 1)
    return signed(count)


@inline
def posterior(means: Table, beliefs: Table, fault: int, lane: int) -> int:
    """The running mean of one belief, up to a factor."""
    return ((1 << _FADING) - 1) * signed(means[fault, lane]) + beliefs[fault, lane]


@kernel
def posteriors_of(lanes: Lanes, lane: int, posteriors: Floats32) -> None:
    """The `posterior` of every fault in one lane."""
    means, beliefs = lanes.means, lanes.beliefs
    for fault in range(len(posteriors)):
        posteriors[fault] = posterior(means, beliefs, fault, lane)


@kernel
def run_variants(
    network: Network,
    style: Style,
    syndrome: Bits,
    group: int,
    answer: Unsigned,
    lanes: Lanes,
    out: Decisions,
) -> int:
    """Run one shot in every lane, with the priors perturbed as fixed for this `group`; then `decide`.

    With `style.forced`, each lane also asks for one observable to differ from that of the faults `answer`.
    """
    priors, noise, salt = lanes.priors, network.noise, group * 0x632BE5AB
    for fault, prior in enumerate(network.priors):
        put(priors, fault, every(prior) + times(every(2 * prior), get(noise, _noise_row(fault, salt))))
    syndromes, detectors, limit = lanes.syndromes, len(syndrome), network.limit
    for check in range(len(syndromes)):
        put(syndromes, check, every(limit * (1 - 2 * signed(syndrome[check])) if check < detectors else 0))
    observables, (starts, flipped) = (len(syndromes) - detectors) * style.forced, network.flips
    for lane in range(LANES if observables else 0):
        observable, asked = (group // 2 * LANES + lane) % observables, -limit
        for fault in answer:
            for entry in range(starts[fault], starts[fault + 1]):
                asked = -asked if flipped[entry] == observable else asked
        syndromes[detectors + observable, lane] = asked
    order = np.empty(detectors + observables, np.uint32)
    for check in range(len(order)):
        place = (_noise_row(check, salt) << unsigned(8) | _noise_row(check, ~salt)) % unsigned(check + 1)
        order[check] = order[place]
        order[place] = check
    listed = 0
    for iteration in range(style.iterations):
        put(lanes.keep, 0, every(-min(iteration, 1)))
        iterate(network, style, order, lanes)
        if iteration % 3 == 2 and not observables or iteration == style.iterations - 1:
            listed = decide(network.columns, lanes, out)
            worst = 0
            for violations in out.violations:
                worst = max(worst, violations)
            if not worst:
                break
    return listed
