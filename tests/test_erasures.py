"""Heralded errors, from the sampler to each decoder."""

import itertools
import pickle

import numpy as np
import pytest
import stim

import qeccat_core as qc
import qeccat_stim
from qeccat_core.gf2 import BitMatrix
from qeccat_core.testing import check_decoder_on

DECODERS = ["mwpm", "union-find", "bp-osd"]
DEPOLARIZING = {"name": "depolarizing", "p": 0.004}


def memory(code, level="code-capacity", rounds=1, basis="both", joint=False, **noise):
    built, noise = qc.configure("code", code).built, qc.create("noise", "erasure", **noise)
    return qc.Memory(code=built, noise=noise, level=level, rounds=rounds, basis=basis, joint=joint)


def surface(distance):
    return {"name": "surface", "distance": distance}


def chain(size, channel, pauli=""):
    """A repetition code whose heralds come after its checks."""
    qubits = " ".join(map(str, range(size)))
    lines = [f"{channel} {qubits}", f"{pauli} {qubits}" * bool(pauli), f"M {qubits}"]
    lines += [f"DETECTOR rec[{-at}] rec[{-at - 1}]" for at in range(1, size)]
    lines += [f"DETECTOR rec[{-size - at}]" for at in range(1, size + 1)]
    return stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-1]"]))


def every_shot(faults):
    """Each choice of at most one fault on each herald and of any others: detections, flips, probability."""
    sites = faults.checks.take_rows(faults.heralds).supports()
    sites += [[fault] for fault in np.setdiff1d(np.arange(faults.num_faults), sum(sites, []))]
    choices = np.array(list(itertools.product(*([-1, *site] for site in sites))))
    chosen = np.zeros((len(choices), faults.num_faults + 1), np.uint8)
    np.put_along_axis(chosen, choices, 1, axis=1)
    nothing = [1 - faults.priors[site].sum() for site in sites]
    chances = np.where(choices < 0, nothing, faults.priors[choices]).prod(axis=1)
    return faults.checks.apply(chosen[:, :-1]), faults.observables.apply(chosen[:, :-1]), chances


def exact_rate(name, faults):
    detections, flips, chances = every_shot(faults)
    return chances @ (qc.create("decoder", name).compile(faults).decode(detections) != flips).any(axis=1)


def failures(problem, name, shots):
    detections, flips = problem.sample(shots, 3)
    return (problem.compile(qc.create("decoder", name)).decode(detections) != flips).any(axis=1).sum()


@pytest.mark.parametrize("name", DECODERS)
def test_pure_erasure_fails_exactly_as_the_rank_formula_says(name):
    erased = memory(surface(3), basis="x", p=0.3)
    checks, logical = erased.code.x_checks.toarray(), erased.code.logical_x.x.toarray()
    best = 0.0
    for pattern in map(np.array, itertools.product([False, True], repeat=9)):
        lost = BitMatrix(np.vstack([checks, logical]) * pattern).rank() - BitMatrix(checks * pattern).rank()
        best += np.prod(np.where(pattern, 0.3, 0.7)) * (1 - 0.5**lost)
    assert exact_rate(name, qc.SiteProblem(erased).faults) == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "code", "settings"),
    [
        *((name, surface(5), {"level": "circuit", "rounds": 2, "p": 0.1, "gate": 0.05}) for name in DECODERS),
        *((name, {"name": "toric", "distance": 4}, {"joint": True, "p": 0.4}) for name in DECODERS),
        ("bp-osd", {"name": "ldpc-cat", "distance": 9}, {"basis": "x", "p": 0.5, "paulis": "IZ"}),
    ],
)
def test_on_pure_erasure_a_correction_stays_within_what_was_erased(name, code, settings):
    """Every such correction is equally likely, so any of them is the best."""
    problem = qc.SiteProblem(memory(code, **settings))
    sector = problem.sectors[0]
    faults, detections = sector.faults, problem.sample(40, 1)[0][:, sector.detectors]
    chosen = qc.create("decoder", name).compile(faults).correct(detections)
    assert np.array_equal(faults.checks.apply(chosen), detections)
    allowed = detections[:, faults.heralds] @ faults.checks.take_rows(faults.heralds).toarray()
    assert chosen.any() and not (chosen > allowed).any()


@pytest.mark.parametrize("name", DECODERS)
@pytest.mark.parametrize("channel", ["HERALDED_ERASE(0.3)", "HERALDED_PAULI_CHANNEL_1(0.03, 0.2, 0, 0.02)"])
def test_a_chain_with_mixed_noise_gets_the_likeliest_class(name, channel):
    faults = qeccat_stim.circuit_problem(chain(5, channel, "X_ERROR(0.04)")).faults
    detections, flips, chances = every_shot(faults)
    _, shot = np.unique(detections, axis=0, return_inverse=True)
    best = np.minimum(*(np.bincount(shot.ravel(), chances * (flips[:, 0] == bit)) for bit in (0, 1))).sum()
    assert exact_rate(name, faults) == pytest.approx(best, rel=1e-9 if name == "mwpm" else 0.25)


@pytest.mark.parametrize("name", DECODERS)
def test_heralds_beat_ignoring_them_in_a_circuit(name):
    settings = {"level": "circuit", "rounds": 3, "p": 0.06, "measurement": 0.05, "base": DEPOLARIZING}
    used, hidden = (qc.SiteProblem(memory(surface(3), heralded=each, **settings)) for each in (True, False))
    assert failures(used, name, 3000) < 0.75 * failures(hidden, name, 3000)
    assert check_decoder_on(qc.create("decoder", name), pickle.loads(pickle.dumps(used)))


def test_confidence_is_nothing_when_all_is_erased_and_one_flip_for_each_bit_that_is_not():
    faults = qeccat_stim.circuit_problem(chain(3, "HERALDED_ERASE(0.3)", "X_ERROR(0.1)")).faults
    odds = (
        qc.create("decoder", "mwpm").compile(faults).confidence([[0, 0, 1, 1, 1], [0, 0, 1, 0, 1], [0] * 5])
    )
    assert odds == pytest.approx(np.log(9) * np.array([0, 1, 3]), abs=1e-3)


@pytest.mark.parametrize("code", [surface(3), {"name": "xzzx", "distance": 3}, {"name": "steane"}])
def test_the_sites_of_a_round_give_the_faults_that_stim_finds(code):
    noisy = memory(code, "circuit", 2, p=0.1, gate=0.01, measurement=0.05, base=DEPOLARIZING | {"p": 1e-5})
    ours, theirs = (
        qc.SiteProblem(noisy).faults,
        qeccat_stim.circuit_problem(qeccat_stim.memory_circuit(noisy)).faults,
    )

    def table(faults):
        effects = qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()
        return dict(zip(map(tuple, effects), faults.priors, strict=True))

    assert np.array_equal(ours.heralds, theirs.heralds)
    assert table(ours) == pytest.approx(table(theirs), rel=1e-4)


@pytest.mark.parametrize("decompose", [False, True])
@pytest.mark.parametrize("pauli", ["", "X_ERROR(0.15)"])
@pytest.mark.parametrize("channel", ["HERALDED_ERASE(0.3)", "HERALDED_PAULI_CHANNEL_1(0.1, 0.2, 0, 0)"])
def test_heralds_are_recognised_in_an_error_model(channel, pauli, decompose):
    dem = chain(5, channel, pauli).detector_error_model(
        approximate_disjoint_errors=True, decompose_errors=decompose
    )
    assert qeccat_stim.fault_model(dem).heralds.tolist() == [4, 5, 6, 7, 8]
    assert qeccat_stim.fault_model(dem, heralds=[]).heralds is None


def test_a_few_erasures_among_many_detectors_are_recognised_by_their_pieces():
    circuit = chain(9, "X_ERROR(0.01)")[:10] + stim.Circuit("OBSERVABLE_INCLUDE(0) rec[-1]")
    circuit = stim.Circuit("HERALDED_ERASE(0.2) 3 4\nDETECTOR rec[-1]\nDETECTOR rec[-2]") + circuit
    dem = circuit.detector_error_model(approximate_disjoint_errors=True, decompose_errors=True)
    assert qeccat_stim.fault_model(dem).heralds.tolist() == [0, 1]


@pytest.mark.parametrize(
    "kind", ["repetition_code:memory", "surface_code:rotated_memory_z", "color_code:memory_xyz"]
)
@pytest.mark.parametrize("distance", [2, 3, 5])
def test_the_corners_of_ordinary_codes_are_no_heralds(kind, distance):
    distance = max(distance, 3) if "color" in kind else distance
    noises = (
        "before_round_data_depolarization",
        "before_measure_flip_probability",
        "after_reset_flip_probability",
    )
    for noise, decompose in itertools.product(noises, [False, True]):
        circuit = stim.Circuit.generated(kind, distance=distance, rounds=2, **{noise: 0.01})
        dem = circuit.detector_error_model(decompose_errors=decompose, ignore_decomposition_failures=True)
        assert qeccat_stim.fault_model(dem).heralds is None


@pytest.mark.parametrize("code", [{"name": "steane"}, surface(3), {"name": "repetition", "distance": 3}])
@pytest.mark.parametrize("noise", ["phase-flip", "depolarizing"])
def test_nor_are_those_at_code_capacity(code, noise):
    noisy = qc.create("noise", noise, p=0.1)
    for basis in ("x", "both"):
        plain = qc.Memory(
            code=qc.configure("code", code).built, noise=noisy, level="code-capacity", basis=basis
        )
        assert qeccat_stim.fault_model(qeccat_stim.error_model(plain)).heralds is None


@pytest.mark.parametrize("suffix", ["stim", "dem"])
def test_a_run_of_a_file_has_the_true_distribution(tmp_path, suffix):
    circuit, file = chain(3, "HERALDED_ERASE(0.6)"), tmp_path / f"chain.{suffix}"
    dem = circuit.detector_error_model(approximate_disjoint_errors=True, decompose_errors=True)
    file.write_text(str(circuit if suffix == "stim" else dem))
    tables = {"simulator": {"name": "frame", "circuit": str(file)}, "memory": {"max_shots": 20_000}}
    tables["decoder"] = [{"name": name} for name in DECODERS]
    for point in qc.run(tables, out=tmp_path, workers=1).points:
        assert point.failure_rate == pytest.approx(0.6**3 / 2, abs=0.01)  # 4.5 standard deviations
    plain = qc.run(tables, out=tmp_path, workers=1, overrides={"simulator.heralds": False}).points[0]
    assert plain.failure_rate > 0.17
    with pytest.raises(qc.InputError, match='use method = "direct"'):
        qc.run(tables, out=tmp_path, workers=1, overrides={"memory.method": "splitting"})


@pytest.mark.parametrize("name", DECODERS)
def test_sinter_gets_the_optimum_and_survives_heralds_that_cancel(name):
    circuit = chain(3, "HERALDED_ERASE(0.6)")
    dem = circuit.detector_error_model(approximate_disjoint_errors=True, decompose_errors=True)
    compiled = qeccat_stim.sinter_decoders()[f"qeccat-{name}"].compile_decoder_for_dem(dem=dem)
    true = circuit.compile_detector_sampler(seed=1).sample(20_000, separate_observables=True, bit_packed=True)
    independent = dem.compile_sampler(seed=1).sample(20_000, bit_packed=True)[:2]
    rates = [
        np.mean(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots) != flips)
        for shots, flips in (true, independent)
    ]
    assert rates[0] == pytest.approx(0.6**3 / 2, abs=0.01) and rates[1] < 0.25


def test_heralds_that_cannot_be_are_refused():
    for heralds, priors, message in (
        ([2], 0.1, "are 0 to 1"),
        ([0, 1], 0.1, "only one"),
        ([0], 0.6, "above 1"),
    ):
        with pytest.raises(qc.InputError, match=message):
            qc.FaultModel([[1, 1], [0, 1]], [[0, 1]], priors, heralds=heralds)


def test_what_cannot_run_erasures_says_so():
    with pytest.raises(qc.InputError, match="no Pauli channel"):
        qc.create("simulator", "state-vector").prepare(memory(surface(3), p=0.1))
    with pytest.raises(qc.InputError, match="3 detectors that are no heralds"):
        qc.SiteProblem(memory({"name": "ldpc-cat", "distance": 9}, p=0.1)).compile(
            qc.create("decoder", "mwpm")
        )


def random_model(rng):
    """Five detectors in a graph, and three heralds; some faults are certain or impossible."""

    def edge():
        return {*rng.choice(5, rng.integers(0, 3), replace=False).tolist(), *[8] * rng.integers(2)}

    faults = [(edge(), rng.choice([0, 0.02, 0.2, 0.7, 1])) for _ in range(rng.integers(5))]
    for herald in (5, 6, 7):
        chances = rng.dirichlet(np.ones(2)) if rng.integers(2) else np.full(2, 0.5)
        total = rng.choice([0, 0.3, 1])
        faults += [(rest | {herald}, total * p) for rest, p in zip((set(), edge()), chances, strict=True)]
    effects = qc.BinaryMatrix.from_supports([effect for effect, _ in faults], 9).T.toarray()
    return qc.FaultModel(effects[:8], effects[8:], [p for _, p in faults], heralds=[5, 6, 7])


@pytest.mark.parametrize("name", DECODERS)
def test_on_random_models_a_correction_explains_its_shot(name):
    rng = np.random.default_rng(2)
    for _ in range(40):
        faults = random_model(rng)
        compiled, detections = qc.create("decoder", name).compile(faults), faults.sample(30, 1)[0]
        chosen = compiled.correct(detections)
        assert np.array_equal(faults.checks.apply(chosen), detections)
        assert np.array_equal(faults.observables.apply(chosen), compiled.decode(detections))
