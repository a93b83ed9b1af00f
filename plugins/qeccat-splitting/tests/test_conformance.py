"""Splitting against sums over every fault set, with no other plugin."""

import json
import math

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_splitting import Splitting


def agrees(outcome, exact):
    """Within twice the 95% interval, and that narrower than a factor of two each way."""
    reach = math.log(outcome.failure_rate / outcome.interval[0])
    return abs(math.log(outcome.failure_rate / exact)) < 2 * reach < 2 * math.log(2)


def test_conforms():
    check_component("method", Splitting())
    check_component("method", Splitting(chains=64, steps=100))


@pytest.mark.parametrize("seed", range(4))
def test_random_models_with_uneven_priors(point, seed):
    rng = np.random.default_rng(seed)
    checks, observables = rng.random((9, 13)) < 0.4, rng.random((2, 13)) < 0.4
    case = point(qc.FaultModel(checks, observables, 10 ** rng.uniform(-6, -4, 13)))
    outcome = case.measure()
    assert (outcome.status, outcome.counted) == ("measured", False)
    assert agrees(outcome, case.exact)


@pytest.mark.parametrize(
    "priors",
    [
        [1e-3] * 9,
        [0.3] * 5,  # needs no ladder
        [0.999, 1e-3, 0.999, 1e-3, 0.999],
        [0.5, 1e-4, 1e-4, 1e-4, 1e-4],
        [0.3, 0.3, 1e-9, 0.3, 0.2],  # the rare fault fails alone
        [1e-12] * 3,
    ],
)
def test_unusual_priors(point, line, priors):
    case = point(line(priors))
    assert agrees(case.measure(), case.exact)


@pytest.mark.parametrize("rare", [1e-30, 3e-16, 1e-12, 0.4])
def test_undetectable_faults_count_however_rare(point, line, rare):
    code = line([1e-4] * 7)  # fails with 3.5e-15
    checks = np.pad(code.checks.toarray(), [(0, 0), (0, 4)])
    observables = np.pad(code.observables.toarray(), [(0, 0), (0, 4)], constant_values=1)
    case = point(qc.FaultModel(checks, observables, [*code.priors, rare, rare / 2, rare, 0]))
    assert agrees(case.measure(), case.exact)


@pytest.mark.parametrize("priors", [[0, 0, 0], [1, 1e-3, 0]])
def test_a_model_that_cannot_fail_gives_an_upper_limit(point, line, priors):
    outcome = point(line(priors)).measure(max_shots=50_000)
    assert (outcome.status, outcome.failure_rate) == ("upper limit", 0)
    assert 0 == outcome.interval[0] < outcome.interval[1] < 1e-4


def test_a_rate_below_every_float_is_an_upper_limit(point, line):
    outcome = point(line([1e-200] * 3), steps=256).measure(max_shots=100_000)
    assert (outcome.status, outcome.interval) == ("upper limit", (0, 1e-300))


def test_intervals_cover_the_truth_and_the_mean_is_unbiased(point, line):
    faults, runs = line(np.geomspace(1e-4, 2e-3, 7)), 40
    cases = [point(faults, seed, steps=32) for seed in range(runs)]
    outcomes, exact = [case.measure(max_shots=36_000) for case in cases], cases[0].exact
    covered = sum(outcome.interval[0] <= exact <= outcome.interval[1] for outcome in outcomes)
    assert covered >= 34  # 95% coverage gives fewer 3 times in 1,000
    ratios = np.array([outcome.failure_rate / exact for outcome in outcomes])
    assert abs(ratios.mean() - 1) < 3.5 * ratios.std() / math.sqrt(runs)
    claimed = np.mean([math.log(outcome.failure_rate / outcome.interval[0]) for outcome in outcomes]) / 2.2
    assert 0.6 < claimed / ratios.std() < 1.6


def test_the_order_of_results_does_not_matter_and_a_larger_budget_tops_up(point, line):
    case = point(line([1e-3] * 7))
    first = case.measure(max_shots=50_000)
    logged = set(case.log)
    assert case.measure(under_way=7, max_shots=50_000) == first
    more = case.measure(under_way=5, max_shots=100_000)
    assert first.shots < 50_000 < more.shots < 100_000
    fresh = point(line([1e-3] * 7))
    assert fresh.measure(max_shots=100_000) == attrs.evolve(
        more, seconds=fresh.measure(max_shots=100_000).seconds
    )
    assert logged < set(fresh.log)
    assert max(len(json.dumps(result)) for _, result in case.log.values()) < 500


def test_max_failures_sets_the_precision(point, line):
    case = point(line([1e-3] * 7))
    rough, fine = case.measure(max_failures=50), case.measure(max_failures=2_500)
    assert rough.shots < fine.shots
    assert 1.02 < fine.failure_rate / fine.interval[0] < 1.045  # 1.96 / sqrt(2,500), or a little less


@pytest.mark.parametrize(("shots", "batches"), [(64, 0), (8_000, 1)])
def test_too_small_a_budget_ends_at_once(point, line, shots, batches):
    case = point(line([1e-3] * 7))
    outcome = case.measure(max_shots=shots)
    assert (outcome.status, outcome.failure_rate, len(case.log)) == ("unconverged", None, batches)
    assert f"max_shots = {shots:,} is too few" in outcome.warnings[0]


def test_noise_that_is_not_pauli_is_refused(point, line):
    task = point(line([0.1] * 3)).task
    task.problem.is_pauli = False
    with pytest.raises(qc.InputError, match='use method = "direct"'):
        task.method.plan(task, qc.Budget())
