import attrs
import numpy as np
import pytest

import qeccat_core as qc
import qeccat_stim
from qeccat_elevator.travel import Travel
from qeccat_operations import circuit_distance

SMALL = {"name": "repetition", "bits": 3}


def memory(basis="both", rounds=1, level="circuit", p_x=1e-5, p_z=1e-3, **code):
    noise = qc.create("noise", "independent", p_x=p_x, p_z=p_z)
    code = qc.create("code", "elevator", **code)
    return qc.Memory(code=code, noise=noise, level=level, basis=basis, rounds=rounds)


def problem(each):
    return qc.create("simulator", "frame").prepare(each)


@pytest.mark.parametrize(
    "code",
    [
        {"distance_z": 3},
        {"distance_z": 2, "outer_code": "hamming"},  # an odd number of sweeps leaves the blocks moved
        {"distance_z": 6, "outer_code": SMALL},
        {"distance_z": 1, "outer_code": SMALL},
    ],
)
def test_without_noise_it_keeps_every_logical_operator_on_the_qubits_that_it_states(code):
    quiet = memory(p_x=0, p_z=0, **code)
    circuit = qeccat_stim.memory_circuit(quiet)
    assert circuit.num_qubits == quiet.code.qubits + quiet.code.k  # with the references
    assert circuit.num_observables == 2 * quiet.code.k
    parities = circuit.compile_m2d_converter(skip_reference_sample=True).convert(
        measurements=circuit.compile_sampler(seed=1).sample(64), append_observables=True
    )
    assert not parities.any()


def test_an_outer_check_sees_a_bit_flip_on_just_its_own_blocks():
    import stim

    quiet = memory("z", p_x=0, p_z=0, distance_z=2)
    text, outer = str(qeccat_stim.memory_circuit(quiet)), quiet.code.z_checks.toarray()
    for qubit in range(0, quiet.code.n, 3):
        circuit = stim.Circuit(text.replace("TICK[noiseless]", f"X_ERROR(1) {qubit}\nTICK", 1))
        (fired,) = circuit.compile_detector_sampler().sample(1)
        assert np.array_equal(fired[:6], outer[:, qubit]) and not fired[6:].any()


def test_transversal_gates_join_only_neighbouring_blocks():
    length, travel = 3, qc.create("code", "elevator", distance_z=3).circuit
    gates = [line.split()[1:] for line in travel.write(96, "x").text.splitlines() if line.startswith("CX")]
    pairs = np.concatenate(gates).astype(int).reshape(-1, 2)
    between_data = pairs[pairs.max(axis=1) < 16 * length]
    assert set(abs(between_data[:, 0] - between_data[:, 1])) == {length}
    assert len(between_data) == length * (3 * 15 * 6 - 24)  # a CNOT and a SWAP together take two layers


@pytest.mark.parametrize(
    ("basis", "code", "expected"),
    [
        ("z", {"distance_z": 2}, 3),
        ("z", {"distance_z": 1, "outer": "15-6-5"}, 5),
        ("x", {"distance_z": 3}, 3),
        ("x", {"distance_z": 5, "outer_code": SMALL}, 5),
    ],
)
def test_the_circuit_keeps_both_distances(basis, code, expected):
    assert circuit_distance(problem(memory(basis, **code)).faults, seconds=120) == (expected, expected)


def test_rounds_are_raised_to_whole_outer_cycles():
    asked = [("x", 1), ("x", 97), ("z", 1), ("both", 300)]
    assert [memory(basis, rounds, distance_z=3).rounds for basis, rounds in asked] == [96, 192, 288, 384]
    assert memory("x", distance_z=17).rounds == 6 * 17
    assert memory("z", 2, "phenomenological", distance_z=3).rounds == 2


def test_both_bases_are_the_two_single_ones():
    both = problem(memory(distance_z=3, outer_code=SMALL))
    detections, _ = both.sample(20_000, 1)
    for basis, sector in zip("xz", both.sectors, strict=True):
        alone = problem(memory(basis, 24, distance_z=3, outer_code=SMALL)).faults
        assert (alone.checks, alone.observables) == (sector.faults.checks, sector.faults.observables)
        seen, expected = (
            detections[:, sector.detectors].sum(),
            20_000 * alone.checks.column_weights @ alone.priors,
        )
        assert abs(seen - expected) < 10 * expected**0.5 + 0.03 * expected


def test_only_the_circuit_level_gets_a_new_identity():
    own = memory(distance_z=3).code
    plain = qc.StabilizerCode(own.checks)
    assert own.digest() != plain.digest() == memory(level="code-capacity", distance_z=3).code.digest()


def test_a_simulator_of_plain_rounds_refuses_it():
    with pytest.raises(qc.InputError, match="its own circuit"):
        qc.create("simulator", "state-vector").prepare(memory(distance_z=2, outer_code=SMALL))


class NobodyWaitsForGates(Travel):
    def write(self, rounds, basis):
        written = super().write(rounds, basis)
        lines = written.text.splitlines()
        for at, line in enumerate(lines):
            if line.startswith("CX") and len(line.split()) == 1 + 2 * self.length:
                lines[at + 1] = "TICK[noiseless]"
        return written._replace(text="\n".join(lines))


def test_bit_flips_agree_with_an_independent_reproduction():
    """philippbogdan/elevator-codes-flagged-bit-flips has 14,570 failures in 320,000 shots of 480 rounds,
    with no idle noise during the transversal gates. The allowance is for its other decoder.
    """
    usual = memory("z", 480, p_x=2e-6, p_z=0, distance_z=15)
    code = attrs.evolve(usual.code, circuit=NobodyWaitsForGates(*attrs.astuple(usual.code.circuit)))
    faults = problem(attrs.evolve(usual, code=code)).faults
    detections, flips = faults.sample(20_000, 1)
    failed = (qc.create("decoder", "bp-osd").compile(faults).decode(detections) != flips).any(axis=1)
    assert failed.mean() == pytest.approx(14_570 / 320_000, rel=0.2)
