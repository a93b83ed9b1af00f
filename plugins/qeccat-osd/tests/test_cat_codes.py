"""Failure rates against the `ldpc` package and a published figure, and memory."""

import tracemalloc

import ldpc
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_osd import BPOSD

FAST = {
    "schedule": "layered",
    "posteriors": "mean",
    "scaling": 0.8,
    "max_iterations": 12,
    "osd_method": "descent",
}


def circuit(distance, kappa_ratio):
    code = qc.create("code", "ldpc-cat", distance=distance)
    noise = qc.create("noise", "cat", mean_photons=11, kappa_ratio=kappa_ratio)
    memory = qc.Memory(code=code, noise=noise, level="circuit", basis="x", rounds=distance)
    return qc.create("simulator", "frame").prepare(memory).faults


def code_capacity(p):
    code = qc.create("code", "ldpc-cat", distance=22)
    return qc.FaultModel(code.checks.x, code.logical_x.x, p)


@pytest.mark.parametrize(
    ("build", "shots", "order"),
    [
        (lambda: circuit(5, 2e-4), 200, 0),
        (lambda: circuit(5, 2e-4), 150, 10),
        (lambda: code_capacity(0.14), 1000, 5),
    ],
)
def test_failures_agree_with_ldpc_on_the_same_shots(build, shots, order):
    faults = build()
    detections, flips = faults.sample(shots, seed=1)
    chosen = BPOSD(osd_order=order).compile(faults).correct(detections)
    assert (faults.checks.apply(chosen) == detections).all()
    peer = ldpc.BpOsdDecoder(
        faults.checks.toarray(),
        error_channel=list(faults.priors),
        bp_method="minimum_sum",
        ms_scaling_factor=0.625,
        max_iter=100,
        osd_method="osd_cs" if order else "osd0",
        osd_order=order,
    )
    ours, theirs = (
        (faults.observables.apply(corrections) != flips).any(axis=1)
        for corrections in (chosen, [peer.decode(shot) for shot in detections])
    )
    disagreements = np.sum(ours != theirs)
    assert disagreements < theirs.sum()
    assert abs(int(ours.sum()) - int(theirs.sum())) <= 3 * np.sqrt(disagreements)  # McNemar's test


def test_the_published_rate_and_the_documented_choices():
    faults = circuit(12, 3.669e-4)
    detections, flips = faults.sample(600, seed=2)
    published, fast, accurate = (
        (BPOSD(**settings).compile(faults).decode(detections) != flips).any(axis=1).mean()
        for settings in ({"osd_order": 60}, FAST, FAST | {"ensemble": 8})
    )
    assert 0.328 / 1.4 < published < 0.328 * 1.4  # Ruiz et al., arXiv:2401.09541, Fig. 3
    assert accurate < fast < published


def test_memory_grows_neither_with_the_shots_nor_with_dropped_decoders():
    faults = circuit(5, 2e-4)
    settings = BPOSD(max_iterations=1, osd_order=0)
    detections, _ = faults.sample(12_000, seed=3)
    settings.compile(faults).decode(detections[:16])
    tracemalloc.start()
    try:
        peaks = []
        for shots in (3000, 12_000):
            tracemalloc.reset_peak()
            settings.compile(faults).decode(detections[:shots])
            peaks.append(tracemalloc.get_traced_memory()[1])
        for _ in range(100):
            settings.compile(faults).decode(detections[:1])
        left = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert (peaks[1] - peaks[0]) / 9000 < faults.num_observables + 32  # the answer, and a few indices
    assert left < 200_000


def test_the_fast_choice_corrects_two_nearby_faults_at_distance_five():
    faults = circuit(5, 1e-5)
    decoder = BPOSD(**FAST).compile(faults)
    detectors, observables = faults.checks.T.toarray(), faults.observables.T.toarray()
    near = detectors.astype(np.float32) @ detectors.T > 0
    near = near.astype(np.float32) @ near > 0  # at most one fault lies between them
    a, b = np.nonzero(np.triu(near))
    assert (decoder.decode(detectors[a] ^ detectors[b]) == observables[a] ^ observables[b]).all()


def test_confidence_predicts_the_failures_of_a_circuit():
    """With one observable the next class is the only other, so the odds give the chance of failing."""
    whole = circuit(5, 4e-4)
    faults = qc.FaultModel(whole.checks, whole.observables.take_rows([0]), whole.priors)
    detections, flips = faults.sample(800, seed=2)
    predicted, odds = BPOSD(preset="fast").compile(faults).assess(detections)
    failed, bins = (predicted != flips).any(axis=1), np.digitize(odds, [1, 3, 5])
    for each in range(4):
        expected = (1 / (1 + np.exp(odds[bins == each]))).sum()
        assert abs(failed[bins == each].sum() - expected) <= 3 * expected**0.5 + 1
    assert failed[odds < 1].sum() > 10


def test_confidence_finds_a_rival_on_which_bp_never_converges():
    """Nearly half of a lightest logical operator has its other half as a rival, which bounds the odds."""
    p, rng = 0.05, np.random.default_rng(0)
    faults, operators = code_capacity(p), qc.create("code", "ldpc-cat", distance=22).logical_z.z.toarray()
    assert (operators.sum(axis=1) == 22).all()
    errors = np.zeros((300, faults.num_faults), np.uint8)
    for error in errors:
        error[rng.choice(np.flatnonzero(rng.choice(operators)), 10, replace=False)] = 1
    predicted, odds = BPOSD(preset="fast").compile(faults).assess(faults.checks.apply(errors))
    right = (predicted == faults.observables.apply(errors)).all(axis=1)
    assert (odds > np.where(right, 12 - 10, 0) * np.log((1 - p) / p) + 1).mean() <= 0.01
