"""Focused chains, against sums over every fault set."""

import itertools
import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_splitting import Splitting, kernels
from qeccat_splitting.focused import FocusedPopulation, Locator
from qeccat_splitting.kernels import Sets
from qeccat_splitting.space import Space


def as_sets(bits):
    return Sets(np.argsort(1 - bits, axis=1, kind="stable").astype(np.int32), bits.sum(axis=1))


def lines(*priors):
    """Repetition codes side by side, each with an observable."""
    ends = np.cumsum([len(each) for each in priors])
    identity = np.eye(ends[-1], dtype=int)
    checks = np.delete(identity + np.roll(identity, 1, axis=1), ends - 1, axis=0)
    return qc.FaultModel(checks, identity[ends - 1], np.concatenate(priors))


def test_the_core_is_the_true_side_of_the_logical_errors(point):
    task = point(lines([0.1] * 3, [0.1] * 5, [0.1] * 3)).task
    bits = np.array([[1, 0, 0, 1, 1, 0, 1, 0, 0, 0, 1], [1, 1, 0, 0, 1, 0, 0, 0, 1, 0, 1], [1] + [0] * 10])
    found = Sets.empty(3, 11)
    assert Locator(task, Space(task)).fails(as_sets(bits), np.arange(3), found).tolist() == [
        True,
        True,
        False,
    ]
    assert [found.members[row, : found.sizes[row]].tolist() for row in range(3)] == [
        [3, 4, 6],
        [0, 1, 8, 10],
        [],
    ]


@pytest.mark.parametrize("move", ["outside", "sweep"])
def test_detailed_balance_among_failing_sets(point, move):
    task, chains = point(lines([0.3, 0.2, 0.4], [0.25, 0.35, 0.3])).task, 40_000
    space, rng, sets = Space(task), np.random.default_rng(1), Sets.empty(chains, 6)
    assert space.failures(rng, 1.0, 4 * chains, sets) >= chains
    population = FocusedPopulation(Locator(task, space), space, rng, sets, chains, 1.0)
    population._next_move, population._reach[move] = lambda: move, 0.03 if move == "outside" else 0.5
    before = kernels.total_weights(population.sets, 2.0 ** np.arange(6)).astype(int)
    population.step()
    flows = np.zeros((64, 64))
    np.add.at(flows, (before, kernels.total_weights(population.sets, 2.0 ** np.arange(6)).astype(int)), 1)
    assert np.trace(flows) < 0.8 * chains
    assert np.all(np.abs(flows - flows.T) <= 4.5 * np.sqrt(flows + flows.T))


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
    outcomes = small.measure(max_shots=75_000), large.measure(max_shots=500_000, max_failures=50)
    high, low = (outcome.details["splitting"]["ladder"][0]["failure_rate"] for outcome in outcomes)
    assert low < 0.012 and high > 0.02
    assert agrees(outcomes[1], large.exact)


def test_a_log_whose_survey_did_not_focus_goes_on_as_it_began(point, line):
    old, new = point(line([1e-3] * 7), focus=False), point(line([1e-3] * 7), focus=True)
    outcome = old.measure(max_shots=50_000)
    new.log = dict(old.log)
    assert new.measure(max_shots=50_000) == outcome
    assert "focused" not in outcome.details["splitting"]


def test_a_decoder_that_chooses_no_faults_and_postselection_get_plain_chains(point, line, monkeypatch):
    guarded = point(line([1e-3] * 5), rules={"detectors": [0]}, focus=True)
    plain = point(line([1e-3] * 5), focus=True)
    monkeypatch.delattr(type(plain.task.compiled.compiled[0]), "correct_batch")
    for case in guarded, plain:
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
