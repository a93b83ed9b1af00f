import pytest

import qeccat_core as qc
from qeccat_factory_y import YState
from qeccat_magic import Conditions


def task_of(p, **settings):
    noise = qc.configure("noise", {"name": "phase-flip", "p": p})
    return YState(**settings).trial(Conditions(noise=noise)).requests[0].task


@pytest.mark.parametrize(
    "color, distance, rounds, qubits", [(3, 9, 1, 30), (5, 13, 4, 62), (7, 19, 2, 110), (9, 19, 1, 158)]
)
def test_the_authors_sizes_give_a_y_eigenstate(color, distance, rounds, qubits):
    circuit = YState(color_distance=color, distance=distance, rounds=rounds).circuit(
        qc.create("noise", "phase-flip", p=0.01)
    )
    assert circuit.num_qubits == qubits
    # Stim refuses a detector or an observable that is random, and the last observable holds the logical Y.
    assert (
        circuit.detector_error_model(approximate_disjoint_errors=True).num_observables
        == 3 * color**2 // 8 + 1
    )
    for layer in str(circuit.without_noise()).split("TICK")[:-1]:
        used = [word for word in layer.split() if word.isdigit()]
        assert len(used) == len(set(used))


@pytest.mark.parametrize("color, distance, acceptance", [(3, 9, 0.6117), (5, 13, 0.2695)])
def test_the_published_acceptance(color, distance, acceptance):
    shots, discards, _ = task_of(0.01, color_distance=color, distance=distance).count(100_000, 1)
    assert 1 - discards / shots == pytest.approx(acceptance, abs=0.008)


@pytest.mark.parametrize("p, error", [(0.01, 8.9e-4), (0.001, 8.4e-7)])
def test_the_published_error(p, error):
    task = task_of(p)
    found = [task.run(qc.Batch(str(at), {})) for at in range(2)]
    assert sum(each["wrong"] / each["kept"] for each in found) / 2 == pytest.approx(error, rel=0.4)
