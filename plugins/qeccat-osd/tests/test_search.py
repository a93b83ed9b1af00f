"""OSD against a slow, dense version written from the definition."""

import itertools

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_osd import BPOSD
from qeccat_osd.patches import SMALL

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]


def model(checks, priors):
    return qc.FaultModel(checks, np.eye(np.shape(checks)[1], dtype=int)[:5], priors)


def random_model(seed, detectors, faults, degrees=(2, 5), priors=(0.02, 0.3)):
    rng = np.random.default_rng(seed)
    checks = rng.permuted(np.arange(detectors) < rng.integers(*degrees, (faults, 1)), axis=1).T
    checks[-1] = checks[0] ^ checks[1]
    return model(checks, rng.uniform(*priors, faults) if priors[0] < priors[1] else priors[0])


def long_model(seed, detectors, faults):
    """Each fault touches a few neighbouring detectors, as in a memory of many rounds."""
    rng = np.random.default_rng(seed)
    fault, offset = np.nonzero(rng.permuted(np.arange(12) < rng.integers(1, 4, (faults, 1)), axis=1))
    detector = fault * (detectors - 11) // faults + offset
    checks = qc.BinaryMatrix.from_entries(detector, fault, (detectors, faults))
    return qc.FaultModel(checks, np.eye(1, faults, dtype=int), rng.uniform(0.1, 0.45, faults))


def solution_and_cycles(faults, syndrome, posteriors):
    """The order-0 solution, and the cycle of each non-basis fault, likeliest first."""
    basis, cycles = {}, []

    def reduce(detectors, used):
        while detectors and detectors.bit_length() in basis:
            pivot = basis[detectors.bit_length()]
            detectors, used = detectors ^ pivot[0], used ^ pivot[1]
        return detectors, used

    def bits(used):
        data = np.frombuffer(used.to_bytes(faults.num_faults // 8 + 1, "little"), np.uint8)
        return np.unpackbits(data, count=faults.num_faults, bitorder="little")

    columns = faults.checks.T.supports()
    for fault in np.argsort(posteriors, kind="stable").tolist():
        detectors, used = reduce(sum(1 << d for d in columns[fault]), 1 << fault)
        if detectors:
            basis[detectors.bit_length()] = detectors, used
        else:
            cycles.append(bits(used))
    return bits(reduce(sum(1 << d for d in np.flatnonzero(syndrome).tolist()), 0)[1]), np.array(cycles)


def candidates(cycles, method, order):
    yield 0 * cycles[0]
    if method == "exhaustive":
        for subset in range(1, 1 << min(order, len(cycles))):
            yield np.bitwise_xor.reduce(cycles[[bit for bit in range(order) if subset >> bit & 1]])
    elif order:
        yield from cycles
        yield from (a ^ b for a, b in itertools.combinations(cycles[:order], 2))


def unconverged_cases(faults, shots, **settings):
    detections, _ = faults.sample(shots, seed=1)
    decoder = BPOSD(max_iterations=2, **settings).compile(faults)
    inference, corrections = decoder.infer(detections), decoder.correct(detections)
    assert (faults.checks.apply(corrections) == detections).all()
    assert (decoder.decode(detections) == faults.observables.apply(corrections)).all()
    assert not inference.converged.all()
    for shot in np.flatnonzero(~inference.converged):
        yield corrections[shot], *solution_and_cycles(faults, detections[shot], inference.posteriors[shot])


MODELS = {
    "small": (random_model(1, 12, 30), 60),
    "tied": (random_model(2, 20, 40, priors=(0.15, 0.15)), 60),
    "empty columns": (random_model(3, 25, 60, degrees=(0, 4)), 30),
    "dense": (random_model(4, 70, 170, degrees=(20, 40)), 8),
    "wide": (random_model(5, 40, 900, degrees=(1, 4), priors=(0.001, 0.1)), 10),
    "several blocks": (random_model(6, 1300, 3000, degrees=(1, 4), priors=(0.1, 0.45)), 3),
    "shared bits": (random_model(13, 4600, 6000, degrees=(1, 4), priors=(0.05, 0.3)), 1),
    "long": (long_model(14, 4000, 6500), 2),
    "in patches": (long_model(16, SMALL + 100, SMALL + 3000), 2),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("method", "order"),
    [("exhaustive", 0), ("exhaustive", 6), ("combination-sweep", 1), ("combination-sweep", 70)],
)
def test_the_lightest_candidate_wins_and_the_first_wins_a_tie(name, method, order):
    faults, shots = MODELS[name]
    weights = np.log(1 / faults.priors - 1)
    for answer, solution, cycles in unconverged_cases(faults, shots, osd_method=method, osd_order=order):
        options = [solution ^ change for change in candidates(cycles, method, order)]
        totals = np.array([weights @ option for option in options])
        assert (answer == options[np.argmax(totals < totals.min() + 1e-9)]).all()


@pytest.mark.parametrize("shape", [(30, 55), (1300, 2000), (3000, 5500)])
def test_descent_does_at_least_as_well_as_any_single_cycle(shape):
    faults = random_model(7, *shape, degrees=(2, 4))  # so few faults that the descent sees them all
    weights, gains = np.log(1 / faults.priors - 1), []
    for answer, solution, cycles in unconverged_cases(faults, 6000 // shape[0], osd_method="descent"):
        gains.append(min(weights @ solution, ((solution ^ cycles) @ weights).min()) - weights @ answer)
    assert min(gains) > -1e-4
    assert max(gains) > 1


def test_a_long_model_is_mended_as_when_its_faults_are_in_no_order():
    faults = long_model(15, SMALL + 100, 2 * SMALL)
    order = np.random.default_rng(0).permutation(faults.num_faults)
    mixed = qc.FaultModel(faults.checks.T.take_rows(order).T, faults.observables, faults.priors[order])
    detections, _ = faults.sample(30, seed=5)
    decoder = BPOSD(max_iterations=1, osd_method="descent", scaling=1e-9)  # the priors alone rank the faults
    chosen = decoder.compile(faults).correct(detections)
    assert chosen.sum(axis=1).min() > 3 * 512
    assert (chosen[:, order] == decoder.compile(mixed).correct(detections)).all()


@pytest.mark.parametrize("method", ["combination-sweep", "descent"])
def test_a_ring_of_300_000_detectors_gets_the_lighter_of_its_two_solutions(method):
    size, rng = 300_000, np.random.default_rng(17)
    ring = rng.permutation(size)
    checks = qc.BinaryMatrix.from_entries(
        np.r_[ring, np.roll(ring, 1)], np.tile(np.arange(size), 2), (size, size)
    )
    faults = qc.FaultModel(checks, np.eye(1, size, dtype=int), rng.uniform(0.1, 0.45, size))
    errors = rng.integers(2, size=(4, size))
    lighter = errors ^ ((2 * errors - 1) @ np.log(1 / faults.priors - 1) > 0)[:, None]
    chosen = BPOSD(max_iterations=1, osd_method=method).compile(faults).correct(checks.apply(errors))
    assert (chosen == lighter).all()


def test_descent_mends_every_copy_of_a_model_where_the_sweep_mends_two():
    one = random_model(8, 30, 55)
    detections, _ = one.sample(100, seed=2)
    weights = np.log(1 / one.priors - 1)

    def weigh(copies, shots, **settings):
        faults = model(np.kron(np.eye(copies), one.checks.toarray()), np.tile(one.priors, copies))
        chosen = BPOSD(max_iterations=1, **settings).compile(faults).correct(np.tile(shots, copies))
        return chosen @ np.tile(weights, copies) / copies

    gains = weigh(1, detections, osd_order=0) - weigh(1, detections, osd_method="descent")
    shot = detections[np.argmax(gains)]
    assert weigh(30, shot, osd_method="descent") == pytest.approx(weigh(1, shot, osd_method="descent"))
    assert weigh(30, shot) > weigh(1, shot, osd_method="descent") + gains.max() / 2


def test_a_larger_ensemble_is_never_heavier():
    faults = random_model(9, 60, 140, priors=(0.02, 0.15))
    detections, _ = faults.sample(200, seed=3)
    totals = []
    for ensemble in (1, 2, 5):
        chosen = (
            BPOSD(max_iterations=5, schedule="layered", ensemble=ensemble).compile(faults).correct(detections)
        )
        assert (faults.checks.apply(chosen) == detections).all()
        totals.append(chosen @ np.log(1 / faults.priors - 1))
    assert (np.diff(totals, axis=0) < 1e-4).all()
    assert (np.diff(totals, axis=0).mean(axis=1) < -0.1).all()


@pytest.mark.parametrize(
    "settings", [{"osd_order": 0}, {}, {"osd_method": "descent", "ensemble": 2}], ids=str
)
def test_a_shot_does_not_depend_on_its_batch(settings):
    faults = random_model(10, 20, 90, priors=(0.01, 0.2))
    detections, _ = faults.sample(2500, seed=4)  # more than can wait for OSD at once
    decoder = BPOSD(max_iterations=3, **settings).compile(faults)
    pieces = np.split(detections[::-1], [1, 2, 17, 50, 700, 1500])
    assert (
        np.vstack([decoder.correct(piece) for piece in pieces])[::-1] == decoder.correct(detections)
    ).all()


@pytest.mark.parametrize("ensemble", [1, 3])
def test_exhaustive_search_finds_the_likeliest_faults_whatever_the_priors(ensemble):
    faults = random_model(11, 7, 12, degrees=(1, 4))
    priors = np.array([0, 1, 0.9, 0.6, 0.5, 1e-30, 0.1, 0.2, 0.3, 0.97, 0.01, 0.4])
    settings = BPOSD(max_iterations=1, osd_method="exhaustive", osd_order=40, ensemble=ensemble)
    decoder = settings.compile(model(faults.checks, priors))
    patterns = np.array(list(itertools.product([0, 1], repeat=12)))
    chances, syndromes = np.where(patterns, priors, 1 - priors).prod(axis=1), faults.checks.apply(patterns)
    for syndrome in itertools.product([0, 1], repeat=7):
        best = chances[(syndromes == syndrome).all(axis=1)].max(initial=0)
        if best == 0:
            with pytest.raises(qc.DecodingError, match="shot 0"):
                decoder.correct(syndrome)
        elif not decoder.infer(syndrome).converged:
            assert np.where(decoder.correct(syndrome), priors, 1 - priors).prod() / best == pytest.approx(1)


@pytest.mark.parametrize("method", ["combination-sweep", "exhaustive", "descent"])
@pytest.mark.parametrize(("checks", "spares"), [(HAMMING, 4), (np.eye(3), 0)])
def test_the_order_is_clamped(method, checks, spares):
    detections = list(itertools.product([0, 1], repeat=3))
    high, clamped = (
        BPOSD(max_iterations=1, osd_method=method, osd_order=order)
        .compile(model(checks, 0.1))
        .correct(detections)
        for order in (40, spares)
    )
    assert (high == clamped).all()


def test_an_exhaustive_search_that_would_never_end_is_refused():
    with pytest.raises(qc.InputError, match="osd_order = 60.*up to 20"):
        BPOSD(osd_method="exhaustive", osd_order=60).compile(random_model(12, 20, 90))


@pytest.mark.parametrize("method", ["combination-sweep", "exhaustive", "descent"])
@pytest.mark.parametrize("checks", [np.eye(4) + np.roll(np.eye(4), 1, 0), np.zeros((4, 0)), np.zeros((4, 2))])
def test_a_syndrome_with_no_explanation_is_named(method, checks):
    decoder = BPOSD(osd_method=method).compile(model(checks, 0.1))
    with pytest.raises(qc.DecodingError, match="shot 2"):
        decoder.decode([[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]])
    assert not decoder.correct([0, 0, 0, 0]).any()
