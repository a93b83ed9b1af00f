from pathlib import Path

import numpy as np
import pymatching
import pytest

import qeccat_core as qc
from qeccat_stim import Frame, Tableau

SMALL = """\
# Un qubit répété {
X_ERROR[a # tag](0.1) 0 1 2
M 0 1 2
DETECTOR rec[-1] rec[-2]
DETECTOR rec[-2] rec[-3]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
MAJORITY = 3 * 0.1**2 * 0.9 + 0.1**3


@pytest.fixture
def save(tmp_path):
    def write(content, name="given.stim"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else str(content).encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "name, files",
    [
        ("frame", {"circuit": "given.stim"}),
        ("tableau", {"circuit": "given.stim"}),
        ("frame", {"circuit": "given.dem"}),
        ("frame", {"dem": "given.dem"}),
        ("frame", {"circuit": "given.stim", "dem": "given.dem"}),
    ],
    ids=str,
)
def test_a_file_fails_as_often_as_with_stim_and_pymatching(name, files, generated, save, run):
    circuit = generated(p=0.01)
    dem = circuit.detector_error_model(decompose_errors=True)
    save(circuit), save(dem, "given.dem")
    detections, flips = circuit.compile_detector_sampler(seed=1).sample(100_000, separate_observables=True)
    expected = np.mean(pymatching.Matching(dem).decode_batch(detections) != flips)
    (point,) = run(simulator={"name": name, **files}, memory={"max_shots": 10_000, "rounds": 3})
    assert point["failure_rate"] == pytest.approx(expected, abs=4 * (expected / 10_000) ** 0.5)
    assert point["per_cycle_per_logical"] < point["failure_rate"] / 2


def test_belief_propagation_gets_each_whole_fault_once(generated, save):
    circuit = generated()
    faults = Frame(circuit=save(circuit)).prepare(None).faults
    whole = [error.args_copy()[0] for error in circuit.detector_error_model() if error.type == "error"]
    assert sorted(faults.priors) == pytest.approx(sorted(whole))
    assert np.bincount(faults.times).tolist() == [4, 8, 8, 4]


def test_a_circuit_that_does_not_split_goes_to_bp_osd_alone(save, run):
    save("E(0.1) X0 X1 X2\nM 0 1 2\n" + "DETECTOR rec[-1]\n" * 3 + "OBSERVABLE_INCLUDE(0) rec[-1]")
    tables = {"simulator": {"name": "frame", "circuit": "given.stim"}, "memory": {"max_shots": 100}}
    with pytest.raises(qc.InputError, match='3 detectors.*"bp-osd"'):
        run(**tables)
    assert run(**tables, decoder={"name": "bp-osd"})[0]["failures"] == 0


def test_a_model_beside_a_circuit_decodes_but_is_not_sampled(save, run):
    save(SMALL), save("error(0.001) D0 L0\nerror(0.4) D0 D1\nerror(0.4) D1", "wrong.dem")
    (point,) = run(simulator={"name": "frame", "circuit": "given.stim", "dem": "wrong.dem"}, memory={})
    assert point["failure_rate"] == pytest.approx(0.1, abs=0.012)  # it never blames the observable's qubit


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.replace("\n", "\r\n").encode("utf-16"),
        SMALL.replace("\n", "\r").encode("cp1252"),
        SMALL.replace(" ", "\u00a0").replace("-", "\u2212"),
        SMALL.lower().replace(" ", "\t").replace("\n", "  \n\n  ").rstrip(),
    ],
    ids=["bom", "utf-16", "code page", "pasted", "typed"],
)
def test_files_as_people_save_them(content, save):
    faults = Frame(circuit=save(content)).prepare(None).faults
    assert faults.priors.tolist() == [0.1] * 3 and (faults.checks.nnz, faults.observables.nnz) == (4, 1)


def test_an_edited_file_is_not_resumed(save, run):
    tables = {"simulator": {"name": "frame", "circuit": "given.stim"}, "memory": {}}
    save(SMALL)
    assert run(**tables)[0]["failure_rate"] == pytest.approx(MAJORITY, abs=0.007)
    save(SMALL.replace("0.1", "0"))
    (point,) = run(**tables)
    assert point["failures"] == 0 and "the error model is empty" in str(point["warnings"])


def test_tiny_noise_in_a_file_reaches_the_model(save):
    faults = (
        Frame(circuit=save(SMALL.replace("X_ERROR", "depolarize1").replace("0.1", "3e-19")))
        .prepare(None)
        .faults
    )
    assert faults.priors == pytest.approx([2e-19] * 3, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "content, message",
    [
        ("# nothing\n", "no instructions"),
        ("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "no observable"),
        ("error(0.1) D0", "no observable"),
        ("H 0\n" + SMALL, r"non-deterministic \(D1\)"),
        ("H 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]", r"non-deterministic \(L0\)"),
        (SMALL + "REPEAT 2 {\nT 0\n}", 'line 8, "T 0": Gate not found'),
        (SMALL.replace("0.1", "0,1"), "line 2"),
        (SMALL.replace("0.1", "1.5"), "line 2"),
        (SMALL + "H ０", "line 7.*not ASCII"),
        (SMALL + "REPEAT 2 {\nH 0", "Unterminated"),
        (SMALL + "DETECTOR rec[-9]", "before the beginning"),
        ("error(0.1) D0 L0\nerror(2) D1", "line 2"),
        (SMALL + "REPEAT 1000000000000 {\nM 0\n}", "REPEAT unrolled"),
        (SMALL + "REPEAT 1000000000000 {\n}", "REPEAT unrolled"),
        (SMALL + "REPEAT 4294967296 {\n" * 2 + "M 0\n}\n}", "REPEAT unrolled"),
        (SMALL + "REPEAT 1 {\n" * 100_000, "nested"),
        (SMALL + "H 16000000", "qubits"),
        (SMALL + "OBSERVABLE_INCLUDE(4000000000) rec[-1]", "observables"),
        ("error(0.1) D99999999999 L0", "detectors"),
        ("error(0.1) D0 L999999999", "observables"),
        ("error(0.1) D0 L0\nshift_detectors 99999999999\nerror(0.1) D0", "detectors"),
        (f"repeat 32 {{\nshift_detectors {1 << 59}\n}}\nerror(0.1) D0 L0", "detectors"),
        ("error(0.1) D0 L0\ndetector(1, 2) D0 D1", "line 2.*takes 1 target"),
        ("repeat 99999999999 {\nerror(0.1) D0 L0\n}", "REPEAT unrolled"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_bad_file_is_refused_by_name(content, message, save):
    with pytest.raises(qc.InputError, match=f"given.stim: .*{message}"):
        Frame(circuit=save(content)).prepare(None)


def test_files_that_do_not_fit_their_settings(save):
    circuit, dem = save(SMALL), save("error(0.1) D0 L0", "other.dem")
    for simulator, message in [
        (Frame(dem=circuit), "give it as `circuit`"),
        (Frame(circuit=dem, dem=dem), "both error models"),
        (Frame(circuit=circuit, dem=dem), "2 detectors.*must agree"),
        (Frame(circuit=Path(circuit).parent), "cannot be read"),
        (Tableau(circuit=dem), 'use "frame"'),
        (Tableau(circuit=save(SMALL + "H 20000", "wide.stim")), "qubits in a tableau"),
        (Tableau(circuit=save(SMALL + "OBSERVABLE_INCLUDE(1) Z0", "pauli.stim")), "Pauli target"),
    ]:
        with pytest.raises(qc.InputError, match=message):
            simulator.prepare(None)
