"""Untuned, every error of weight 1 is corrected wherever no other single error could be taken for it."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_bp import BeliefPropagation

HAMMING = (np.arange(1, 8) >> np.arange(3)[:, None]) & 1


def dense_checks(seed):
    """Distinct nonzero columns, so the distance is 3 or more; and some redundant rows."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(3, 8))
    columns = rng.permutation(np.arange(1, 2**rows))[: rng.integers(rows + 2, 2**rows)]
    checks = columns >> np.arange(rows)[:, None] & 1
    return np.vstack([checks, rng.integers(2, size=(seed % 4, rows)) @ checks % 2])


@pytest.mark.parametrize("p", [1e-12, 0.01, 0.2, 0.5])
def test_random_dense_codes(p):
    for checks in [HAMMING, *map(dense_checks, range(20))]:
        alone = np.eye(checks.shape[1], dtype=np.uint8)
        decoder = BeliefPropagation().compile(qc.FaultModel(checks, alone, p))
        assert (decoder.correct(checks.T) == alone).all() and (decoder.decode(checks.T) == alone).all()


def test_a_given_schedule_means_plain_belief_propagation():
    assert (BeliefPropagation().schedule, BeliefPropagation().single_faults) == ("flooding", True)
    faults = qc.FaultModel(HAMMING, np.eye(7), 0.01)
    plain = BeliefPropagation(schedule="flooding").compile(faults)
    assert (plain.correct(HAMMING.T) == plain.infer(HAMMING.T).corrections).all()
    assert (plain.correct(HAMMING.T) != np.eye(7)).any()
    guarded = BeliefPropagation(schedule="flooding", single_faults=True).compile(faults)
    assert (guarded.correct(HAMMING.T) == np.eye(7)).all()


def test_alike_faults_count_together():
    faults = qc.FaultModel([[1, 1, 1, 1]], [[0, 1, 1, 1]], [0.02, 0.009, 0.01, 0.009])
    assert BeliefPropagation().compile(faults).correct([1]).tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize(("rare", "answer"), [(0.04, [1, 0, 0]), (0.02, [0, 1, 1]), (0, [0, 1, 1])])
def test_only_an_answer_twice_as_likely_replaces_the_single_fault(rare, answer):
    faults = qc.FaultModel([[1, 1, 0], [0, 1, 1]], np.eye(3), [rare, 0.2, 0.2])  # the pair has odds of 1/16
    decoder = BeliefPropagation(scaling=1).compile(faults)
    assert decoder.correct([1, 0]).tolist() == decoder.decode([1, 0]).tolist() == answer
