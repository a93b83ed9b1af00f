"""Thresholds and break-even points, on counts drawn from curves whose crossings are known exactly."""

import functools
import json
import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.jobs.analysis.thresholds import describe_thresholds, find_thresholds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NEAR = (0.08, 0.09, 0.095, 0.105, 0.11, 0.12)


def majority(d, p):
    """The chance that most of d bits flip."""
    return sum(math.comb(d, w) * p**w * (1 - p) ** (d - w) for w in range(d // 2 + 1, d + 1))


def concatenated(d, p):
    """Curves that all cross at p = 0.1 and saturate at 1/2. They do not follow the fitted law."""
    return 0.5 * majority(d, p**2 / (p**2 + 0.1**2))


@functools.cache
def interval(failures, shots):
    """Wilson's interval, which is quick; the exact one where a count is small."""
    if min(failures, shots - failures) < 20:
        return qc.binomial_interval(failures, shots)
    centre, half = failures + 1.92, 1.96 * math.sqrt(failures * (1 - failures / shots) + 0.96)
    return (centre - half) / (shots + 3.84), (centre + half) / (shots + 3.84)


def sweep(law, strengths, sizes=(3, 5, 7), *, shots=20_000, seed=0, family="toy", **changes):
    rng = np.random.default_rng(seed)
    points = []
    for d in sizes:
        for p in strengths:
            failures = int(rng.binomial(shots, law(d, p)))
            rate, ends = failures / shots, interval(failures, shots)
            points.append(
                {
                    "groups": {"curve": f"{family} d={d}", "family": family},
                    "strength": "p",
                    "noise": {"p": p},
                    "distance": d,
                    "n": d * d,
                    "failure_rate": rate,
                    "interval": ends,
                    "per_cycle_per_logical": rate if rate < 0.5 else None,
                    "per_cycle_interval": [min(end, 0.5) for end in ends],
                    "unencoded_error": p,
                }
                | changes
            )
    return points


def covers(entry, truth):
    return entry["interval"][0] <= truth <= entry["interval"][1]


def text(results):
    return "\n".join(describe_thresholds(results))


def test_the_interval_covers_the_crossing_and_is_no_wider_than_it_must_be():
    found = [find_thresholds(sweep(concatenated, NEAR, (3, 9), seed=seed))["threshold"] for seed in range(40)]
    assert {entry["status"] for entry in found} == {"fitted"}
    assert sum(covers(entry, 0.1) for entry in found) >= 34  # at 95%, fewer has a chance of 0.3%
    spread = np.std([entry["value"] for entry in found])
    assert np.median([np.ptp(entry["interval"]) for entry in found]) < 2 * 3.92 * spread


@pytest.mark.parametrize(
    "strengths",
    [(0.001, 0.01, 0.03, 0.2, 0.45), (0.02, 0.06, 0.14, 0.18), (0.05, 0.3), (0, 0.09, 0.12), (1e-5, 0.4)],
)
@pytest.mark.parametrize("sizes", [(3, 5), (3, 7, 11)])
def test_a_coarse_sweep_with_tiny_errors_is_not_overconfident(strengths, sizes):
    entry = find_thresholds(sweep(concatenated, strengths, sizes, shots=10**7))["thresholds"][0]
    if entry["value"] is not None or strengths[0] != 1e-5:
        assert covers(entry, 0.1)
        assert strengths[0] <= entry["interval"][0] <= entry["value"] <= entry["interval"][1] <= strengths[-1]


@pytest.mark.parametrize(
    ("strengths", "status", "advice"),
    [
        ((0.05, 0.07, 0.09, 0.097), "above range", "higher"),
        ((0.103, 0.11, 0.13, 0.2), "below range", "lower"),
    ],
)
def test_a_crossing_just_outside_the_sweep_is_not_reported(strengths, status, advice):
    for seed in range(10):
        results = find_thresholds(sweep(concatenated, strengths, seed=seed))
        assert results["threshold"] is None
        assert results["thresholds"][0]["status"] in (status, "unresolved")
    results = find_thresholds(sweep(concatenated, strengths, shots=10**6))
    assert results["thresholds"][0]["status"] == status
    assert "do not cross" in text(results) and f"sweep {advice}" in text(results)


def test_a_crossing_hidden_among_points_without_failures_is_not_denied():
    results = find_thresholds(sweep(concatenated, (1e-4, 0.2, 0.3), (3, 5)))
    assert results["thresholds"][0]["status"] == "unresolved" and "take more shots" in text(results)


def test_equal_curves_seldom_seem_to_cross():
    strengths = np.linspace(0.05, 0.14, 10)
    runs = (sweep(lambda d, p: 2 * p, strengths, (3, 5), shots=2000, seed=seed) for seed in range(200))
    assert sum(find_thresholds(run)["threshold"] is not None for run in runs) <= 7  # 2 are expected


@pytest.mark.parametrize("rate", [0.0, 1.0])
def test_no_failures_or_no_successes_settle_nothing_whatever_the_shots(rate):
    points = []
    for d, shots in (3, (100, 10**6)), (5, (10**6, 100)):
        for p, count in zip((0.01, 0.02), shots, strict=True):
            points += sweep(lambda d, p: rate, [p], [d], shots=count)
    assert find_thresholds(points)["thresholds"][0]["status"] == "unresolved"


def test_a_larger_code_that_wins_only_at_high_noise_has_no_threshold():
    results = find_thresholds(sweep(lambda d, p: concatenated(12 - d, p), NEAR, (3, 9)))
    assert results["threshold"] is None and "not seen to cross" in text(results)


def test_sizes_may_have_different_strengths():
    small = sweep(concatenated, (0.06, 0.085, 0.11, 0.14), [3], shots=10**5)
    assert covers(find_thresholds(small + sweep(concatenated, NEAR, [9], shots=10**5))["threshold"], 0.1)
    apart = find_thresholds(small + sweep(concatenated, (0.2, 0.3), [9]))
    assert apart["thresholds"][0]["status"] == "unresolved"


def test_drift_shows_in_the_crossings_of_neighbours():
    def drifting(d, p):
        return concatenated(d, p * (1 + 0.1 / d))

    results = find_thresholds(sweep(drifting, NEAR, (3, 7, 15), shots=10**7))
    grid = np.linspace(0.08, 0.12, 4001)
    for pair in results["threshold"]["neighbours"]:
        small, large = (drifting(d, grid) for d in pair["sizes"])
        assert pair["value"] == pytest.approx(grid[np.abs(large - small).argmin()], abs=3e-4)
    assert results["threshold"]["reduced_chi_squared"] > 10
    assert "d = 7 and 15 cross at" in text(results)


def test_a_small_code_that_misses_the_others_is_left_out():
    def law(d, p):
        return 0.49 if d == 3 else concatenated(d, p)

    entry = find_thresholds(sweep(law, NEAR, (3, 5, 11), shots=10**5))["threshold"]
    assert entry["sizes"] == [5, 11] and covers(entry, 0.1)


def test_each_family_has_an_entry_and_n_stands_in_for_a_missing_distance():
    results = find_thresholds(
        sweep(concatenated, (0.01, 0.02), family="low")
        + sweep(concatenated, NEAR, family="unstated", distance=None)
        + sweep(concatenated, NEAR, family="alike", distance=None, n=9)
        + sweep(concatenated, NEAR, [3], family="alone")
        + sweep(concatenated, [0.1], family="unswept")
    )
    statuses = {entry["label"]: entry["status"] for entry in results["thresholds"]}
    assert statuses == {"low": "above range", "unstated": "fitted", "alike": "unordered"}
    assert results["threshold"]["sizes"] == [9, 25, 49] and covers(results["threshold"], 0.1)
    assert "unstated, n = 9, 25, 49: p = " in text(results)
    assert json.loads(json.dumps(results, allow_nan=False)) == results


def test_points_without_a_rate_or_a_strength_are_passed_over():
    for changes in {"failure_rate": None}, {"interval": None}, {"strength": None}:
        results = find_thresholds(sweep(concatenated, NEAR, **changes))
        assert results == {"threshold": None, "thresholds": [], "break_even": []} and not text(results)


@pytest.mark.parametrize("strengths", [(0.02, 0.03, 0.04, 0.05), (0.001, 0.01, 0.1, 0.3), (1e-5, 0.2)])
@pytest.mark.parametrize("shots", [20_000, 10**8])
def test_break_even_covers_the_closed_form(strengths, shots):
    def law(d, p):
        return 30 * p**2 / (1 + 60 * p**2)

    truth = (30 - math.sqrt(30**2 - 240)) / 120
    runs = (sweep(law, strengths, [3], shots=shots, seed=seed) for seed in range(20))
    found = [find_thresholds(run)["break_even"][0] for run in runs]
    if strengths[0] == 1e-5 and shots == 20_000:  # no failures, but too few shots to beat 1e-5
        assert {entry["status"] for entry in found} == {"unresolved"}
    else:
        assert sum(covers(entry, truth) for entry in found) >= 16  # at 95%, fewer has a chance of 0.3%


def test_a_run_reports_and_stores_the_repetition_code_staying_below_its_threshold(tmp_path):
    pytest.importorskip("qeccat_mwpm")
    (tmp_path / "memory.toml").write_text(
        'code.name = "repetition"\nnoise.name = "phase-flip"\ndecoder.name = "mwpm"\nplot.enabled = false\n'
        '[memory]\nlevel = "code-capacity"\nbasis = "x"\nmax_shots = 2000\n'
        "sweep.code.distance = [3, 7]\nsweep.noise.p = [0.1, 0.2, 0.3]\n"
    )
    results = qc.run(tmp_path / "memory.toml", out=tmp_path / "out", workers=1)
    assert results["threshold"] is None
    assert [(e["label"], e["status"]) for e in results["thresholds"]] == [("repetition", "above range")]
    assert [entry["status"] for entry in results["break_even"]] == ["above range"] * 2
    assert "above range" in (tmp_path / "out" / "thresholds.csv").read_text()


def test_any_counts_give_a_finite_answer_inside_the_sweep():
    rng = np.random.default_rng(1)

    def erratic(d, p):
        return rng.choice([0.0, 1.0, rng.random(), rng.random() ** 8, concatenated(d, p)])

    found = 0
    for seed in range(40):
        points = []
        for d in (3, 5, 9)[: rng.integers(2, 4)]:
            strengths = rng.choice([1e-300, 1e-9, 0.01, 0.05, 0.09, 0.1, 0.1 + 1e-15, 0.2, 0.7], 7).tolist()
            points += sweep(erratic, strengths, [d], shots=int(rng.choice([1, 64, 10**6])), seed=seed)
        results = find_thresholds(points)
        assert json.dumps(results, allow_nan=False) and text(results)
        for entry in results["thresholds"] + results["break_even"]:
            if entry["value"] is not None:
                found += 1
                ordered = [entry["range"][0], entry["interval"][0], entry["value"], entry["interval"][1]]
                assert sorted([*ordered, entry["range"][1]]) == [*ordered, entry["range"][1]]
    assert found > 10
