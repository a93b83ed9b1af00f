"""Estimates from the user's own fit, and never from one that describes something else."""

import math

import pytest

import qeccat_core as qc

PINNED = {
    "covariates": [],
    "noise": {"name": "cat", "mean_photons": 23.0},
    "coefficients": [math.log(0.056), 0.86 * math.log(23) - math.log(0.013)],
}


def ldpc(power, distance=22):
    """A fit through 1e-6 at kappa_ratio = 1e-4."""
    return {
        "model": "power-law",
        "code": {"name": "ldpc-cat", "distance": distance},
        "noise": {"name": "cat", "mean_photons": 20.0},
        "covariates": [],
        "coefficients": [math.log(1e-6) - power * math.log(1e-4), power],
        "ranges": {"kappa_ratio": [1e-4, 2e-4], "distance": [distance] * 2, "rate": [1e-6, 1e-3]},
    }


def simulation(**memory):
    sweep = {"code.distance": [3, 5, 7], "noise.mean_photons": [11, 19], "noise.kappa_ratio": [3e-4, 5e-4]}
    settings = {"level": "circuit", "basis": "x", "max_shots": 60_000, "max_failures": 200, "sweep": sweep}
    return {"seed": 1, "code": "repetition", "decoder": "mwpm", "memory": settings | memory}


def test_the_chain_and_then_its_folder(run, estimate, tmp_path, capsys):
    both = [{"name": "repetition-cat"}, {"name": "ldpc-cat"}]
    results = run(**simulation(), architecture=both, out=tmp_path / "first", show=True)
    own, other = results.estimates
    assert (own.fit.source, other.fit.source, other.total_qubits) == ("this run", "published", 38_581)
    assert own.total_qubits == pytest.approx(126_133, rel=0.1)
    fit = qc.Fit.from_json(next(fit for fit in results.fits if fit.model == "family"))
    expected = fit.predict(kappa_ratio=1e-5, mean_photons=own.mean_photons, distance=own.code_distance)
    assert own.expected_errors.phase_flips == pytest.approx(
        expected.value * 2326 * own.runtime_seconds / 5e-7
    )
    assert own.fit.decades == pytest.approx(expected.decades) and own.fit.decades > 8
    assert f"extrapolated {expected.decades:.1f} decades" in capsys.readouterr().out
    again = estimate(estimate={"fit_from": str(tmp_path / "first")})
    assert (again.fit.source, again.failure_probability) == ("the run in first", own.failure_probability)


def test_a_simulation_that_gives_no_fit_is_not_passed_off(run):
    auto, own = run(**simulation(max_shots=16), estimate={"sweep": {"fit": ["auto", "own"]}}).estimates
    assert auto.fit.source == "published" and "no fit could be made" in auto.warnings[0]
    assert (own.status, own.total_qubits) == ("no fit", None)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"basis": "z"}, 'basis "z"'),
        ({"level": "phenomenological"}, "phenomenological"),
        ({"noise": {"name": "phase-flip"}}, "phase-flip"),
        ({"code": {"name": "surface"}}, "did not simulate the repetition code"),
        ({"model": "power-law"}, "two distances"),
    ],
)
def test_a_fit_of_something_else_is_not_used(estimate, earlier, changes, words):
    row = estimate(estimate={"fit_from": earlier(**changes)})
    assert (row.fit.source, row.total_qubits, row.total_qubits_interval) == ("published", 126_260, None)
    assert words in row.warnings[0]


def test_a_fit_at_one_photon_number_pins_the_estimate(estimate, earlier):
    settings = {"fit_from": earlier(**PINNED)}
    assert estimate(estimate=settings).mean_photons == 23
    other = estimate(noise={"name": "cat", "mean_photons": 19}, estimate=settings)
    assert other.fit.source == "published" and "mean_photons 23 instead of 19" in other.warnings[0]
    assert estimate(estimate=settings | {"fit": "published"}).mean_photons == 19


def test_the_fits_band_becomes_a_range_of_qubits(run, estimate, earlier):
    def with_amplitude(factor, variance=0.0):
        covariance = [[variance, 0, 0], [0, 0, 0], [0, 0, 0]]
        coefficients = [math.log(0.056 * factor), -math.log(0.013), 0.86]
        return estimate(estimate={"fit_from": earlier(coefficients=coefficients, covariance=covariance)})

    row = with_amplitude(1, (math.log(200) / 1.96) ** 2)
    low, high = row.total_qubits_interval
    assert low < row.total_qubits == 126_260 < high
    assert (low, high) == (with_amplitude(1 / 200).total_qubits, with_amplitude(200).total_qubits)


def test_a_band_that_reaches_past_the_budget_is_open(estimate, earlier):
    settings = {"fit_from": earlier(**ldpc(11), scatter=3.0)}
    row = estimate(architecture="ldpc-cat", estimate=settings)
    assert row.total_qubits_interval == [38_581, None] and any("high end" in w for w in row.warnings)


@pytest.mark.parametrize("power, followed", [(10, 10), (14, 11)])
def test_a_fit_falls_no_faster_than_the_distance_allows(estimate, earlier, power, followed):
    row = estimate(architecture="ldpc-cat", estimate={"fit_from": earlier(**ldpc(power))})
    rate = row.expected_errors.phase_flips / (2326 * row.runtime_seconds / 9e-7)
    assert (row.mean_photons, row.fit.decades) == (20, pytest.approx(followed))
    assert math.log10(rate) == pytest.approx(-6 - followed)


def test_a_fit_of_one_ldpc_cat_serves_that_member_alone(estimate, earlier):
    settings = {"fit_from": earlier(**ldpc(6, distance=12))}
    long = estimate(architecture="ldpc-cat", estimate=settings)
    assert (long.code_distance, long.rate_source) == (22, "published")
    assert estimate(architecture="ldpc-cat", estimate=settings | {"fit": "own"}).status == "infeasible"
    short = estimate(
        algorithm={"name": "custom", "logical_qubits": 40, "toffolis": 1000},
        architecture="ldpc-cat",
        estimate=settings | {"objective": "qubits"},
    )
    assert (short.code_distance, short.rate_source) == (12, "fit")
    assert math.isclose(short.phase_flip_error, 1e-12)


def test_the_surface_code_takes_a_fit_of_its_own_noise(estimate, earlier):
    fit = {
        "code": {"name": "surface"},
        "basis": "both",
        "variable": "p",
        "covariates": [],
        "coefficients": [math.log(0.05), -math.log(0.008)],
        "ranges": {"p": [2e-3, 5e-3], "distance": [3, 7], "rate": [1e-4, 1e-2]},
    }
    row = estimate(
        architecture="surface", estimate={"fit_from": earlier(**fit, noise={"name": "depolarizing"})}
    )
    assert math.isclose(row.logical_error_per_cycle, 0.05 / 8 ** ((row.code_distance + 1) / 2))
    quiet = earlier(**fit, noise={"name": "depolarizing", "idle": 0.0})
    assert estimate(architecture="surface", estimate={"fit_from": quiet}).fit.source == "published"


def test_few_rounds_are_warned_of(estimate, earlier):
    assert any("fewer rounds" in w for w in estimate(estimate={"fit_from": earlier(rounds=1)}).warnings)


@pytest.mark.parametrize(
    "changes",
    [{"coefficients": [1.0, None, 2.0]}, {"ranges": {}}, {"code": 3}, {"scatter": "x"}, {"model": "cubic"}],
)
def test_a_damaged_fit_is_refused(estimate, earlier, changes):
    with pytest.raises(qc.InputError, match="estimate.fit_from.*damaged"):
        estimate(estimate={"fit_from": earlier(**changes)})
