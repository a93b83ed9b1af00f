"""Fault models and the direct simulator, against closed forms."""

import itertools
import math
import re
from pathlib import Path

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_coherence import Monitor
from qeccat_core import testing
from qeccat_core.jobs.memory.direct import DirectSimulator
from qeccat_window import Window


def close(count, shots, p):
    return abs(count - shots * p) <= 4.5 * math.sqrt(shots * p * (1 - p))


@attrs.frozen
class OnData:
    channel: tuple

    def channels(self, level):
        return qc.Channels(data=qc.PauliChannel(*self.channel))


def bare_qubit(channel, **settings):
    code = qc.StabilizerCode.css(np.zeros((0, 1)))
    return DirectSimulator().prepare(
        qc.Memory(code=code, noise=OnData(channel), level="code-capacity", **settings)
    )


def test_identical_faults_merge_and_those_with_other_observables_do_not():
    merged = qc.FaultModel([[1, 1, 1, 0, 1]], [[0, 1, 0, 0, 1]], [0.1, 0.002, 0.2, 0.3, 0]).merged()
    assert merged.priors == pytest.approx([0.26, 0.002])
    assert merged.observables.toarray().tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("observables", "priors", "message"),
    [
        ([[1]], 0.1, "observables has 1"),
        ([[1, 0]], [0.1], "there are 2 faults"),
        ([[1, 0]], [0.1, 1.5], "fault 1 is 1.5"),
        ([[1, 0]], [math.nan, 0.1], "fault 0 is nan"),
    ],
)
def test_a_malformed_model_is_refused(observables, priors, message):
    with pytest.raises(qc.InputError, match=message):
        qc.FaultModel([[1, 1]], observables, priors)


def test_faults_are_sampled_at_their_priors_and_independently():
    priors = [0, 1e-300, 1e-3, 0.3, 0.9, 1]
    detections, flips = qc.FaultModel(np.eye(6), [[0, 0, 0, 1, 1, 0]], priors).sample(200_000, seed=1)
    assert all(close(count, 200_000, p) for count, p in zip(detections.sum(axis=0), priors, strict=True))
    assert close(flips.sum(), 200_000, 0.3 * 0.1 + 0.7 * 0.9)


def test_paulis_exclude_each_other():
    problem = bare_qubit((0.05, 0.05, 0.05), basis="z")
    assert problem.faults.priors == pytest.approx([0.1])
    assert close(problem.sample(400_000, 2)[1].sum(), 400_000, 0.1)


@pytest.mark.parametrize("channel", [(0.05, 0.05, 0.05), (0.02, 0.1, 0.12), (3e-19, 3e-19, 0.0095)])
def test_the_joint_model_has_the_distribution_of_the_exclusive_channel(channel):
    faults = bare_qubit(channel).faults
    chances = dict.fromkeys([(0, 0), (0, 1), (1, 1), (1, 0)], 0.0)  # I, X, Y, Z by the logicals they flip
    for chosen in itertools.product([0, 1], repeat=faults.num_faults):
        flips = tuple(faults.observables.toarray() @ chosen % 2)
        chances[flips] += np.prod(np.where(chosen, faults.priors, 1 - faults.priors))
    assert list(chances.values())[1:] == pytest.approx(channel, rel=1e-9, abs=0)


def test_an_undetectable_fault_counts_as_a_failure():
    problem = qc.Problem(qc.FaultModel([[1, 0]], [[1, 1]], [0.2, 0.03]))
    detections, flips = problem.sample(100_000, 3)
    assert close(
        (problem.compile(testing.BruteForceDecoder()).decode(detections) != flips).sum(), 100_000, 0.03
    )


def test_a_twisted_code_gets_each_qubit_its_own_prior():
    code = testing.small_codes()["twisted"]
    memory = qc.Memory(code=code, noise=OnData((0, 0, 0.1)), level="code-capacity")
    x_side, z_side = (sector.faults for sector in DirectSimulator().prepare(memory).sectors)
    # Each block of Shor's code has two plain qubits, whose phase flips act alike, and one twisted one.
    assert sorted([x_side.priors.tolist(), z_side.priors.tolist()]) == [[0.1] * 3, pytest.approx([0.18] * 3)]


def test_the_direct_simulator_conforms():
    testing.check_simulator(DirectSimulator())


def test_one_rule_says_which_coordinate_is_the_round():
    assert qc.detector_rounds([(9, 1), (9, 0, 2), (0, 0, 2, 7), (0, 0, 5.5, 1)]).tolist() == [0, 1, 1, 2]
    assert qc.detector_rounds([(0, 1), (0, 0)]) is None and qc.detector_rounds([(0, 1), (2,)]) is None
    with pytest.raises(qc.InputError, match=re.escape(qc.ROUND_RULE)):
        Monitor(qc.FaultModel([[1]], [[1]], 0.1))
    pages = [
        Path(__file__).parents[1] / "docs/how-to" / f"{name}.md"
        for name in ("run-a-stim-circuit", "monitor-a-stream")
    ]
    for text in [qc.detector_rounds.__doc__, Window.__doc__, *(page.read_text() for page in pages)]:
        assert qc.ROUND_RULE[1:] in " ".join(text.replace("`", "").split())
