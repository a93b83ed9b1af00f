"""Noise added to a circuit, against circuits written out by hand and the built-in memories."""

import pickle
from pathlib import Path

import pytest
import stim

import qeccat_core as qc
from qeccat_stim import Frame, add_noise, circuit_problem, export, memory_circuit

DEPOLARIZING = {"name": "depolarizing", "p": 0.1, "idle": 0.375, "one_qubit": 0.1875, "two_qubit": 0.46875}
PHASE_FLIP, CAT = {"name": "phase-flip", "p": 0.375}, {"name": "cat", "kappa_ratio": 1e-3}


def noisy(text, table):
    return add_noise(stim.Circuit(text.replace(";", "\n")), qc.configure("noise", table).component)


def effects(circuit):
    faults = circuit_problem(circuit).faults
    columns = qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()
    return dict(zip(map(tuple, columns), faults.priors, strict=True))


@pytest.mark.parametrize(
    "table, text, expected",
    [
        (DEPOLARIZING, "RX 0; MR !0", "RX 0; Z_ERROR(0.1) 0; MR(0.1) !0; X_ERROR(0.1) 0"),
        (DEPOLARIZING, "M(0.2) 0; MPAD 1; X_ERROR(0.2) 0", "M(0.26) 0; MPAD 1; X_ERROR(0.2) 0"),
        (DEPOLARIZING, "CX 0 1 1 2", "CX 0 1; DEPOLARIZE2(0.46875) 0 1; CX 1 2; DEPOLARIZE2(0.46875) 1 2"),
        (DEPOLARIZING, "H 0 0", "H 0; DEPOLARIZE1(0.1875) 0; H 0; DEPOLARIZE1(0.1875) 0"),
        (DEPOLARIZING, "CX sweep[0] 1; I 1", "CX sweep[0] 1; I 1; DEPOLARIZE1(0.375) 1"),
        (
            DEPOLARIZING,
            "H[noiseless] 0; TICK; MPP[end, noiseless] X0*X7; TICK; TICK[noiseless]",
            "H[noiseless] 0; DEPOLARIZE1(0.375) 7; TICK; MPP[end, noiseless] X0*X7; TICK; TICK[noiseless]",
        ),
        (DEPOLARIZING, "REPEAT[noiseless] 2 {; REPEAT 1 {; H 0; TICK; TICK; }; }", "H 0; TICK; TICK; " * 2),
        (PHASE_FLIP, "R 0; RX 1; M 0; MX 1", "R 0; RX 1; Z_ERROR(0.375) 1; M 0; MX(0.375) 1"),
        (PHASE_FLIP, "S 0; SQRT_X 0", "S 0; Z_ERROR(0.375) 0; SQRT_X 0; DEPOLARIZE1(0.375) 0"),
        (PHASE_FLIP | {"measure": 0.1}, "R 0; M 0", "R 0; M(0.1) 0"),
        (PHASE_FLIP | {"uniform": True}, "H 0; M 0", "H 0; Z_ERROR(0.375) 0; M(0.375) 0"),
        (PHASE_FLIP | {"name": "bit-flip"}, "SQRT_X 0; MX 0", "SQRT_X 0; X_ERROR(0.375) 0; MX 0"),
        (PHASE_FLIP | {"name": "biased", "bias": 0.5}, "M 0; MX 0", "M(0.375) 0; MX(0.375) 0"),
    ],
)
def test_each_operation_gets_its_noise(table, text, expected):
    assert noisy(text, table).approx_equals(stim.Circuit(expected.replace(";", "\n")), atol=1e-12)


def test_a_control_keeps_its_noise_whichever_way_the_gate_is_written():
    ends = "RX[noiseless] 0 1; {}; MX[noiseless] 0 1; DETECTOR rec[-1]; DETECTOR rec[-2]"
    assert effects(noisy(ends.format("XCZ 1 0"), CAT)) == pytest.approx(
        effects(noisy(ends.format("CX 0 1"), CAT))
    )


@pytest.mark.parametrize(
    "table, text, message",
    [
        (CAT, "H 0", "H turns phase flips into bit flips"),
        (CAT, "REPEAT 2 {; XCX 0 1; }", "XCX turns phase flips"),
        (CAT, "SWAP 0 1", "no rule for SWAP"),
        (CAT, "MY 0", "no rule for MY"),
        (DEPOLARIZING, "MPP X0*X1", r"no rule for MPP.*MPP\[noiseless\]"),
        (DEPOLARIZING, "MZZ 0 1", "no rule for MZZ"),
        (DEPOLARIZING, "REPEAT 1000000000000 {; H 0; }", "REPEAT unrolled"),
        (DEPOLARIZING, f"R {' '.join(map(str, range(5000)))}; REPEAT 9999 {{; TICK; }}", "idle steps"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_the_model_cannot_do_is_named(table, text, message):
    with pytest.raises(qc.InputError, match=message):
        noisy(text, table)


@pytest.mark.parametrize(
    "code, table, pauses_written",
    [
        ("surface", {"name": "depolarizing", "p": 0.001, "idle": 0.002, "measure": 0.003}, True),
        ("xzzx", {"name": "biased", "p": 0.001, "uniform": True}, True),
        ("repetition", {"name": "phase-flip", "p": 0.001}, True),
        ("repetition", CAT, True),
        ("repetition", CAT, False),
    ],
)
def test_a_memory_stripped_of_its_noise_gets_the_same_back(code, table, pauses_written):
    noise = qc.configure("noise", table).component
    settings = {"code": qc.create("code", code, distance=3), "level": "circuit", "basis": "x", "rounds": 3}
    reference = memory_circuit(qc.Memory(noise=noise, **settings))
    plain = qc.Memory(noise=noise if pauses_written else qc.create("noise", "phase-flip", p=0), **settings)
    text = str(memory_circuit(plain).without_noise())
    text = text.replace("MPP", "MPP[noiseless]").replace("TICK", "TICK[noiseless]", 1)
    assert effects(noisy(text, table)) == pytest.approx(effects(reference), rel=1e-9, abs=0)


def test_a_problem_pickles_with_every_digit():
    circuit = stim.Circuit("X_ERROR[a](0.123456789) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    problem = pickle.loads(pickle.dumps(circuit_problem(circuit)))
    assert problem.faults.priors.tolist() == [0.123456789]
    assert problem._sampler.circuit == circuit.without_tags()


@pytest.mark.parametrize("name", ["frame", "tableau"])
def test_a_run_and_its_export_have_the_noise(name, run):
    Path("a.stim").write_text(
        "RX[noiseless] 0 1 2\nMX 0 1 2\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\n"
        "OBSERVABLE_INCLUDE(0) rec[-1]"
    )
    tables = {"simulator": {"name": name, "circuit": "a.stim"}, "noise": {"name": "phase-flip"}}
    tables["memory"] = {"sweep": {"noise.p": [0.1, 0.2000000001]}}
    points = run(**tables)
    assert [point["failure_rate"] for point in points] == pytest.approx([0.028, 0.104], rel=0.25)
    assert "no TICK" in str(points[0]["warnings"])
    paths = export(tables, "to")
    assert paths[2].name == "i=2,noise=phase-flip,p=0.2000000001.stim"
    assert Frame(circuit=paths[2]).prepare(None).faults.priors.tolist() == [0.2000000001] * 3


def test_an_error_model_takes_no_noise(tmp_path):
    (tmp_path / "a.dem").write_text("error(0.1) D0 L0")
    with pytest.raises(qc.InputError, match="cannot be added to an error model"):
        Frame(dem=tmp_path / "a.dem").prepare_noisy(qc.create("noise", "phase-flip", p=0.1))
