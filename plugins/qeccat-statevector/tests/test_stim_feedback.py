"""Feedback on Stim's simulators, against the state vector and against a memory decoded afterwards."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_statevector import BeyondPauli, feedback, stabilizers
from qeccat_statevector.gates import pauli
from qeccat_statevector.registers import Fixes
from qeccat_statevector.stored import magic_amplitudes, pauli_fidelity

MWPM = qc.create("decoder", "mwpm")
NOISE = qc.create("noise", "biased", p=0.006, bias=2)


def surface(distance):
    return qc.create("code", "surface", distance=distance)


def agree(first, runs, second, other_runs):
    """Two shares, within four standard deviations."""
    p = (first * runs + second * other_runs) / (runs + other_runs)
    return abs(first - second) < 4 * (p * (1 - p) * (1 / runs + 1 / other_runs)) ** 0.5


def test_stim_agrees_with_the_state_vector():
    def shares(simulator, runs):
        settings = dict(cycles=9, every=9, runs=runs, state=[0.6, 0.8j], simulator=simulator)
        (last,) = feedback(surface(3), NOISE, MWPM, **settings)
        assert last.simulator == simulator
        return last.x_errors / runs, last.z_errors / runs, last.fidelity, last.cut_check.passed_runs / runs

    exact = shares("state-vector", 800)
    for simulator in ("tableau", "frame"):
        for ours, theirs in zip(shares(simulator, 3000), exact, strict=True):
            assert agree(ours, 3000, theirs, 800)


@pytest.mark.parametrize(
    "code, level, noise, simulator",
    [
        (surface(5), "circuit", NOISE, "auto"),
        (surface(7), "circuit", qc.create("noise", "depolarizing", p=0.005), "frame"),
        (qc.create("code", "xzzx", distance=5), "circuit", NOISE, "frame"),
        (
            qc.create("code", "toric", distance=4),
            "phenomenological",
            qc.create("noise", "depolarizing", p=0.02),
            "auto",
        ),
    ],
)
def test_errors_are_those_of_the_memory(code, level, noise, simulator):
    runs, rounds = 1500, 3 * code.distance
    (last,) = feedback(
        code, noise, MWPM, cycles=rounds, every=rounds, runs=runs, level=level, simulator=simulator
    )
    problem = qc.create("simulator", "frame").prepare(
        qc.Memory(code=code, noise=noise, level=level, rounds=rounds)
    )
    detections, flips = problem.sample(3000, 1)
    z, x = (
        half.any(axis=1).mean() for half in np.hsplit(problem.compile(MWPM).decode(detections) != flips, 2)
    )
    assert last.simulator == simulator.replace("auto", "tableau") and z > 0.03
    assert agree(last.x_errors / runs, runs, x, 3000) and agree(last.z_errors / runs, runs, z, 3000)


@pytest.mark.parametrize("kind", [stabilizers.Tableaus, stabilizers.Frames])
def test_a_correction_acts_on_the_state_and_a_readout_does_not(kind):
    code = surface(5)
    register = kind(
        qc.Memory(code=code, noise=qc.create("noise", "depolarizing", p=0), level="circuit"), 2, 0
    )
    x = code.logical_x.x.toarray()
    z = np.eye(1, code.n, 12, dtype=np.uint8)
    register.copy().apply(Fixes(np.array([0]), x, z))
    register.apply(Fixes(np.array([1]), x, z))
    fired = register.noisy_round() ^ register.signs
    assert not fired[0].any() and np.array_equal(fired[1], code.checks.x.toarray()[:, 12])
    register.apply(Fixes(np.array([1]), 0 * x, z))
    assert register.logical_flips().tolist() == [[0, 0], [0, 1]]


def test_the_fidelity_of_a_logical_pauli():
    random = np.random.default_rng(0).standard_normal(8).view(complex)
    for letters in (first + second for first in "IXYZ" for second in "IXYZ"):
        x, z = (np.array([[letter in part for letter in letters[::-1]]], np.uint8) for part in ("XY", "ZY"))
        for given, state in ((random, random), (None, magic_amplitudes(2))):
            expected = abs(np.vdot(state, pauli(letters) @ state) / np.vdot(state, state)) ** 2
            assert pauli_fidelity(given, x, z) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("simulator, words", [("auto", "or Pauli noise"), ("tableau", "Pauli noise only")])
def test_other_noise_is_never_passed_to_stim(simulator, words):
    with pytest.raises(qc.InputError, match=words):
        feedback(surface(5), BeyondPauli(rotation=0.01), MWPM, cycles=1, simulator=simulator)


def test_the_job_names_its_simulator_and_reports_the_check(tmp_path, capsys):
    tables = {"code": {"name": "surface", "distance": 5}, "noise": {"name": "depolarizing", "p": 0.002}}
    tables |= {"decoder": {"name": "mwpm"}, "feedback": {"cycles": 20, "every": 20}}
    tables |= {"plot": {"enabled": False}} if "plot" in qc.registry().components("job") else {}
    (entry,) = qc.run(tables, out=tmp_path, show=True).feedback
    assert entry.simulator == "tableau" and entry.cut_check.min_cut == {"x": 3, "z": 3}
    assert (
        sum(entry.cut_check.cuts.values())
        == entry.readouts[0].cut_checked
        == entry.readouts[0].corrections
        > 0
    )
    output = capsys.readouterr().out
    assert "Stim's tableau" in output and "Minimum-cut check:" in output
