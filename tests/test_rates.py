"""Intervals, rates per cycle and fits, against scipy and known laws."""

import itertools
import json

import attrs
import numpy as np
import pytest
import scipy.stats

import qeccat_core as qc
from qeccat_core.jobs.analysis.fits import fit_points


@pytest.mark.parametrize(
    ("failures", "shots"),
    [(0, 1), (1, 1), (0, 1000), (1, 10), (3, 10**12), (200, 777), (999, 1000), (10**6, 10**7)],
)
def test_the_interval_is_clopper_pearsons(failures, shots):
    low = scipy.stats.beta.ppf(0.025, failures, shots - failures + 1) if failures else 0
    high = scipy.stats.beta.ppf(0.975, failures + 1, shots - failures) if failures < shots else 1
    assert qc.binomial_interval(failures, shots) == pytest.approx((low, high), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("per_shot", "k", "per_cycle"),
    [(0, 1, 0), (1e-18, 1, 1e-19), (0.1, 1, 0.011034), (0.51, 1, None), (1, 34, None), (0.174562, 2, 0.01)],
)
def test_the_rate_per_cycle_over_ten_rounds(per_shot, k, per_cycle):
    found = qc.per_cycle_per_logical(per_shot, k=k, rounds=10)
    assert found is None if per_cycle is None else found == pytest.approx(per_cycle, rel=1e-4, abs=0)


def law(distance, mean_photons, kappa_ratio):
    return 0.06 * (mean_photons**0.86 * kappa_ratio / 0.013) ** ((distance + 1) // 2)


def measured(rng, photons=(11, 15, 19)):
    """Points of the law, with about 200 failures each."""
    for distance, n, ratio in itertools.product((3, 5, 7), photons, (1e-4, 2e-4, 4e-4)):
        failures = rng.poisson(200)
        rate = law(distance, n, ratio) * failures / 200
        yield {
            "code": {"name": "c", "distance": distance},
            "noise": {"name": "cat", "mean_photons": n, "kappa_ratio": ratio},
            "decoder": {"name": "d"},
            "groups": {"family_fit": "c", "code_fit": f"c d={distance}"},
            "strength": "kappa_ratio",
            "covariates": ["mean_photons"],
            "level": "circuit",
            "basis": "x",
            "distance": distance,
            "status": "measured",
            "counted": True,
            "failures": failures,
            "failure_rate": rate * distance,
            "per_cycle_per_logical": rate,
            "per_cycle_interval": rate * np.exp(np.array([-1.96, 1.96]) / failures**0.5),
        }


def test_an_extrapolation_covers_the_true_law_as_often_as_it_claims():
    rng, far = np.random.default_rng(1), {"distance": 13, "mean_photons": 19, "kappa_ratio": 1e-5}
    fits = [fit_points(list(measured(rng)))[0] for _ in range(200)]
    predictions = [attrs.evolve(fit, wider=None).predict(**far) for fit in fits]  # the form is right here
    assert 181 <= sum(p.low <= law(**far) <= p.high for p in predictions) < 200
    assert predictions[0].decades == pytest.approx(np.log10(law(7, 11, 1e-4) / law(**far)), abs=0.3)


def majority_fails(distance, p):
    return scipy.stats.binom.sf(distance // 2, distance, p)


def counted_majorities(rng):
    """A repetition code at code capacity, whose exact rate does not have the form of the fit."""
    template = next(measured(rng)) | {"strength": "p", "covariates": []}
    for distance, p in itertools.product((3, 5, 7, 9), (0.02, 0.04, 0.07, 0.1)):
        rate = majority_fails(distance, p) * rng.poisson(200) / 200
        yield template | {
            "noise": {"name": "flip", "p": p},
            "groups": {"family_fit": "c", "code_fit": f"c d={distance}"},
            "distance": distance,
            "per_cycle_per_logical": rate,
            "per_cycle_interval": rate * np.exp(np.array([-1.96, 1.96]) / 200**0.5),
        }


def test_the_interval_covers_the_error_of_the_form_and_grows_with_the_reach():
    rng = np.random.default_rng(6)
    fits = [fit_points(list(counted_majorities(rng))) for _ in range(30)]
    for which, distance, p in [(0, 13, 1e-3), (0, 25, 0.02), (0, 41, 1e-4), (-1, 9, 1e-4)]:
        predictions = [each[which].predict(distance=distance, p=p) for each in fits]
        assert sum(each.low <= majority_fails(distance, p) <= each.high for each in predictions) >= 26
    plain = [attrs.evolve(each[0], wider=None).predict(distance=25, p=0.02) for each in fits]
    assert sum(each.high >= majority_fails(25, 0.02) for each in plain) <= 3
    bands = [fits[0][0].predict(distance=d, p=p) for d, p in ((7, 0.04), (13, 0.01), (25, 1e-3))]
    widths = [band.high / band.low for band in bands]
    assert widths == sorted(widths) and widths[0] < 2


def test_a_fit_stored_without_its_wider_law_still_predicts():
    fit = fit_points(list(measured(np.random.default_rng(7))))[0]
    stored = {key: value for key, value in fit.to_json().items() if key != "wider"}
    assert qc.Fit.from_json(stored) == attrs.evolve(fit, wider=None)
    with pytest.raises(qc.InputError, match="damaged"):
        qc.Fit.from_json(stored | {"wider": fit.wider | {"coefficients": [1.0]}})


def test_a_fit_recovers_the_parameters_and_survives_json():
    family, *powers = fit_points(list(measured(np.random.default_rng(2))))
    stored = json.loads(qc.to_json(family.to_json()))
    assert stored["parameters"] == pytest.approx({"A": 0.06, "s0": 0.013, "a_mean_photons": 0.86}, rel=0.15)
    assert qc.Fit.from_json(stored) == family
    assert [fit.to_json()["parameters"]["b"] for fit in powers] == pytest.approx([2, 3, 4], abs=0.15)


def test_one_photon_number_gives_no_photon_exponent():
    fit = fit_points(list(measured(np.random.default_rng(3), photons=[11])))[0]
    assert (fit.covariates, fit.noise["mean_photons"]) == ([], 11)


def test_saturated_points_and_upper_limits_stay_out_of_fits():
    points = list(measured(np.random.default_rng(4)))
    extra = [
        points[0] | {"status": status, "per_cycle_per_logical": 0.4}
        for status in ("saturated", "upper limit")
    ]
    assert fit_points(points + extra) == fit_points(points)


def test_points_off_the_law_widen_the_interval():
    points = list(measured(np.random.default_rng(5)))
    for point in points[::2]:
        point["per_cycle_per_logical"] *= 3
    assert 0.4 < fit_points(points)[0].scatter < 0.7
