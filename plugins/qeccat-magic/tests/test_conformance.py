import itertools

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing import BruteForceDecoder, check_component
from qeccat_magic import RepeatPlan
from qeccat_magic.annealing import Annealing
from qeccat_magic.job import MagicJob


def test_conforms():
    check_component("job", MagicJob())


def finished(plan, run, backwards=False):
    while not plan.done:
        batches = list(iter(plan.next_batch, None))
        for batch in batches[::-1] if backwards else batches:
            if not plan.done:
                plan.record(batch, run(batch))
    return plan.outcome()


def test_annealing_against_every_set_of_faults():
    """A chain of five faults under the output, a flag, and unseen faults on a check and on the output."""
    checks = np.zeros((5, 10), np.uint8)
    checks[:4, :5] = np.eye(4, 5) + np.eye(4, 5, 1)
    checks[4, 5:7] = checks[0, 7] = 1
    observables = np.zeros((2, 10), np.uint8)
    observables[0, [5, 7, 8, 9]] = observables[1, [0, 9]] = 1
    priors = np.array([3, 4, 5, 4, 3, 2, 6, 1, 0.2, 0.1]) * 1e-3
    task = qc.decoding_task(
        qc.Problem(qc.FaultModel(checks, observables, priors)),
        {},
        decoder=BruteForceDecoder(),
        method=Annealing(),
        postselection=qc.Postselection(detectors=(4,), observables=(0,)),
    )
    sets = np.array(list(itertools.product([0, 1], repeat=10)), np.uint8)
    chances = np.where(sets, priors, 1 - priors).prod(axis=1)
    discarded, wrong = task.judge(sets @ checks.T % 2, sets @ observables.T % 2)
    outcome = finished(task.plan(qc.Budget()), task.run)
    exact = chances[wrong].sum() / chances[~discarded].sum()
    assert (
        exact < 1e-5
        and abs(outcome.failure_rate - exact) < outcome.interval[1] - outcome.interval[0] < exact / 2
    )
    assert outcome.acceptance == pytest.approx(chances[~discarded].sum(), abs=2e-3)


def scattered(seed, spread):
    def run(batch):
        noise = np.random.default_rng([seed, int(batch.key)]).normal(-(spread**2) / 2, spread)
        return {"kept": 0.5, "wrong": 1e-9 * np.exp(noise), "exact": False, "seconds": 0}

    return run


def test_repeats_cover_and_do_not_depend_on_their_order():
    outcomes = [finished(RepeatPlan(qc.Budget(), 1), scattered(seed, 0.25)) for seed in range(100)]
    assert sum(low <= 2e-9 <= high for low, high in (each.interval for each in outcomes)) >= 88
    assert finished(RepeatPlan(qc.Budget(), 1), scattered(0, 0.25), backwards=True) == outcomes[0]


@pytest.mark.parametrize("seed", range(5))
def test_repeats_that_disagree_give_no_rate(seed):
    outcome = finished(RepeatPlan(qc.Budget(), 1), scattered(seed, 2))
    assert (outcome.status, outcome.failure_rate) == ("unconverged", None)
