"""Tags, comments, loops and gauge detectors change nothing that they should not."""

import random
from pathlib import Path

import numpy as np
import pytest
import stim

import qeccat_core as qc
from qeccat_stim import Frame, circuit_problem, export, fault_model, sinter_decoders
from qeccat_stim.writing import exact_text

TAGS = [r"q[0\C", "a # b", "{" * 60, "}", r"\n\B\r", "error(0.5) D7 L3", "rec[-1", "a, b ^", "é", "[[["]
THREE_BITS = """\
X_ERROR[{0}](0.1) 0  # ] {{ error(0.3) D0
X_ERROR(0.1) 1 2
REPEAT[{0}] 1 {{
    M[{0}] 0 1 2
}}
DETECTOR[{0}] rec[-1] rec[-2]
DETECTOR rec[-2] rec[-3]
OBSERVABLE_INCLUDE[{0}](0) rec[-3]
"""
GAUGE = """\
RX 0
X_ERROR(0.1) 1
M 0 1
DETECTOR rec[-2]
DETECTOR rec[-1]
OBSERVABLE_INCLUDE(0) rec[-1]
"""


def contents(faults):
    graph = qc.decoding_graph(faults)
    arrays = faults.priors, faults.times, graph.ends, graph.edges.priors
    return (
        faults.checks,
        faults.observables,
        graph.edges.observables,
        [np.asarray(a).tolist() for a in arrays],
    )


@pytest.mark.parametrize("tag", TAGS, ids=lambda tag: ascii(tag[:9]))
def test_a_tag_hides_no_fault(tag, tmp_path):
    circuit = stim.Circuit(THREE_BITS.format(tag))
    dem = circuit.detector_error_model()
    (tmp_path / "a.stim").write_text(THREE_BITS.format(tag), "utf-8")
    (tmp_path / "a.dem").write_text(str(dem), "utf-8")
    models = [Frame(circuit=tmp_path / name).prepare(None).faults for name in ("a.stim", "a.dem")]
    for faults in (*models, fault_model(dem), circuit_problem(circuit).faults):
        assert faults.priors.tolist() == [0.1] * 3 and faults.checks.nnz == 4

    errors = np.arange(8)[:, None] >> np.arange(3) & 1
    packed = np.packbits(errors[:, [2, 1]] ^ errors[:, [1, 0]], axis=1, bitorder="little")
    decoder = sinter_decoders()["qeccat-mwpm"].compile_decoder_for_dem(dem=dem)
    wrong = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=packed)[:, 0] != errors[:, 0]
    assert np.where(errors, 0.1, 0.9).prod(axis=1) @ wrong == pytest.approx(0.028)


@pytest.mark.parametrize("tag", TAGS, ids=lambda tag: ascii(tag[:9]))
def test_exact_text_reads_back(tag):
    lines = (
        "MPP[{0}](0.123456789) !X0*Y1 Z2",
        "E(0.123456789) X0 Z1",
        "DETECTOR(1234567.5) rec[-1]",
        "M(1e-300) !3",
    )
    circuit = stim.Circuit(THREE_BITS.format(tag) + "\n".join(lines).format(tag))
    assert stim.Circuit(exact_text(circuit)) == circuit


def test_random_nested_models_read_as_stim_samples_them():
    rng = random.Random(1)

    def block(depth):
        lines = []
        for _ in range(rng.randrange(5)):
            tag = f"[{rng.choice(TAGS)}]"
            parts = [rng.choices(["D0", "D1", "D2", "D5", "L0", "L2"], k=3) for _ in range(rng.randint(1, 3))]
            lines += rng.choice(
                [
                    [f"error{tag}({rng.random()}) {' ^ '.join(map(' '.join, parts))}"],
                    [f"error(0.5) {' '.join(parts[0])}", f"shift_detectors{tag}(1) {rng.randrange(3)}"],
                    [f"repeat{tag} {rng.randint(1, 3)} {{", *block(depth - 1), "}"] if depth else [],
                ]
            )
        return lines

    for _ in range(60):
        dem = stim.DetectorErrorModel("\n".join(block(3)))
        faults, unrolled = fault_model(dem), dem.flattened()
        detections, flips, errors = unrolled.compile_sampler(seed=1).sample(30, return_errors=True)
        assert faults.priors.tolist() == [item.args_copy()[0] for item in unrolled]
        assert np.array_equal(faults.checks.apply(errors)[:, : unrolled.num_detectors], detections)
        assert np.array_equal(faults.observables.apply(errors), flips)


def test_a_loop_gives_the_model_and_the_shots_of_its_unrolled_form(tmp_path):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=12, after_clifford_depolarization=0.01
    )
    problems = []
    for form in (circuit, circuit.flattened()):
        form.to_file(tmp_path / "a.stim")
        problems += [Frame(circuit=tmp_path / "a.stim").prepare(None), circuit_problem(form)]
    for problem in problems[1:]:
        assert contents(problem.faults) == contents(problems[0].faults)
        assert np.array_equal(problem.sample(100, 1)[0], problems[0].sample(100, 1)[0])


@pytest.mark.parametrize("simulator, decoder", [("frame", "mwpm"), ("frame", "bp-osd"), ("tableau", "mwpm")])
def test_gauge_detectors_run_when_allowed(simulator, decoder, run):
    Path("a.stim").write_text(GAUGE)
    table = {"name": simulator, "circuit": "a.stim"}
    with pytest.raises(qc.InputError, match=r"\(D0\).*allow_gauge_detectors = true"):
        run(simulator=table, memory={})
    tables = {"simulator": table | {"allow_gauge_detectors": True}, "memory": {"max_shots": 500}}
    assert run(**tables, decoder={"name": decoder})[0]["failures"] == 0
    assert "error(0.5) D0" in export(tables, "to")[1].read_text()
    shots = qc.configure("simulator", tables["simulator"]).component.prepare(None).sample(2000, 1)[0]
    assert shots.mean(axis=0) == pytest.approx([0.5, 0.1], abs=0.05)


def test_a_random_observable_is_no_gauge():
    with pytest.raises(qc.InputError, match=r"an observable is non-deterministic \(L1\)"):
        circuit_problem(stim.Circuit(GAUGE + "OBSERVABLE_INCLUDE(1) rec[-2]"), allow_gauge_detectors=True)
