"""Focused chains, against sums over every fault set."""

import itertools
import math

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_splitting import Splitting, batches, kernels
from qeccat_splitting.focused import FocusedPopulation
from qeccat_splitting.kernels import Sets
from qeccat_splitting.space import Space
from qeccat_splitting.spread import Spread


def lines(*priors):
    """Repetition codes side by side, each with an observable."""
    ends = np.cumsum([len(each) for each in priors])
    identity = np.eye(ends[-1], dtype=int)
    checks = np.delete(identity + np.roll(identity, 1, axis=1), ends - 1, axis=0)
    return qc.FaultModel(checks, identity[ends - 1], np.concatenate(priors))


class Erratic(Space):
    """Fails on a random fifth of the sets, so adding a fault mends a failure as often as removing one."""

    def fails(self, sets, rows):
        return VERDICTS[numbers(sets)[rows]]


VERDICTS, CHAINS = np.random.default_rng(3).random(64) < 0.2, 30_000


def numbers(sets):
    return kernels.total_weights(sets, 2.0 ** np.arange(6)).astype(int)


def failing(space, power):
    """The chance of each set and that it fails."""
    bits, priors = np.arange(64)[:, None] >> np.arange(6) & 1, space.priors(power)
    return np.where(bits, priors, 1 - priors).prod(axis=1) * VERDICTS


@pytest.fixture
def erratic(point):
    space = Erratic(point(lines([0.1, 0.02, 0.2], [0.05, 0.15, 0.1])).task)
    rng, sets = np.random.default_rng(1), Sets.empty(CHAINS, 6)
    assert space.failures(rng, 0.3, 10 * CHAINS, sets) >= CHAINS
    return space, FocusedPopulation(space, rng, sets, CHAINS, 0.3)


def test_a_sweep_is_reversible_among_failing_sets(erratic):
    _, population = erratic
    population._reach["sweep"], before = 0.5, numbers(population.sets)
    population.step()
    flows = np.zeros((64, 64))
    np.add.at(flows, (before, numbers(population.sets)), 1)
    assert np.trace(flows) < 0.95 * CHAINS
    assert np.all(np.abs(flows - flows.T) <= 4.5 * np.sqrt(flows + flows.T))


def test_dips_keep_one_rung_in_equilibrium_and_weigh_each_failure_of_the_next(erratic):
    (space, population), weights = erratic, np.zeros(CHAINS)
    population._dip(0.7, 3, weights)
    high, low = (failing(space, power) / failing(space, 0.3).sum() for power in (0.3, 0.7))
    counts = np.bincount(numbers(population.sets), minlength=64)
    assert np.all(np.abs(counts - CHAINS * high) <= 4.5 * np.sqrt(CHAINS * high))
    sums, squares = (np.bincount(numbers(population._next), (weights / 3) ** k, 64) for k in (1, 2))
    assert np.all(np.abs(sums - CHAINS * low) <= 4.5 * np.sqrt(squares + 1))
    assert weights.max() > 6  # some thinned sets needed several tries


def test_a_background_that_misleads_short_plain_chains_leaves_focused_ones_right():
    """Three faults of five make a failure, among 2,000 that do not matter."""
    checks = np.pad(lines([0.1] * 5).checks.toarray(), [(0, 0), (0, 2000)])
    faults = qc.FaultModel(checks, np.eye(1, 2005, dtype=int), [1e-4] * 5 + [0.01] * 2000)
    task = qc.Task(key="", stream="", problem=qc.Problem(faults), decoder=Majority(), method=Splitting())
    given, exact = (
        {"chains": 32, "start": 0.2, "shots": 2000, "steps": 256, "has_lethal": False},
        10 * 1e-4**3,
    )

    def spread(focused):
        groups = [batches.descent(task, seed, focused=focused, **given) for seed in range(8)]
        return Spread.of([math.log(each["found"] / 2000 / exact) + each["log_ratios"][-1] for each in groups])

    focused = spread(True)
    assert focused.variance < 1 and abs(focused.log_mean) < 3 * focused.error
    assert spread(False).log_mean < -3


@attrs.frozen
class Majority:
    def compile(self, faults):
        return Vote(faults)


class Vote(qc.CompiledDecoder):
    def decode_batch(self, detections):
        return (np.bitwise_xor.accumulate(detections, axis=1).sum(axis=1, keepdims=True) > 2).astype(np.uint8)


def test_groups_in_which_no_chain_is_left_give_no_rate(point, line):
    outcome = point(line([1e-200] * 9), focus=True, steps=16).measure(max_shots=60_000)
    assert (outcome.status, outcome.interval) == ("unconverged", None)
    assert "have not mixed" in outcome.warnings[0]


def agrees(outcome, exact):
    reach = math.log(outcome.failure_rate / outcome.interval[0])
    return abs(math.log(outcome.failure_rate / exact)) < 2 * reach < 1


@pytest.mark.parametrize(
    "faults",
    [
        lines([1e-5] * 3, [3e-4] * 5, [3e-4] * 5),  # three families, of like rates
        lines([0, 0], [0.999, 1e-3, 1e-3, 0.999, 1e-3]),
        lines([1e-4] * 5, [1e-11]),  # one fault fails alone
    ],
)
def test_the_exact_rate(point, faults):
    case = point(faults, focus=True)
    outcome = case.measure(max_shots=120_000)
    assert outcome.details["splitting"]["focused"]
    assert agrees(outcome, case.exact)
    assert outcome.shots <= 120_000
    assert case.measure(under_way=5, max_shots=120_000) == outcome


def test_a_larger_budget_starts_where_failures_are_rarer(point, line):
    small, large = (point(line([3e-3] * 9), focus=True) for _ in range(2))
    outcomes = small.measure(max_shots=100_000), large.measure(max_shots=500_000, max_failures=50)
    high, low = (outcome.details["splitting"]["ladder"][0]["failure_rate"] for outcome in outcomes)
    assert low < 0.012 and high > 0.02
    assert agrees(outcomes[1], large.exact)


def test_a_log_whose_survey_did_not_focus_goes_on_as_it_began(point, line):
    old, new = point(line([1e-3] * 7), focus=False), point(line([1e-3] * 7), focus=True)
    outcome = old.measure(max_shots=50_000)
    new.log = dict(old.log)
    assert new.measure(max_shots=50_000) == outcome
    assert "focused" not in outcome.details["splitting"]


def test_postselection_gets_plain_chains(point, line):
    case = point(line([1e-3] * 5), rules={"detectors": [0]}, focus=True)
    outcome = case.measure(max_shots=150_000, max_failures=20)
    assert "focused" not in outcome.details["splitting"]
    assert agrees(outcome, case.exact)


@pytest.mark.parametrize(("count", "degree"), list(itertools.product([3999, 4000], [2, 3])))
def test_by_default_large_models_that_are_not_graphs_are_focused(count, degree):
    faults = np.repeat(np.arange(count), degree)
    checks = qc.BinaryMatrix.from_entries(faults + np.tile(range(degree), count), faults, (count + 2, count))
    model = qc.FaultModel(checks, np.eye(1, count, dtype=int), np.full(count, 0.01))
    task = qc.Task(key="", stream="", problem=qc.Problem(model), decoder=None, method=Splitting())
    assert task.method._may_focus(task) == ((count, degree) == (4000, 3))


def test_the_ladder_bends_where_common_faults_cannot_fail_by_themselves(point):
    """Each check of a repetition code is read twice, and the first reading is often wrong."""
    code = lines([1e-4] * 5)
    checks = np.block(
        [[code.checks.toarray(), np.eye(4, dtype=int)], [np.zeros((4, 5), int), np.eye(4, dtype=int)]]
    )
    helped = qc.FaultModel(checks, np.eye(1, 9, dtype=int), [*code.priors, *[0.1] * 4])
    for faults, bent in [(helped, True), (lines([1e-5] * 3, [0.002] * 7), False)]:
        case = point(faults, focus=True)
        outcome = case.measure(max_shots=150_000)
        assert outcome.details["splitting"]["bent"] == bent
        assert agrees(outcome, case.exact)


def test_a_budget_that_would_shorten_the_chains_gives_no_rate(point, line):
    outcome = point(line([3e-3] * 9), focus=True).measure(max_shots=45_000)
    assert (outcome.status, outcome.interval) == ("unconverged", None)
    assert outcome.shots > 0 and "this point needs at least" in outcome.warnings[0]
