import json
from pathlib import Path

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing import small_codes
from qeccat_statevector import BeyondPauli, feedback
from qeccat_statevector.machine import Machine
from qeccat_statevector.program import Op, Program
from qeccat_statevector.rounds import noisy_round
from qeccat_window import Window

SURFACE = qc.create("code", "surface", distance=3)
MWPM = qc.create("decoder", "mwpm")


def depolarizing(p):
    return qc.create("noise", "depolarizing", p=p)


def test_a_non_stabilizer_state_survives_a_thousand_quiet_cycles():
    *_, last = feedback(SURFACE, depolarizing(0), MWPM, cycles=1000, state=[0.6, 0.8 * np.exp(0.7j)])
    assert (last.cycle, last.x_errors, last.z_errors, last.corrections) == (1000, 0, 0, 0)
    assert last.fidelity == pytest.approx(1, abs=1e-12)


def single_faults(instructions):
    """The round with no noise, and then with each one fault made certain."""
    quiet = [
        each._replace(numbers=[0, *each.numbers[1:]] if each.op == Op.RELEASE else np.zeros(15))
        if each.op in (Op.PAULI, Op.RELEASE)
        else each
        for each in instructions
    ]
    yield quiet
    for at, each in enumerate(instructions):
        if each.op == Op.RELEASE:
            yield [*quiet[:at], each._replace(numbers=[1, each.numbers[1]]), *quiet[at + 1 :]]
        for which in np.flatnonzero(np.diff(each.numbers, prepend=0)) if each.op == Op.PAULI else ():
            yield [*quiet[:at], each._replace(numbers=np.arange(15) >= which), *quiet[at + 1 :]]


@pytest.mark.parametrize("decoder", ["mwpm", "union-find", "bp-osd"])
def test_every_single_fault_is_corrected(decoder, monkeypatch):
    """Run r has fault r in its third cycle, which ends the committed part of a window."""
    memory = qc.Memory(code=SURFACE, noise=depolarizing(0.001), level="circuit")
    count, build = len(list(single_faults(noisy_round(memory, 0)))) - 1, Machine.__init__

    def with_faults(machine, *arguments, **settings):
        build(machine, *arguments, **settings)
        quiet, *faulty = (
            Program(p, machine.kept) for p in single_faults(noisy_round(memory, machine.references))
        )
        cycles = iter(range(99))

        def run(states, rng, leaked):
            if next(cycles) != 2:
                return quiet.run(states, rng)
            return np.concatenate([each.run(states[r : r + 1], rng) for r, each in enumerate(faulty)])

        machine.round.run = run

    monkeypatch.setattr(Machine, "__init__", with_faults)
    readouts = list(
        feedback(SURFACE, memory.noise, qc.create("decoder", decoder), cycles=7, every=3, runs=count)
    )
    assert count > 24 * 15 + 16 and readouts[-1].corrections > count / 2
    for readout in readouts:
        assert (readout.x_errors, readout.z_errors) == (0, 0)
        assert readout.fidelity == pytest.approx(1, abs=1e-12)


def test_errors_are_those_of_a_memory_decoded_afterwards():
    noise, runs = qc.create("noise", "biased", p=0.004, bias=2), 500
    (last,) = feedback(SURFACE, noise, MWPM, cycles=20, every=20, runs=runs, state=[1, 0], seed=1)
    problem = qc.create("simulator", "frame").prepare(
        qc.Memory(code=SURFACE, noise=noise, level="circuit", rounds=20)
    )
    detections, flips = problem.sample(20_000, 1)
    z, x = (problem.compile(MWPM).decode(detections) != flips).mean(axis=0)
    assert z > 2 * x
    for errors, p in (last.x_errors, x), (last.z_errors, z):
        assert abs(errors - runs * p) < 4 * (runs * p) ** 0.5
    assert last.fidelity == pytest.approx(1 - last.x_errors / runs)  # |0> feels X errors alone, run for run


@pytest.mark.parametrize(
    "code", [small_codes()["five-qubit"], qc.StabilizerCode.css([[1] * 4] * 2, [[1] * 4])]
)
def test_corrections_return_any_code_to_its_code_space(code):
    """A logical Pauli leaves a word of the basis whole or orthogonal, as the Bell pair beside it shows."""
    window = Window(decoder="bp-osd", commit=2, buffer=2)
    settings = dict(cycles=15, runs=20, every=5, level="phenomenological", state=np.eye(1 << code.k)[-1])
    for readout in feedback(code, depolarizing(0.02), window, **settings):
        assert readout.fidelity == pytest.approx(1 - readout.x_errors / 20)
    assert readout.corrections > 10


def test_an_unseen_rotation_turns_the_stored_state():
    noise = BeyondPauli(rotation=0.01, axis="x")
    settings = dict(cycles=30, level="phenomenological", state=[1, 0])
    for readout in feedback(small_codes()["chain"], noise, MWPM, **settings):
        assert readout.fidelity == pytest.approx(np.cos(3 * 0.01 * readout.cycle / 2) ** 2)


def experiment(**settings):
    tables = {"code": {"name": "surface", "distance": 3}, "noise": {"name": "depolarizing", "p": 0.002}}
    plot = {"plot": {"enabled": False}} if "plot" in qc.registry().components("job") else {}
    return tables | plot | {"decoder": {"name": "mwpm"}, "feedback": {"cycles": 10, "every": 10} | settings}


def test_the_job_keeps_every_key_of_its_first_format(tmp_path):
    (entry,) = qc.run(experiment(state=[0.6, [0, 0.8]]), out=tmp_path, show=True).feedback
    kept = json.loads((Path(__file__).parent / "feedback-1.json").read_text())
    assert entry.format == kept["format"] and set(kept) <= set(entry)
    assert set(kept["readouts"][0]) <= set(entry.readouts[0])
    assert len((tmp_path / "feedback.csv").read_text().splitlines()) == 2


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"state": [1, 0, 0]}, "2 finite amplitudes"),
        ({"state": [0, 0]}, "not all zero"),
        ({"runs": 99_999}, "GiB"),
        ({"runs": 99_999, "simulator": "state-vector"}, "GiB"),
    ],
)
def test_the_job_refuses_before_it_runs(settings, words, tmp_path):
    with pytest.raises(qc.InputError, match=words):
        qc.run(experiment(**settings), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
