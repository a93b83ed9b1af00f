import itertools
import pickle

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_mwpm import Matching, cycles, gap
from qeccat_mwpm.slope import fitted_slope


@pytest.fixture
def bare(monkeypatch):
    """The complementary gap, with neither correction."""
    monkeypatch.setattr(cycles, "short_cycles", lambda *graph: np.zeros((0, 4), int))
    monkeypatch.setattr(gap, "fitted_slope", lambda samples: 1.0)


def enumerated(faults):
    """For every possible shot: its detections, and for each class the likeliest and the summed chance."""
    count = faults.num_faults
    sets = (np.arange(1 << count)[:, None] >> np.arange(count)) & 1
    chances = np.where(sets, faults.priors, 1 - faults.priors).prod(axis=1)
    sets, chances = sets[chances > 0], chances[chances > 0]
    fired = sets @ faults.checks.toarray().T % 2
    _, first, shot = np.unique(fired @ (1 << np.arange(fired.shape[1])), True, True)
    classes = sets @ faults.observables.toarray().T % 2 @ (1 << np.arange(faults.num_observables))
    likeliest, summed = np.zeros((2, len(first), 1 << faults.num_observables))
    np.maximum.at(likeliest, (shot, classes), chances)
    np.add.at(summed, (shot, classes), chances)
    return fired[first], likeliest, summed


def exact_gaps(likeliest):
    ranked = np.sort(likeliest, axis=1)
    with np.errstate(divide="ignore"):
        return np.log(ranked[:, -1] / ranked[:, -2])


def torus(size, priors):
    ring, one = np.eye(size, dtype=int) + np.roll(np.eye(size, dtype=int), 1, 1), np.eye(size, dtype=int)
    checks = np.hstack([np.kron(ring, one), np.kron(one, ring)])
    across = np.kron(one[0], np.ones(size)), np.kron(np.ones(size), one[0])
    return qc.FaultModel(checks, np.kron(np.eye(2), np.ones(size**2)) * np.concatenate(across), priors)


def lattice(distance, rounds, p):
    """A repetition code whose measurements fail as often as its bits."""
    chain = np.eye(distance - 1, distance) + np.eye(distance - 1, distance, 1)
    times = np.eye(rounds, rounds - 1) + np.eye(rounds, rounds - 1, -1)
    checks = np.hstack([np.kron(np.eye(rounds), chain), np.kron(times, np.eye(distance - 1))])
    places = np.arange(checks.shape[1])
    return qc.FaultModel(checks, [(places % distance == 0) & (places < distance * rounds)], p)


@pytest.mark.parametrize("seed", range(60))
def test_the_gap_is_that_of_enumeration(seed, bare):
    """Three observables that wander over inner edges, with parallel, undetectable and likely faults."""
    rng = np.random.default_rng(seed)
    supports = [rng.choice(6, rng.choice([1, 2], p=[0.35, 0.65]), replace=False) for _ in range(10)]
    checks = qc.BinaryMatrix.from_supports(dict.fromkeys(map(frozenset, supports)), 6).T.toarray()
    flips = (rng.integers(2, size=(3, checks.shape[1])) * (checks.sum(axis=0) == 1)) % 2
    flips = (flips + rng.integers(2, size=(3, 6)) @ checks) % 2
    priors = rng.uniform(0.02, 0.4, checks.shape[1])
    twins = rng.choice(len(priors), seed % 3, replace=False)
    checks = np.hstack([checks, checks[:, twins], np.zeros((6, 1))])
    flips = np.hstack([flips, flips[:, twins] ^ [[1], [0], [seed % 2]], [[0], [1], [1]]])
    priors = np.concatenate([priors, priors[twins] * rng.random(len(twins)), [0.01 * (seed % 4 == 0)]])
    faults = qc.FaultModel(checks, flips, np.where(rng.random(len(priors)) < 0.15, 1 - priors, priors))
    detections, likeliest, _ = enumerated(faults)
    compiled = Matching().compile(faults)
    predicted, odds = compiled.assess(detections)
    assert np.array_equal(predicted, compiled.decode(detections))
    assert np.allclose(odds, exact_gaps(likeliest), rtol=0, atol=1e-4)


def test_on_a_chain_it_is_the_exact_log_odds():
    faults = qc.FaultModel(np.eye(8, 9) + np.eye(8, 9, 1), np.eye(9)[4:5], np.linspace(0.02, 0.3, 9))
    detections, _, summed = enumerated(faults)
    compiled = pickle.loads(pickle.dumps(Matching().compile(faults)))
    assert np.allclose(compiled.confidence(detections), exact_gaps(summed), atol=1e-4)
    assert (
        pickle.loads(pickle.dumps(compiled)).confidence(detections[5]) == compiled.confidence(detections)[5]
    )


def test_on_a_torus_it_is_an_upper_bound_that_is_nearly_always_met(bare):
    faults = torus(4, np.random.default_rng(0).uniform(0.03, 0.1, 32))
    effects = (1 << np.arange(18)) @ np.vstack([faults.observables.toarray(), faults.checks.toarray()])
    likeliest = np.zeros(1 << 18)
    likeliest[0] = 1
    for effect, p in zip(effects, faults.priors, strict=True):
        likeliest = np.maximum(likeliest * (1 - p), likeliest[np.arange(1 << 18) ^ effect] * p)
    detections = faults.sample(4000, 1)[0]
    exact = exact_gaps(likeliest.reshape(-1, 4)[detections @ (1 << np.arange(16))])
    excess = Matching().compile(faults).confidence(detections) - exact
    assert excess.min() > -1e-4 and np.mean(excess > 1e-4) < 0.01


@pytest.mark.parametrize("seed", range(20))
def test_the_short_cycles_are_those_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    pairs = list(itertools.combinations(range(5, -2, -1), 2))
    ends = np.array(pairs)[rng.choice(len(pairs), rng.integers(1, 16), replace=False)]
    classes = rng.choice(3, len(ends), p=[0.7, 0.2, 0.1]).astype(np.uint64)
    expected = [
        edges
        for size in (3, 4)
        for edges in map(list, itertools.combinations(range(len(ends)), size))
        if not (np.bincount(ends[edges].ravel() + 1) % 2).any() and not np.bitwise_xor.reduce(classes[edges])
    ]
    found = cycles.short_cycles(ends, rng.random(len(ends)), classes)
    assert sorted(sorted(row[row >= 0]) for row in found) == sorted(expected)


def test_a_dense_graph_has_a_bounded_number_of_cycles():
    ends = np.array(list(itertools.combinations(range(150), 2)))
    weights = np.random.default_rng(0).random(len(ends))
    assert 0 < len(cycles.short_cycles(ends, weights, np.zeros(len(ends), np.uint64))) <= 15 * len(ends)


def test_one_cycle_is_summed_exactly():
    """A chain in which one edge has a way round, by two others."""
    checks = qc.BinaryMatrix.from_supports([[0], [0, 1], [1, 2], [2], [0, 3], [1, 3]], 4).T
    faults = qc.FaultModel(checks, np.eye(6)[:1], [0.05, 0.1, 0.15, 0.2, 0.25, 0.3])
    detections, likeliest, summed = enumerated(faults)
    flips, odds = Matching().compile(faults).assess(detections)
    assert np.allclose(odds, np.log(summed[:, 0] / summed[:, 1]) * np.where(flips[:, 0], -1, 1))
    assert np.abs(odds - exact_gaps(likeliest)).max() > 0.3


def test_on_a_lattice_it_is_nearer_the_exact_log_odds_than_the_gap_is():
    faults = lattice(4, 3, np.random.default_rng(0).uniform(0.03, 0.08, 18))
    detections, likeliest, summed = enumerated(faults)
    flips, odds = Matching().compile(faults).assess(detections)
    exact = np.log(summed[:, 0] / summed[:, 1]) * np.where(flips[:, 0], -1, 1)
    ours, plain = (summed.sum(axis=1) @ np.abs(each - exact) for each in (odds, exact_gaps(likeliest)))
    assert ours < 0.8 * plain


@pytest.mark.parametrize(("distance", "p", "shots"), [(5, 0.04, 60_000), (11, 0.085, 15_000)])
def test_it_is_calibrated_far_from_the_threshold_and_near_it(distance, p, shots):
    """In the second case the bare gap predicts only a fifth of the sure shots' failures."""
    faults = lattice(distance, distance, p)
    detections, truth = faults.sample(shots, 1)
    flips, odds = Matching().compile(faults).assess(detections)
    for low, high in itertools.pairwise([-np.inf, 1, 2, 4, np.inf]):
        inside = (low <= odds) & (odds < high)
        expected = (1 / (1 + np.exp(odds[inside]))).sum()
        assert abs((flips != truth)[inside].sum() - expected) < 0.2 * expected + 3 * expected**0.5


@pytest.mark.parametrize("slope", [0.6, 0.8, 1.0])
def test_the_slope_is_recovered_and_left_at_one_without_evidence(slope):
    rng = np.random.default_rng(0)
    odds = rng.uniform(0, 10, (16, 2000))
    wrong = rng.random(odds.shape) < 1 / (1 + np.exp(slope * odds))
    assert fitted_slope(zip(odds, wrong, strict=True)) == pytest.approx(slope, abs=0.06 * (slope < 1))
    assert fitted_slope([(odds[0, :10] + 20, np.zeros(10, bool))]) == fitted_slope([]) == 1


def test_with_no_other_class_it_is_infinite_and_an_undetectable_fault_caps_it():
    assert Matching().compile(qc.FaultModel(np.eye(2), np.eye(2), 0.1)).confidence([1, 0]) == np.inf
    faults = qc.FaultModel([[1, 0]], [[1, 1]], [0.1, 0.2])
    assert Matching().compile(faults).confidence([[0], [1]]) == pytest.approx([np.log(4)] * 2)


def test_a_long_seam_is_refused_before_any_shot(monkeypatch):
    monkeypatch.setattr(gap, "SEAM_EDGES", 9)
    with pytest.raises(qc.InputError, match="10 matchings a shot"):
        Matching().compile(torus(5, 0.1)).assess(np.zeros((0, 25), np.uint8))


def test_packed_shots_get_the_same_flips():
    checks = np.kron(np.eye(2), np.eye(6, 7) + np.eye(6, 7, 1))
    for priors in (0.1, np.tile([0.1, 0.8], 7)):
        faults = qc.FaultModel(checks, np.eye(14)[[*range(7), 0, 1, 2]], priors)
        compiled, detections = Matching().compile(faults), faults.sample(500, 1)[0]
        flips = compiled.decode_packed(np.packbits(detections, axis=1, bitorder="little"))
        assert np.array_equal(flips, np.packbits(compiled.decode(detections), axis=1, bitorder="little"))
