"""Confidence against enumeration, a closed form, and the failures that it predicts."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_osd import BPOSD
from qeccat_osd.pool import NEW, admit, flip, new_pool
from qeccat_osd.tables import new_tables

SETTINGS = [{}, {"osd_order": 0, "schedule": "flooding"}, {"preset": "fast"}, {"preset": "best"}]


def small_model(seed, idle_detectors):
    """Idle detectors make it too large for the exact table, so that the search has to do the work."""
    rng = np.random.default_rng(seed)
    checks = rng.permuted(np.arange(8) < rng.integers(1, 4, (16, 1)), axis=1).T
    priors = rng.uniform(0.005, 0.05, 16)
    priors[0] = 1 - priors[0]
    return qc.FaultModel(np.pad(checks, [(0, idle_detectors), (0, 0)]), rng.random((2, 16)) < 0.3, priors)


def enumerated(faults, detections, flips):
    errors = np.arange(2**16)[:, None] >> np.arange(16) & 1
    chances = np.where(errors, faults.priors, 1 - faults.priors).prod(axis=1)
    table = np.zeros((256, 4))
    cells = faults.checks.apply(errors)[:, :8] @ 2 ** np.arange(8), faults.observables.apply(errors) @ [1, 2]
    np.add.at(table, cells, chances)
    rows, own = table[detections[:, :8] @ 2 ** np.arange(8)], np.arange(4) == (flips @ [1, 2])[:, None]
    return np.log(rows[own] / np.where(own, 0, rows).max(axis=1))


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize(("idle_detectors", "tolerance"), [(0, 1e-9), (20, 0.3)])
def test_against_enumeration(settings, idle_detectors, tolerance):
    for seed in range(3):
        faults = small_model(seed, idle_detectors)
        detections, _ = faults.sample(300, seed)
        decoder = BPOSD(**settings).compile(faults)
        flips, odds = decoder.assess(detections)
        assert (flips == decoder.decode(detections)).all()
        assert np.abs(odds - enumerated(faults, detections, flips)).mean() < tolerance


@pytest.mark.parametrize("times", [None, range(60)], ids=["in space", "in time"])
def test_the_repetition_code_has_its_closed_form(times):
    size, p = 61, 0.2
    checks = np.eye(size - 1, size, dtype=int) + np.eye(size - 1, size, 1, dtype=int)
    faults = qc.FaultModel(checks, np.eye(1, size), p, times=times)
    detections, _ = faults.sample(50, 0)
    decoder = BPOSD().compile(faults)
    expected = (size - 2 * decoder.correct(detections).sum(axis=1, dtype=int)) * np.log((1 - p) / p)
    assert decoder.confidence(detections) == pytest.approx(expected, abs=1e-4)
    assert decoder.confidence(detections[7]) == decoder.confidence(detections)[7]


@pytest.mark.parametrize("size", [2, 30])
def test_a_class_with_no_rival_is_certain_and_an_unseen_fault_is_a_rival(size):
    checks, shot = np.eye(size, size + 1), np.ones(size)
    certain = qc.FaultModel(checks, np.ones((1, size + 1)), [0.1] * size + [0])
    assert BPOSD().compile(certain).confidence(shot) == np.inf
    unseen = qc.FaultModel(checks, np.ones((1, size + 1)), [0.1] * size + [0.03])
    assert BPOSD().compile(unseen).confidence(shot) == pytest.approx(np.log(97 / 3), abs=1e-4)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_class_keeps_the_lighter_of_two_solutions_that_lie_apart(order):
    """Each of two undetectable pairs of faults flips the observable, so neither side can be taken alone."""
    checks = [[1, 1, 0, 0], [0, 0, 1, 1]]
    tables = new_tables(qc.FaultModel(checks, [[1, 0, 1, 0]], [0.1, 0.1, 0.001, 0.001]))
    pool = new_pool(2, 4)
    for solution in ([], *([2 * pair, 2 * pair + 1] for pair in order)):
        flip(tables.faults, pool, -1, np.array(solution, np.uint32), NEW)
        admit(tables.faults, pool)
    assert sorted(pool.faults[1, : pool.sizes[1]]) == [0, 1]
