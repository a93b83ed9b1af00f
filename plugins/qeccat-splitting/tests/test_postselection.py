"""Splitting among the kept shots, against exact sums."""

import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_splitting.loops import short_loops, silent_basis


def agrees(outcome, exact):
    reach = math.log(outcome.interval[1] / outcome.failure_rate)
    return abs(math.log(outcome.failure_rate / exact)) < 2 * reach < 2 * math.log(2)


@pytest.mark.parametrize(
    "rules",
    [
        {"detectors": "all"},
        {"detectors": (0, 1)},
        {"observables": (0,)},
        {"detectors": (2,), "observables": (1,)},
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_random_models(point, rules, seed):
    rng = np.random.default_rng(seed)
    priors = np.r_[0.2, 0.9, 10 ** rng.uniform(-4, -2.5, 11)]
    case = point(qc.FaultModel(rng.random((8, 13)) < 0.4, rng.random((2, 13)) < 0.4, priors), rules=rules)
    outcome = case.measure()
    assert agrees(outcome, case.exact)
    low, high = outcome.acceptance_interval
    assert abs(outcome.acceptance - case.acceptance) <= high - low
    assert case.measure(under_way=5) == outcome


def test_a_chain_that_no_strength_of_noise_gets_through(point, line):
    outcome = point(line([0.02] * 13), rules={"detectors": "all"}).measure()
    assert agrees(outcome, 0.02**13 / (0.02**13 + 0.98**13))


def undetected(faults):
    """The acceptance and the rate with every detector post-selected, from the chance of every syndrome."""
    columns = np.vstack([faults.observables.toarray(), faults.checks.toarray()]).T @ (
        1 << np.arange(faults.num_detectors + 1)
    )
    chances = np.zeros(2 << faults.num_detectors)
    chances[0] = 1
    for column, p in zip(columns, faults.priors, strict=True):
        chances = (1 - p) * chances + p * chances[np.arange(len(chances)) ^ column]
    return chances[:2].sum(), chances[1] / chances[:2].sum()


def test_a_circuit_with_every_detector_post_selected(tmp_path):
    experiment = {
        "code": {"name": "repetition", "distance": 5},
        "noise": {"name": "phase-flip", "p": 0.003},
        "decoder": {"name": "mwpm"},
        "postselect": {"detectors": "all"},
        "memory": {"level": "circuit", "basis": "x", "rounds": 3, "method": "splitting"},
    }
    (setup,) = qc.memory_points(qc.Experiment(experiment))
    acceptance, rate = undetected(setup.problem().faults)
    (row,) = qc.run(experiment, out=tmp_path, workers=1).points
    assert rate < 1e-8 and agrees(row, rate)
    assert abs(row.acceptance - acceptance) < row.acceptance_interval[1] - row.acceptance_interval[0]


@pytest.mark.parametrize("seed", range(10))
def test_loops_are_silent_and_the_basis_is_whole(seed):
    rng = np.random.default_rng(seed)
    checks, observables = (qc.BinaryMatrix(rng.random((rows, 30)) < 0.25) for rows in (6, 1))
    usable = rng.random(30) < 0.9
    basis, loops = silent_basis(checks, usable), short_loops(checks, observables)
    assert not (checks @ basis.T).nnz and not basis.column_weights[~usable].any()
    ranks = [qc.gf2.BitMatrix(each).rank() for each in (basis, checks.take_columns(usable))]
    assert ranks[0] == basis.shape[0] == usable.sum() - ranks[1]
    assert loops.nnz and not (checks @ loops.T).nnz and not (observables @ loops.T).nnz
