"""The plan alone, on logged results whose spread is known."""

import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_splitting.plan import SplittingPlan
from qeccat_splitting.spread import Spread

# As in a stored log. Results of another shape need a new `revision` of the method.
SURVEY = {
    "start": 0.5,
    "start_rate": 0.0625,
    "length": 4.0,
    "mean_faults": list(range(26, 9, -1)),
    "lethal_chance": 0.0,
    "failures": 100,
    "decodes": 2000,
    "seconds": 1.0,
}
RATE = 0.0625 * math.exp(-16)


def replay(variance, steps=None, under_way=1, **budget):
    """Groups with the mean RATE, whose ln rate has `variance` at 64 steps, and less with more."""
    plan = SplittingPlan(32, steps, qc.Budget(**budget))
    plan.record(plan.next_batch(), SURVEY)
    waiting = []
    while not plan.done:
        while len(waiting) < under_way and (batch := plan.next_batch()):
            waiting.append(batch)
        batch = waiting.pop(len(waiting) // 2)
        each = variance * 64 / batch.arguments["steps"] / 16
        falls = np.random.default_rng(list(batch.key.encode())).normal(-1 - each / 2, math.sqrt(each), 16)
        logs = [0, *np.cumsum(falls)]
        result = {"found": 64, "log_ratios": logs, "lethal_failures": 0, "failures": 900, "decodes": 3000}
        plan.record(batch, result | {"seconds": 1.0})
    return plan.outcome()


def test_steps_are_raised_until_the_groups_agree():
    outcome = replay(8.0, max_shots=5_000_000)
    assert outcome.details["splitting"]["steps"] >= 1024
    assert outcome.failure_rate == pytest.approx(RATE, rel=0.3)
    assert replay(8.0, under_way=20, max_shots=5_000_000) == outcome


@pytest.mark.parametrize(("steps", "advice"), [(None, "try max_shots = "), (64, "try steps = ")])
def test_groups_that_disagree_give_no_rate_but_the_lowest_strength_reached(steps, advice):
    outcome = replay(5.0, steps, max_shots=40_000)
    assert (outcome.status, outcome.failure_rate, outcome.interval) == ("unconverged", None, None)
    ladder = outcome.details["splitting"]["ladder"]
    assert 1 < len(ladder) < 10
    assert f"down to {ladder[-1]['mean_faults'] / 10:g}" in outcome.warnings[0]
    assert advice in outcome.warnings[0]


def test_one_group_far_above_the_rest_is_not_averaged_away():
    assert Spread.of([0.0] * 99 + [5.0]).variance > 1


@pytest.mark.parametrize(("groups", "deviation"), [(8, 0.3), (8, 1.0), (32, 1.0)])
def test_intervals_cover_the_mean_of_skewed_groups(groups, deviation):
    draws = np.random.default_rng(0).normal(-10 - deviation**2 / 2, deviation, (1000, groups))
    intervals = [Spread.of(logs).interval() for logs in draws]
    assert 925 < sum(low < math.exp(-10) < high for low, high in intervals) < 990


def test_intervals_cover_although_most_runs_lack_the_rare_high_groups():
    rng = np.random.default_rng(0)
    draws = rng.lognormal(-0.045, 0.3, (1000, 16)) * np.where(rng.random((1000, 16)) < 0.04, 4, 1)
    intervals = [Spread.of(logs).interval() for logs in np.log(draws * 1e-6)]
    assert sum(low < 1.12e-6 < high for low, high in intervals) > 925


@pytest.mark.parametrize(
    ("steps", "max_shots", "remedy"),
    [
        (16, 10**6, "leave out steps"),
        (None, 15_000, "raise max_shots"),
        (32, 10**6, None),
        (None, 10**6, None),
    ],
)
def test_chains_far_shorter_than_usual_say_so(steps, max_shots, remedy):
    outcome = replay(0.01, steps, max_shots=max_shots)
    assert outcome.status == "measured"
    assert [warning.rpartition(", so ")[2] for warning in outcome.warnings] == [remedy] * bool(remedy)


@pytest.mark.parametrize(("deviation", "fewest", "most"), [(1.0, 850, 1000), (1.3, 450, 700), (2.5, 0, 50)])
def test_pairs_give_more_runs_a_rate_and_few_a_wrong_one(deviation, fewest, most):
    draws = np.random.default_rng(0).normal(-10 - deviation**2 / 2, deviation, (1000, 17))
    spreads = [Spread.of_large(logs, widest=1, fewest=8) for logs in draws]
    intervals = [spread.interval() for spread in spreads if spread.variance <= 1]
    assert fewest <= len(intervals) <= most
    assert sum(not low < math.exp(-10) < high for low, high in intervals) < 50


def test_too_few_groups_are_not_paired():
    logs = [0.0, 3.0] * 8
    assert Spread.of_large(logs[:15], widest=1, fewest=8).variance > 1
    paired = Spread.of_large(logs, widest=1, fewest=8)
    assert (paired.groups, paired.log_mean) == (8, pytest.approx(Spread.of(logs).log_mean))
