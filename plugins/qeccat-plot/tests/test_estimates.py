import pytest

import qeccat_core as qc
from qeccat_plot import draw, estimates


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    experiment = {
        "noise": {"name": "cat"},
        "algorithm": {"name": "ecdlp-256"},
        "architecture": [{"name": "repetition-cat", "label": "$\\mine"}, {"name": "surface"}],
        "estimate": {"frontier": True, "sweep": {"noise.kappa_ratio": [1e-4, 1e-2, 1e-5]}},
        "plot": {"enabled": False},
    }
    results = qc.run(experiment, out=tmp_path_factory.mktemp("estimates"))
    results.estimates[0]["total_qubits_interval"] = [200_000, None]
    return results


def test_the_figures_show_the_numbers_of_the_results(results):
    figures = dict(estimates.figures(results))
    costed = [row for row in results.estimates if row.total_qubits]
    shares = figures["qubits_by_role"].axes[0]
    assert [bar.get_width() for bar in shares.containers[0]] == [
        r.data_qubits / r.total_qubits for r in costed
    ]
    assert "surface p=1e-3" in shares.get_yticklabels()[1].get_text()
    assert [text.get_text() for text in shares.texts] == ["infeasible"]
    sweep = figures["qubits_sweep"].axes[0]
    assert sweep.containers[0][0].get_xydata().tolist() == [[1e-5, 126_260], [1e-4, costed[0].total_qubits]]
    assert [list(line.get_xdata()) for line in sweep.lines if line.get_marker() == "x"] == [[1e-2]]
    assert (
        max(sweep.get_yticks()) < sweep.transData.inverted().transform(sweep.transAxes.transform((0, 0.9)))[1]
    )
    frontier = figures["frontier"].axes[0].lines[0]
    assert list(frontier.get_ydata()) == [point.total_qubits for point in costed[0].frontier]


def test_they_are_written_whatever_the_labels(results, tmp_path):
    names = {path.name for path in draw(results, tmp_path)}
    assert names == {
        f"{n}.{e}" for n in ("qubits_by_role", "qubits_sweep", "frontier") for e in ("png", "svg")
    }


def test_nothing_feasible_draws_nothing(results):
    assert not list(estimates.figures({"estimates": [r for r in results.estimates if not r.total_qubits]}))
