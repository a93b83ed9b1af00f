import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.gf2 import BitMatrix
from qeccat_factory_unfolded import Unfolded
from qeccat_factory_unfolded.code import unfolding
from qeccat_magic import Conditions

PAPER = qc.configure("noise", {"name": "phase-flip", "p": 1e-3})
PATTERNS = np.arange(2**15)[:, None] >> np.arange(15) & 1
WEIGHTS = PATTERNS.sum(axis=1)


def distilled(angles):
    """The state vector after one ideal round, in the X basis, where it lies on the 32 codewords. For each row
    of angles: the output's two amplitudes, given that the rotations pass their checks.
    """
    code = unfolding()
    checks = np.array([[q in order for q in range(code.qubits)] for order in code.orders], np.uint8)
    words = (np.arange(32)[:, None] >> np.arange(5) & 1) @ BitMatrix(checks).kernel().toarray() % 2
    amplitudes = np.exp(-0.5j * angles @ (1 - 2 * words[:, code.rotated]).T)
    return np.stack([amplitudes[:, words[:, code.output] == bit].mean(axis=1) for bit in (0, 1)], 1) / 2**0.5


def fates(angle, angles):
    """The chance of being kept, and of being kept but wrong."""
    found, (ideal,) = distilled(angles), distilled(np.full((1, 15), angle))
    kept = np.sum(abs(found) ** 2, axis=1)
    return kept, kept - abs(found @ ideal.conj()) ** 2


def test_the_true_rotations_make_a_t_type_state():
    ((plus, minus),) = distilled(np.full((1, 15), np.pi / 4))
    assert abs(plus) ** 2 == pytest.approx(0.5) and abs(np.angle(minus / plus)) == pytest.approx(np.pi / 4)


def test_the_stand_in_against_the_true_rotations():
    true, clifford = (fates(angle, angle + np.pi * PATTERNS) for angle in (np.pi / 4, np.pi / 2))
    assert np.allclose(true, clifford) and true[1][WEIGHTS <= 3].sum() == pytest.approx(35)
    # A phase flip before a rotation reverses it.
    true, reversed_ = (fates(angle, angle * (1 - 2 * PATTERNS)) for angle in (np.pi / 4, np.pi / 2))
    assert np.allclose(reversed_, clifford)
    assert np.allclose(true[0][WEIGHTS == 1], 0.5) and true[1][WEIGHTS <= 3].sum() == pytest.approx(35 / 8)


@pytest.mark.parametrize("distance, rounds", [(9, 5), (3, 2), (12, 4)])
def test_the_circuit_uses_no_qubit_twice_in_a_step_and_has_the_reed_muller_checks(distance, rounds):
    circuit = Unfolded(distance=distance, check_rounds=rounds).circuit(PAPER.component)
    assert circuit.num_qubits == 35 + 2 * distance
    for layer in str(circuit.without_noise()).split("TICK")[:-1]:
        qubits = [word for word in layer.split() if word.isdigit()]
        assert len(qubits) == len(set(qubits))
    errors = [
        error.targets_copy()
        for error in circuit.detector_error_model(approximate_disjoint_errors=True)
        if error.type == "error"
    ]
    unseen = {sum(1 << t.val for t in targets) for targets in errors if targets[0].is_logical_observable_id()}
    assert len(unseen) == 15 and {effect & 15 for effect in unseen} == set(range(1, 16))


def test_the_published_error():
    """One batch, which scatters by a quarter. The manual has the figure from many."""
    trial = Unfolded().trial(Conditions(noise=PAPER))
    found = trial.requests[0].task.run(qc.Batch("0", {}))
    assert 1.5e-7 < found["wrong"] / found["kept"] < 6e-7
    outcome = qc.Outcome(
        shots=0,
        failures=0,
        failure_rate=None,
        interval=None,
        seconds=0,
        acceptance=found["kept"],
        acceptance_interval=(0, 1),
    )
    performance = trial.finish([outcome])
    assert performance.details["rounds_if_waiting"] == pytest.approx(5.5, abs=0.2)
    assert (performance.qubits, performance.published.error) == (53, 3e-7)


def test_stated_figures_cannot_be_simulated():
    with pytest.raises(qc.InputError, match="finds that by itself"):
        Unfolded(error=1e-9).trial(Conditions(noise=PAPER))
    with pytest.raises(qc.InputError, match="below check_rounds"):
        Unfolded(quiet_rounds=5)
