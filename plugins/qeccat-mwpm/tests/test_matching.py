import numpy as np

import qeccat_core as qc
from qeccat_core.testing import BruteForceDecoder
from qeccat_mwpm import Matching, qeccat_propose_decoder


def test_it_finds_the_likeliest_faults_as_brute_force_does():
    rng = np.random.default_rng(1)
    for seed in range(40):
        supports = [rng.choice(9, rng.choice([1, 2], p=[0.15, 0.85]), replace=False) for _ in range(22)]
        priors = rng.random(22) ** 3
        faults = qc.FaultModel(qc.BinaryMatrix.from_supports(supports, 9).T, np.eye(22), priors)
        detections = faults.sample(30, seed)[0]
        best = BruteForceDecoder().compile(faults).correct(detections)
        compiled, weights = Matching().compile(faults), np.log((1 - priors) / priors)
        for chosen in (compiled.correct(detections), compiled.decode(detections)):
            assert np.array_equal(faults.checks.apply(chosen), detections)
            assert np.allclose(chosen @ weights, best @ weights, rtol=0, atol=1e-3)


def test_passing_over_quiet_shots_changes_no_answer():
    faults = qc.FaultModel(np.eye(6, 7) + np.eye(6, 7, 1), np.eye(7), 0.01)
    compiled, (detections, flips) = Matching().compile(faults), faults.sample(3000, 1)
    assert flips.any() and np.array_equal(compiled.decode(detections), flips)
    assert not compiled.decode(0 * detections).any()


def test_it_is_proposed_for_graphs_alone():
    assert qeccat_propose_decoder(qc.FaultModel([[1, 1], [0, 1]], [[1, 0]], 0.1)).table == {"name": "mwpm"}
    wide = qc.FaultModel([[1, 0, 1], [1, 0, 1], [0, 1, 1]], [[0, 0, 0]], 0.1)
    assert qeccat_propose_decoder(wide) is None and qeccat_propose_decoder(qc.with_pieces(wide)) is None
