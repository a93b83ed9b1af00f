"""Matching on Stim's error models, by every route, against exact failure probabilities and PyMatching."""

import itertools

import numpy as np
import pymatching
import pytest
import stim

import qeccat_core as qc
from qeccat_stim import Frame, circuit_problem, fault_model, sinter_decoders

SPLIT_AND_WHOLE = "error(0.1) D0 ^ D1\nerror(0.09) D0 D1\nerror(0.3) D0 D2 L0\nerror(0.25) D2"


def failure(dem, decode):
    """Exact, over every set of errors. It reads the model by itself, not through `fault_model`."""
    width, chances = dem.num_detectors, {0: 1.0}
    for error in (item for item in dem.flattened() if item.type == "error"):
        effect, (p,) = 0, error.args_copy()
        for target in itertools.chain(*error.target_groups()):
            effect ^= 1 << target.val + width * target.is_logical_observable_id()
        reached = {*chances, *(state ^ effect for state in chances)}
        chances = {s: chances.get(s, 0) * (1 - p) + chances.get(s ^ effect, 0) * p for s in reached}
    bits = (np.array(list(chances))[:, None] >> np.arange(width + dem.num_observables) & 1).astype(np.uint8)
    return (decode(bits[:, :width].copy()) != bits[:, width:]).any(axis=1) @ list(chances.values())


def through_sinter(dem, name):
    compiled = sinter_decoders({"it": {"name": name}})["it"].compile_decoder_for_dem(dem=dem)

    def decode(shots):
        packed = np.packbits(shots, axis=1, bitorder="little")
        flips = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
        return np.unpackbits(flips, axis=1, count=dem.num_observables, bitorder="little")

    return decode


def random_model(rng, detectors=5):
    """Whole and split faults on a few edges, each of which always flips the same observables."""
    pairs = [f"D{a} D{b}" for a, b in itertools.combinations(range(detectors), 2)]
    edges = [*(f"D{d}" for d in range(detectors)), *rng.choice(pairs, 5, replace=False)]
    edges = [edge + " L0" * rng.integers(2) + " L1" * rng.integers(2) for edge in edges]
    faults = [*edges, *(" ^ ".join(rng.choice(edges, rng.integers(1, 4), replace=False)) for _ in range(8))]
    # PyMatching also weighs the pieces of a fault that fires no detector; that case has its own test.
    faults = [f for f in faults if any(f.split().count(f"D{d}") % 2 for d in range(detectors))]
    priors = rng.random(len(faults)) * rng.choice([0.1, 0.4, 1])
    return stim.DetectorErrorModel("\n".join(f"error({p}) {f}" for p, f in zip(priors, faults, strict=True)))


@pytest.mark.parametrize("name", ["mwpm", "union-find"])
def test_a_fault_both_split_and_whole_by_every_route(name, tmp_path):
    dem, decoder = stim.DetectorErrorModel(SPLIT_AND_WHOLE), qc.create("decoder", name)
    dem.to_file(tmp_path / "a.dem")
    faults, problem = fault_model(dem), Frame(dem=tmp_path / "a.dem").prepare(None)
    routes = [through_sinter(dem, name), problem.compile(decoder).decode]
    routes += [decoder.compile(model).decode for model in (faults, faults.merged(), faults.merged().merged())]
    (rate,) = {round(failure(dem, decode), 9) for decode in routes}
    assert failure(dem, pymatching.Matching(dem).decode_batch) == pytest.approx(0.043, abs=5e-4)
    assert name != "mwpm" or rate == pytest.approx(0.043, abs=5e-4)
    assert problem.faults.priors == pytest.approx([0.172, 0.3, 0.25])  # BP sees each effect once


def test_random_models_fail_exactly_as_often_as_with_pymatching():
    rng = np.random.default_rng(1)
    for _ in range(40):
        dem = random_model(rng)
        expected = failure(dem, pymatching.Matching(dem).decode_batch)
        merged = qc.create("decoder", "mwpm").compile(fault_model(dem).merged())
        for decode in (through_sinter(dem, "mwpm"), merged.decode):
            assert failure(dem, decode) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "text, ours, theirs",
    [
        ("error(0.002) D0 L0\nerror(0.2) D0", 0.002, 0.2),
        ("error(0.1) D0 ^ L0", 0, 0.1),
        ("error(0.1) D0 ^ D1 ^ L0\nerror(0.2) D0", 0, 0.1),
        ("error(0.2) D0 L0 ^ D0 L0\nerror(0.1) D0", 0, 0.1),
        ("error(0.3) D0 L0 ^ D0 L0 ^ D1\nerror(0.1) D0", 0, 0.1),
        ("error(0.9) L0\nerror(0.1) D0", 0.1, 0.9),
        (
            "error(0.2) D0 D1 D2 L0\nerror(0.01) D0 D1 L0\nerror(0.01) D2\nerror(0.15) D0\nerror(0.15) D1",
            None,
            None,
        ),
    ],
    ids=[
        "parallel",
        "flip alone",
        "flip and two",
        "twice",
        "twice and one",
        "likely flip",
        "three detectors",
    ],
)
def test_models_that_pymatching_reads_with_a_loss(text, ours, theirs):
    dem = stim.DetectorErrorModel(text)
    peer = failure(dem, pymatching.Matching(dem).decode_batch)
    for decode in (
        through_sinter(dem, "mwpm"),
        qc.create("decoder", "mwpm").compile(fault_model(dem)).decode,
    ):
        assert failure(dem, decode) < peer / 2
        assert ours is None or (failure(dem, decode), peer) == pytest.approx((ours, theirs))


def test_a_fault_whose_pieces_cancel_adds_no_weight():
    dem = stim.DetectorErrorModel("error(0.4) D0 ^ D1 ^ D0 D1\nerror(0.1) D0\nerror(0.2) D0 D1 L0")
    for faults in (fault_model(dem), fault_model(dem).merged()):
        assert qc.decoding_graph(faults).edges.priors == pytest.approx([0.1, 0.2])


def test_a_wide_fault_with_no_split_is_refused_and_never_dropped():
    dem = stim.DetectorErrorModel("error(0.1) D0 D1 D2 L0\nerror(0.1) D0 D1\nerror(0.1) D2")
    with pytest.raises(qc.InputError, match='3 detectors.*"bp-osd"'):
        through_sinter(dem, "mwpm")


@pytest.mark.parametrize("name", ["mwpm", "union-find"])
def test_windows_keep_every_way_that_a_fault_splits(name):
    rounds = "detector(0, 0) D0\ndetector(1, 0) D1\ndetector(2, 0) D2\nshift_detectors(0, 1) 3"
    faults = fault_model(
        stim.DetectorErrorModel(f"repeat 5 {{\n{SPLIT_AND_WHOLE}\nerror(0.001) D0\n{rounds}\n}}")
    )
    whole = qc.create("decoder", name).compile(faults)
    window = qc.create("decoder", "window", decoder=name, commit=1, buffer=1).compile(faults.merged())
    detections = faults.sample(200, 1)[0]
    assert np.array_equal(window.decode(detections), whole.decode(detections))
    chosen = window.correct(detections)
    assert np.array_equal(window.faults.checks.apply(chosen), detections)


def test_a_loop_whose_folded_model_does_not_split():
    # The edges that the loop's fault splits into come only from the noise after the loop.
    reads = "M 0 1 2\n" + "".join(f"DETECTOR rec[-{i}]\n" for i in (1, 2, 3))
    circuit = stim.Circuit(
        f"REPEAT 20 {{\nE(0.01) X0 X1 X2\nTICK\n}}\nX_ERROR(0.02) 0 1 2\n{reads}OBSERVABLE_INCLUDE(0) rec[-1]"
    )
    with pytest.raises(ValueError, match="decompose"):
        circuit.detector_error_model(decompose_errors=True)
    unrolled = circuit.flattened().detector_error_model(decompose_errors=True)
    expected = failure(unrolled, pymatching.Matching(unrolled).decode_batch)
    ours = circuit_problem(circuit).compile(qc.create("decoder", "mwpm")).decode
    for decode in (ours, through_sinter(circuit.detector_error_model(), "mwpm")):
        assert failure(unrolled, decode) == pytest.approx(expected)


def test_a_surface_code_model_with_no_pieces_is_matched_as_well_as_one_with_them(generated):
    circuit = generated(distance=5, p=0.006)
    detections, flips = circuit.compile_detector_sampler(seed=1).sample(30_000, separate_observables=True)
    peer = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    expected = (peer.decode_batch(detections) != flips).sum()
    found = (through_sinter(circuit.detector_error_model(), "mwpm")(detections) != flips).sum()
    assert found < expected + 2 * expected**0.5
