import csv

import pytest

import qeccat_core as qc

TOFFOLI = {"name": "cat-toffoli", "distance": 3, "cycles": 3}
CATS = {"name": "cat", "kappa_ratio": 1e-5}


def run(tmp_path, factory=TOFFOLI, noise=CATS, **magic):
    tables = {"factory": factory, "noise": noise, "magic": magic}
    return qc.run(tables, out=tmp_path, workers=1).factories


def test_a_sweep_reaches_every_output_and_resumes(tmp_path):
    sweep = {"noise.kappa_ratio": [1e-5, 1e-4]}
    low, high = run(tmp_path, sweep=sweep)
    assert (low.acceptance, high.acceptance) == pytest.approx((0.745, 0.40), rel=0.03)
    assert low.published.acceptance == 0.745 and high.published is None
    assert low.full_circuit.acceptance < low.acceptance and low.qubits == 18
    assert low.seconds == pytest.approx(15 * 89.2 / 19 * 100e-9, rel=1e-3)
    with open(tmp_path / "factories.csv") as file:
        assert [float(row["interval_low"]) for row in csv.DictReader(file)] == [
            low.interval[0],
            high.interval[0],
        ]
    for name in ("report.txt", "report.html"):
        text = " ".join((tmp_path / name).read_text().split())
        assert "published" in text and "state vector" in text
    log = (tmp_path / "batches.jsonl").read_text()
    assert run(tmp_path, sweep=sweep) == [low, high] and (tmp_path / "batches.jsonl").read_text() == log


def test_bit_flips_are_bounded_and_said_so(tmp_path):
    (row,) = run(tmp_path, noise=CATS | {"mean_photons": 4})
    assert row.status == "upper limit" and "bit flips" in row.warnings[0]
    assert row.interval[1] == pytest.approx(row.phase_flip_error + 63 * 0.5 * 2.718282**-8)


def test_a_named_method_counts_shots(tmp_path):
    noise = {"name": "phase-flip", "p": 0.02}
    (row,) = run(tmp_path, {"name": "y-state"}, noise, method="direct", max_shots=20_000, step_time=1e-6)
    assert (row.method, row.status, row.seconds) == ("direct", "measured", pytest.approx(9e-6))
    assert row.interval[0] < row.error < row.interval[1] and row.acceptance_interval[0] < row.acceptance


@pytest.mark.parametrize("factory", [TOFFOLI, {"name": "y-state"}])
def test_too_small_a_budget_gives_no_figure(tmp_path, factory):
    (row,) = run(tmp_path, factory, max_shots=64)
    assert (row.error, row.acceptance, row.status) == (
        None,
        None,
        "unconverged",
    ) and "too few" in row.warnings[0]


@pytest.mark.parametrize("factory", [TOFFOLI, {"name": "y-state"}])
def test_without_noise_nothing_fails(tmp_path, factory):
    (row,) = run(tmp_path, factory, {"name": "phase-flip", "p": 0})
    assert (row.error, row.acceptance, row.status) == (0, 1, "exact")


@pytest.mark.parametrize(
    "factory, words",
    [
        ({"name": "15-to-1"}, "no circuit to simulate.*cat-toffoli"),
        ({"name": "cat-toffoli", "row": 12}, "factory.row = 12"),
        ({"name": "cat-toffoli", "distance": 4}, "must be odd"),
        ({"name": "cat-toffoli", "cycles": 10**9}, "past the limit"),
        ({"name": "y-state", "color_distance": 9}, "direct"),
    ],
)
def test_what_cannot_be_simulated_is_refused(tmp_path, factory, words):
    with pytest.raises(qc.InputError, match=words):
        run(tmp_path, factory)
