"""The presets: their keys, their accuracy against enumeration, and their windows."""

import pickle

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_osd import BPOSD
from qeccat_osd.peaks import centres, peaks

PRESETS = "fast", "accurate", "best"


def chain(rounds, size=5, p=0.06):
    """A repetition code with noisy measurements."""
    checks = np.eye(size - 1, size, dtype=int) + np.eye(size - 1, size, 1, dtype=int)
    steps = np.eye(rounds, rounds - 1, dtype=int) + np.eye(rounds, rounds - 1, -1, dtype=int)
    matrix = np.hstack([np.kron(np.eye(rounds), checks), np.kron(steps, np.eye(size - 1))])
    first = np.arange(matrix.shape[1])
    observable = (first % size == 0) & (first < size * rounds)
    return qc.FaultModel(matrix, [observable], p, times=np.repeat(np.arange(rounds), size - 1))


def random_code(seed, detectors=36, faults=72, p=0.05):
    rng = np.random.default_rng(seed)
    checks = rng.permuted(np.tile(np.arange(detectors) < 4, (faults, 1)), axis=1).T
    return qc.FaultModel(checks, rng.integers(2, size=(8, faults)), rng.uniform(p / 2, 2 * p, faults))


def wrong(settings, faults, detections, flips):
    return (settings.compile(faults).decode(detections) != flips).any(axis=1)


def test_explicit_keys_override_and_the_name_may_be_left_out():
    decoder = qc.configure("decoder", {"preset": "fast", "scaling": 0.625, "review_runs": 0}).component
    assert isinstance(decoder, BPOSD)
    assert (decoder.scaling, decoder.review_runs, decoder.schedule) == (0.625, 0, "layered")
    assert BPOSD(preset="best", schedule="flooding").single_faults
    assert (BPOSD().scaling, BPOSD().max_iterations, BPOSD().osd_method) == (0.625, 100, "combination-sweep")
    with pytest.raises(qc.InputError, match="review_runs = 3.*needs a preset"):
        qc.create("decoder", "bp-osd", review_runs=3)


def test_reviews_mend_failures():
    faults = random_code(0)
    shots = faults.sample(1500, 1)
    plain, fast, best = (
        wrong(settings, faults, *shots)
        for settings in (BPOSD(preset="fast", review_runs=0), BPOSD(preset="fast"), BPOSD(preset="best"))
    )
    for worse, better in ((plain, fast), (fast, best)):
        mended, spoiled = (worse & ~better).sum(), (better & ~worse).sum()
        assert mended - spoiled > 2 * (mended + spoiled) ** 0.5


def test_best_is_within_a_few_percent_of_the_optimum():
    for seed in range(3):
        faults = random_code(seed, detectors=9, faults=16, p=0.08)
        errors = np.arange(2**16)[:, None] >> np.arange(16) & 1
        chances = np.where(errors, faults.priors, 1 - faults.priors).prod(axis=1)
        syndromes, row = np.unique(faults.checks.apply(errors) @ 2 ** np.arange(9), return_inverse=True)
        table = np.zeros((len(syndromes), 256))
        np.add.at(table, (row, faults.observables.apply(errors) @ 2 ** np.arange(8)), chances)
        flips = BPOSD(preset="best").compile(faults).decode(syndromes[:, None] >> np.arange(9) & 1)
        failure = 1 - table[np.arange(len(table)), flips @ 2 ** np.arange(8)].sum()
        assert failure < 1.02 * (1 - table.max(axis=1).sum())


def test_a_class_of_several_solutions_beats_a_lighter_one_alone():
    """Faults 0 and 1 explain the shot, as do 2 and 3; so do the likelier 4 and 5, in the other class."""
    supports = [[0, 1], [2, 3], [0, 2], [1, 3], [0, 3], [1, 2]]
    checks = qc.BinaryMatrix.from_supports(supports, 4).T
    faults = qc.FaultModel(checks, [[0, 0, 0, 0, 1, 0]], [0.01] * 4 + [0.012] * 2)
    assert BPOSD().compile(faults).decode([1, 1, 1, 1]).tolist() == [1]
    assert BPOSD(preset="best").compile(faults).decode([1, 1, 1, 1]).tolist() == [0]


@pytest.mark.parametrize(
    "changes", [{}, {"method": "product-sum", "ensemble": 2}, {"osd_method": "exhaustive"}]
)
def test_an_answer_depends_on_its_shot_alone(changes):
    for faults in (random_code(1), chain(70), chain(80, p=0.02)):
        detections, _ = faults.sample(60, 2)
        decoder = BPOSD(preset="accurate", **changes).compile(faults)
        together = decoder.correct(detections)
        assert (faults.checks.apply(together) == detections).all()
        fresh = pickle.loads(pickle.dumps(decoder))
        assert (np.array([fresh.correct(shot) for shot in detections[::-1]])[::-1] == together).all()


@pytest.mark.parametrize(("size", "p", "has_spots"), [(5, 0.03, True), (13, 0.08, False)])
def test_windows_lose_no_accuracy(size, p, has_spots):
    """Against matching on the whole run, which finds the lightest answer."""
    faults = chain(150, size, p)
    detections, flips = faults.sample(1000 if has_spots else 400, 3)
    decoder = BPOSD(preset="accurate").compile(faults)
    chosen = decoder.correct(detections)
    assert decoder._stretches._has_spots == has_spots and (faults.checks.apply(chosen) == detections).all()
    windows = (faults.observables.apply(chosen) != flips).any(axis=1)
    whole = wrong(qc.create("decoder", "mwpm"), faults, detections, flips)
    spoiled, mended = (windows & ~whole).sum(), (whole & ~windows).sum()
    assert whole.sum() > 50 and spoiled - mended <= 3 * (spoiled + mended) ** 0.5


@pytest.mark.parametrize("seed", range(12))
def test_long_runs_in_any_order_are_explained_shot_by_shot(seed):
    rng = np.random.default_rng(seed)
    model = chain(int(rng.integers(20, 50)), int(rng.integers(3, 8)))
    rows, columns = rng.permutation(model.num_detectors), rng.permutation(model.num_faults)
    checks, observables = (
        model.checks.take_rows(rows).take_columns(columns),
        model.observables.take_columns(columns),
    )
    priors = rng.uniform(0, rng.choice([0.05, 0.3]), len(columns)) * (rng.random(len(columns)) > 0.1)
    faults = qc.FaultModel(checks, observables, priors, times=model.times[rows])
    settings = BPOSD(preset=PRESETS[seed % 3], buffer=int(rng.integers(2, 6)), max_iterations=1 + seed)
    detections, decoder = faults.sample(40, seed)[0], settings.compile(faults)
    chosen = decoder.correct(detections)
    assert (checks.apply(chosen) == detections).all() and not chosen[:, priors == 0].any()
    assert (np.array([decoder.correct(shot) for shot in detections[:8]]) == chosen[:8]).all()


def test_a_lower_bar_only_adds_peaks_and_none_leaves_doubt_unseen():
    rng = np.random.default_rng(0)
    for length in (2, 3, 13, 28):
        doubts = rng.exponential(1, (30, 90)) * (rng.random((30, 90)) < 0.2)
        every, places = peaks(doubts, length, 0.0), np.array(centres(90, length))
        bar = np.median(every[every > 0])
        assert (peaks(doubts, length, bar) == np.where(every > bar, every, 0)).all()
        for shot, doubted in zip(*np.nonzero(doubts), strict=True):
            assert np.abs(places[every[shot] > 0] - doubted).min() <= length // 2


def test_only_presets_have_left_their_old_counts_behind():
    assert qc.configure("decoder", {"preset": "fast"}).identity["revision"] == 1
    assert qc.configure("decoder", {"name": "bp-osd"}).identity == {"name": "bp-osd", "single_faults": True}


def test_a_window_that_leaves_no_way_out_is_undone():
    """With no boundary at its end, the line is explained only by every fault from its start."""
    line = np.eye(40, dtype=int) + np.eye(40, k=1, dtype=int)
    faults = qc.FaultModel(line, np.eye(1, 40), 0.01, times=np.arange(40))
    decoder = BPOSD(preset="fast", buffer=2).compile(faults)
    detections = np.eye(40, dtype=int)[[0, 39, 25]]
    assert (faults.checks.apply(decoder.correct(detections)) == detections).all()


@pytest.mark.parametrize("p", [0, 1e-300, 0.5, 1])
def test_extreme_priors(p):
    model = chain(3)
    faults = qc.FaultModel(model.checks, model.observables, p)
    detections, _ = (model if p == 1e-300 else faults).sample(20, 4)
    assert (faults.checks.apply(BPOSD(preset="best").compile(faults).correct(detections)) == detections).all()
