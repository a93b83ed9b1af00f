"""Estimates whose gates and factories are simulated."""

import numpy as np
import pytest

from qeccat_estimate import simulated

SMALL = {
    "seed": 1,
    "noise": {"name": "cat", "kappa_ratio": 1e-4, "mean_photons": 19},
    "algorithm": {"name": "custom", "logical_qubits": 4, "toffolis": 10},
    "estimate": {"rates": "measured", "precision": 0.3},
}


def test_real_simulations_stand_beside_the_published_figures(run, tmp_path, capsys):
    (row,) = run(**SMALL, out=tmp_path, show=True).estimates
    assert (row.rate_sources.gates, row.rate_sources.factory, row.factory_caveat) == (
        "measured",
        "measured",
        None,
    )
    compared = {each.figure: each for each in row.comparisons}
    assert row.factory_acceptance == compared["acceptance"].simulated < 0.7 * compared["acceptance"].published
    assert row.factory_error == compared["factory error"].simulated > compared["factory error"].published
    cnot = compared["CNOT error"]
    assert np.isclose(row.expected_errors.gates, 55 * (cnot.simulated - cnot.published))
    assert "with published gates and factories" in capsys.readouterr().out
    assert "as simulated" in (tmp_path / "report.txt").read_text()


def test_without_the_plugin_for_gates_it_says_so(estimate, monkeypatch):
    monkeypatch.setattr(simulated, "operations", lambda: None)
    row = estimate(**SMALL | {"factory": {"name": "cat-toffoli", "distance": 3, "cycles": 5}})
    assert row.rate_sources.gates == "formula" and any("qeccat-operations" in text for text in row.warnings)
    assert "d = 3, 5 cycles" in row.factory_design  # which the table lacks


@pytest.mark.parametrize("ratio, is_off", [(1e-5, False), (2e-5, True), (1e-6, True)])
def test_a_table_away_from_its_noise_says_so_in_the_summary(run, capsys, ratio, is_off):
    (row,) = run(noise={"name": "cat", "kappa_ratio": ratio}, show=True).estimates
    assert any("NOT simulated" in text for text in row.warnings) == is_off
    assert ("NOT simulated" in capsys.readouterr().out.partition("Summary")[2]) == is_off


@pytest.mark.parametrize("ratio", [1e-5, 1e-4])
def test_rows_with_no_circuit_are_kept_in_the_open(estimate, ratio):
    """No design that starts again can make so many states."""
    tables = {
        "noise": {"name": "cat", "kappa_ratio": ratio},
        "estimate": {"rates": "measured", "max_shots": 64},
    }
    row = estimate(**tables, algorithm={"name": "custom", "logical_qubits": 9, "toffolis": 10**11})
    assert (row.rate_sources.factory, row.factory_caveat is None) == ("published", ratio == 1e-5)
    assert any("NOT simulated: row 1" in text for text in row.warnings)
