"""A large model takes several iterations in a pass. `infer` never does, and is the reference."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_bp import BeliefPropagation, CompiledBP
from qeccat_bp.wavefront import plan

DETECTORS, FAULTS = 18_000, 54_000


def long_model(seed):
    """Each fault touches three of 40 neighbouring detectors, or none; the faults are in no order."""
    rng = np.random.default_rng(seed)
    degrees = 3 * (rng.random((FAULTS, 1)) > 0.01)
    fault, offset = np.nonzero(rng.permuted(np.arange(40) < degrees, axis=1))
    detector = fault * (DETECTORS - 39) // FAULTS + offset
    checks = qc.BinaryMatrix.from_entries(detector, rng.permutation(FAULTS)[fault], (DETECTORS, FAULTS))
    return qc.FaultModel(checks, rng.integers(2, size=(3, FAULTS)), rng.uniform(0.01, 0.03, FAULTS))


def mixed_shots(faults, shots):
    """From nearly empty shots to hopeless ones, in no order."""
    rng = np.random.default_rng(1)
    return faults.checks.apply(rng.random((shots, FAULTS)) < 10 ** rng.uniform(-2.5, -1.2, (shots, 1)))


class Recorder(CompiledBP):
    def post_process(self, syndromes, shots, posteriors):
        self.seen.update(zip(shots.tolist(), posteriors.copy(), strict=True))
        return np.zeros(posteriors.shape, np.uint8)


@pytest.mark.parametrize("method", ["min-sum", "product-sum"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("posteriors", ["last", "mean"])
def test_a_pass_of_several_iterations_changes_no_bit(method, schedule, posteriors):
    faults = long_model(0)
    assert plan(faults.checks)[1] > 2
    detections = mixed_shots(faults, 70)
    settings = BeliefPropagation(method=method, schedule=schedule, posteriors=posteriors, max_iterations=37)
    expected = settings.compile(faults).infer(detections)
    assert len(set(expected.iterations[expected.converged].tolist())) > 2

    assert (
        settings.compile(faults).decode(detections) == faults.observables.apply(expected.corrections)
    ).all()
    recorder = Recorder(faults, settings)
    recorder.seen = {}
    assert (recorder.correct(detections) == expected.corrections * expected.converged[:, None]).all()
    assert sorted(recorder.seen) == np.flatnonzero(~expected.converged).tolist() != []
    for shot, seen in recorder.seen.items():
        assert seen.tobytes() == expected.posteriors[shot].tobytes()


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_a_shot_that_converges_within_a_pass_keeps_that_answer(schedule):
    """The shots fire only a small, loopy part, where BP meets a solution and then leaves it again."""
    rng = np.random.default_rng(3)
    knot = qc.BinaryMatrix(rng.permuted(np.arange(16) < np.full((40, 1), 4), axis=1).T)
    long = long_model(0)
    (check, fault), (knot_check, knot_fault) = long.checks.entries(), knot.entries()
    checks = qc.BinaryMatrix.from_entries(
        np.r_[knot_check, 16 + check], np.r_[knot_fault, 40 + fault], (16 + DETECTORS, 40 + FAULTS)
    )
    priors = np.r_[rng.uniform(0.1, 0.3, 40), long.priors]
    faults = qc.FaultModel(checks, np.eye(1, 40 + FAULTS, dtype=int), priors)
    assert plan(checks)[1] > 2
    detections = np.pad(knot.apply(rng.random((200, 40)) < 0.08), [(0, 0), (0, DETECTORS)])
    decoder = BeliefPropagation(schedule=schedule, scaling=1, max_iterations=40).compile(faults)
    expected = decoder.infer(detections)
    assert 10 < expected.converged.sum() < 150
    assert (decoder.correct(detections) == expected.corrections).all()


@pytest.mark.parametrize("moved", [0, 1, 300, DETECTORS])
def test_no_fault_reaches_past_the_next_block(moved):
    rng = np.random.default_rng(moved)
    order = np.arange(DETECTORS)
    order[:moved] = rng.permutation(order[:moved])
    checks = long_model(2).checks.take_rows(np.roll(order, 1) if moved == 1 else order)
    (starts, filed, listed), depth = plan(checks)
    assert (depth > 1) == (moved in (0, 300))
    assert sorted(listed) == list(range(FAULTS))
    home = np.repeat(np.arange(len(starts) - 1), np.diff(filed))[np.argsort(listed)]
    check, fault = checks.entries()
    assert set((np.searchsorted(starts, check, side="right") - 1 - home[fault]).tolist()) <= {0, 1}
