"""The totals of Gouzien et al. and Ruiz et al., as their own model gives them, and the quick model's."""

import math

import pytest


@pytest.mark.parametrize("fit", ["auto", "published"])
@pytest.mark.parametrize(
    "algorithm, architecture, distance, photons, design, factories, qubits, seconds, failure",
    [
        ("ecdlp-256", "repetition-cat", 13, 19, 12, 84, 126_260, 26_526, 0.099),
        ("rsa-2048", "repetition-cat", 15, 21, 13, 98, 349_310, 277_854, 0.057),
        ("ecdlp-256", "ldpc-cat", 22, 21, 11, 60, 38_581, 62_654, 0.0265),
        ("rsa-2048", "ldpc-cat", 22, 21, 12, 36, 95_941, 568_163, 0.039),
    ],
)
def test_the_search_finds_the_published_machines(
    estimate, fit, algorithm, architecture, distance, photons, design, factories, qubits, seconds, failure
):
    row = estimate(algorithm=algorithm, architecture=architecture, estimate={"fit": fit})
    assert (row.algorithm, row.code_family, row.fit.source) == (algorithm, architecture, "published")
    assert (row.code_distance, row.mean_photons, row.num_factories) == (distance, photons, factories)
    assert f"row {design} " in row.factory_design
    assert (row.total_qubits, round(row.runtime_seconds)) == (qubits, seconds)
    assert row.failure_probability == pytest.approx(failure, abs=5e-4)


@pytest.mark.parametrize("architecture, qubits", [("repetition-cat", 118_193), ("ldpc-cat", 36_764)])
def test_fewest_qubits(estimate, architecture, qubits):
    assert estimate(architecture=architecture, estimate={"objective": "qubits"}).total_qubits == qubits


@pytest.mark.parametrize(
    "algorithm, family, distance, qubits",
    [
        ("ecdlp-256-coarse", "repetition", 57, 124_864),
        ("ecdlp-256-coarse", "ldpc", 37, 43_456),
        ("ecdlp-256-coarse", "surface", 1021, 768 * (2 * 1021**2 + 2) + 704 * 53),
        ("rsa-2048-gidney", "repetition", 57, 161_508),
        ("rsa-2048-gidney", "ldpc", 37, 13_108),
        ("rsa-2048-gidney", "surface", 1043, 1400 * (2 * 1043**2 + 2) + 36 * 53),
    ],
)
def test_the_quick_model_and_its_warnings(estimate, algorithm, family, distance, qubits):
    row = estimate(algorithm=algorithm, architecture={"name": "scaling-law", "family": family})
    assert (row.code_distance, row.total_qubits, row.status) == (distance, qubits, "over budget")
    assert row.runtime_seconds == pytest.approx(500 * distance)
    warnings = " ".join(row.warnings)
    for words in ("chosen, not derived", "ignores bit flips", "times the error budget"):
        assert words in warnings
    assert ("no known code has distance 37" in warnings) == (family == "ldpc")
    assert ("unconfirmed" in warnings) == (algorithm == "ecdlp-256-coarse")


def test_the_758_qubit_memory(estimate):
    """Ruiz et al. give 6.4e-10 per pair of logical qubits, and 1.8e-9 of bit flips."""
    row = estimate(
        noise={"name": "cat", "kappa_ratio": 1e-4},
        algorithm={"name": "custom", "logical_qubits": 99, "toffolis": 0, "cnots": 10},
        architecture="ldpc-cat",
        estimate={"fit": "published"},
    )
    assert (row.data_qubits + row.syndrome_qubits, row.mean_photons, row.factory_qubits) == (758, 11, 0)
    exposure = 100 * row.runtime_seconds / 900e-9
    assert row.expected_errors.phase_flips / exposure == pytest.approx(6.4e-10 / 2, rel=0.02)
    assert row.expected_errors.bit_flips / exposure == pytest.approx(1.8e-9, rel=0.03)


def test_ldpc_cat_says_where_nothing_is_published(estimate):
    tables = {"architecture": "ldpc-cat", "estimate": {"fit": "published"}}
    fixed = estimate(noise={"name": "cat", "mean_photons": 19}, **tables)
    noisier = estimate(noise={"name": "cat", "kappa_ratio": 2e-5}, **tables)
    for row in (fixed, noisier):
        assert (row.status, row.total_qubits) == ("no fit", None)
        assert "simulate" in row.infeasible.fix
    assert "bit flips" in noisier.infeasible.reason
    quieter = estimate(noise={"name": "cat", "kappa_ratio": 1e-6}, **tables)
    assert quieter.total_qubits == 38_581 and any("upper bound" in warning for warning in quieter.warnings)


def test_the_surface_code_by_hand(estimate):
    row = estimate(architecture={"name": "surface", "p": 5e-4})
    d = row.code_distance
    assert (row.physical_error_rate, row.mean_photons) == (5e-4, None)
    assert row.logical_error_per_cycle == pytest.approx(0.1 * 0.05 ** ((d + 1) / 2), rel=1e-9, abs=0)
    assert row.total_qubits - row.factory_qubits == (2326 + 1163) * (2 * d * d - 1)
    cycles = 356_281_316 * (9 * d + 1) + 403_923_072 * 2 * d + 30_109_710 * d + 3_240_960
    assert row.runtime_seconds == pytest.approx(cycles * 1e-6)
    assert (
        estimate(noise={"name": "depolarizing", "p": 5e-4}, architecture="surface").total_qubits
        == row.total_qubits
    )


def test_a_faster_cycle_changes_the_time_alone(estimate):
    row = estimate(noise={"name": "cat", "cycle_time": 50e-9})
    assert (row.total_qubits, round(row.runtime_seconds)) == (126_260, 2653)
    assert any("kappa_2 = 1e8 /s" in assumption for assumption in row.assumptions)


def test_a_measured_bit_flip_time_replaces_the_law_and_fixes_the_photons(estimate):
    noise = {"name": "cat", "bit_flip_time": 3600.0}
    assert estimate(noise=noise).infeasible.term == "bit flips"
    row = estimate(noise=noise, algorithm={"name": "custom", "logical_qubits": 10, "toffolis": 1000})
    qubits = row.data_qubits + row.syndrome_qubits
    assert row.mean_photons == 19
    assert math.isclose(row.expected_errors.bit_flips, qubits * row.runtime_seconds / 7200, rel_tol=1e-6)
