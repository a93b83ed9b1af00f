"""Measured estimates: the search against a known truth, and then with real measurements."""

import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_estimate import Context, Notes
from qeccat_estimate.estimate import Question
from qeccat_estimate.gate_inquiry import GateReading
from qeccat_estimate.measured import measured_answer
from qeccat_estimate.meter import Reading
from qeccat_estimate.testing import CAT_NOISE

WIDTH = 1.2  # of a stand-in's interval, as a factor


def question(objective="volume"):
    return Question(
        architecture=qc.create("architecture", "repetition-cat", max_distance=41),
        factory=qc.create("factory", "cat-toffoli"),
        context=Context(workload=qc.create("algorithm", "ecdlp-256"), noise=CAT_NOISE),
        objective=objective,
    )


def truth(factor, per_step):
    return lambda d, n: factor * 0.056 * (per_step * n**0.86 * 1e-5 / 0.013) ** ((d + 1) / 2)


def stand_in(rate, converges_to=math.inf):
    """A meter that knows the truth."""

    def meter(d, n):
        value = rate(d, n) if d <= converges_to else None
        row = dict.fromkeys(("code", "noise", "basis", "rounds", "shots", "seconds", "id"))
        row |= {"decoder": {"name": "oracle"}, "method": {"name": "splitting"}, "warnings": ["unmixed"]}
        row |= {"status": "measured" if value else "unconverged", "per_cycle_per_logical": value}
        return Reading(row=row | {"per_cycle_interval": value and [value / WIDTH, value * WIDTH]})

    return meter


@pytest.mark.parametrize("objective", ["volume", "qubits"])
@pytest.mark.parametrize(
    "factor, per_step",
    [(1, 1), (4, 1), (5.5, 1), (300, 1), (1e-2, 1), (1e-5, 1), (1, 3), (1, 0.3), (50, 0.5)],
)
def test_it_finds_what_measuring_everything_would(objective, factor, per_step):
    asked, rate = question(objective), truth(factor, per_step)
    search = asked.search(asked.context)
    known = search.revised(
        code_errors=rate(search.processors.distance, search.processors.mean_photons), caution=WIDTH
    )
    best = known.best(objective, asked.caps)
    row = measured_answer(asked, stand_in(rate), 8, Notes(), Notes())
    assert (row["rate_source"], row["total_qubits"]) == ("measured", best.qubits)
    assert math.isclose(row["phase_flip_error"], rate(row["code_distance"], row["mean_photons"]))
    assert row["failure_probability"] < row["failure_probability_high"] <= 1 / 3
    chosen, *others = row["measurements"]
    assert chosen["role"] == "chosen" and chosen["interval"][1] <= chosen["allowed"]
    cheaper = [(e["code_distance"], e["mean_photons"]) for e in others if e["role"] == "turned down"]
    assert row["code_distance"] - 2 in dict(cheaper)
    assert not any("extrapolated to" in text or "max_measurements" in text for text in row["warnings"])


def test_a_fit_that_is_right_costs_two_measurements():
    row = measured_answer(question(), stand_in(truth(1, 1)), 8, Notes(), Notes())
    assert [(each["code_distance"], each["role"]) for each in row["measurements"]] == [
        (13, "chosen"),
        (11, "turned down"),
    ]


def test_a_design_whose_interval_reaches_past_the_budget_is_turned_down():
    allowed = measured_answer(question(), stand_in(truth(1, 1)), 8, Notes(), Notes())["measurements"][0][
        "allowed"
    ]
    close = truth(0.95 * allowed / truth(1, 1)(13, 19), 1)
    row = measured_answer(question(), stand_in(close), 8, Notes(), Notes())
    assert row["code_distance"] == 15 and row["failure_probability_high"] <= 1 / 3


@pytest.mark.parametrize("converges_to, source", [(0, "published"), (11, "fit")])
def test_what_did_not_converge_is_not_called_measured(converges_to, source):
    row = measured_answer(question(), stand_in(truth(1, 1), converges_to), 8, Notes(), Notes())
    assert (row["rate_source"], row["rate_sources"]["phase_flips"], row["code_distance"]) == (
        source,
        source,
        13,
    )
    assert "NOT measured" in row["warnings"][0] and "did not converge" in row["warnings"][1]


def test_a_search_that_is_cut_short_says_so():
    row = measured_answer(question(), stand_in(truth(300, 1)), 1, Notes(), Notes())
    assert row["rate_source"] == "fit" and any("max_measurements" in text for text in row["warnings"])


def test_hardware_that_measures_worse_than_any_design_can_stand():
    row = measured_answer(question(), stand_in(truth(1, 40)), 8, Notes(), Notes())
    assert (row["status"], row["infeasible"]["term"]) == ("infeasible", "phase flips") and row["measurements"]


IDLE = truth(1, 1)
CNOTS = 403_923_072 + 4.5 * 356_281_316


def answer(excess):
    """With a CNOT that errs by this much more than its two qubits' 20 idle cycles; None does not converge."""

    def meter(d, n):
        if excess is None:
            return GateReading(None, None, 40, 0.0, "unmixed")
        rate = 40 * IDLE(d, n) + excess(d, n)
        return GateReading(rate, (rate / WIDTH, rate * WIDTH), 40, 0.0)

    return measured_answer(question(), stand_in(IDLE), 8, Notes(), Notes(), gate_meter=meter)


def test_idle_errors_during_a_gate_are_counted_once():
    row = answer(lambda d, n: 0.0)
    assert (row["total_qubits"], row["rate_sources"]["gates"]) == (126_260, "measured")
    assert row["expected_errors"].get("gates", 0) < 1e-12
    assert row["failure_probability"] == pytest.approx(0.099, abs=1e-3)


@pytest.mark.parametrize("at_13", [1e-11, 1e-9, 1e-6])
def test_gates_that_break_the_budget_change_the_choice(at_13):
    def excess(d, n):
        return at_13 * (0.035 * 19 / n) ** ((d + 1) / 2) / 0.035**7

    asked, row = question(), answer(excess)
    search = asked.search(asked.context)
    d, n = search.processors.distance, search.processors.mean_photons
    errors = CNOTS * excess(d, n)
    known = search.revised(caution=WIDTH, gate_errors=errors, gate_margin=(WIDTH - 1) * errors)
    assert row["total_qubits"] == known.best("volume", asked.caps).qubits
    assert (row["code_distance"] > 13) == (at_13 > 1e-10) and row["rate_sources"]["gates"] == "measured"
    assert row["expected_errors"]["gates"] == pytest.approx(
        CNOTS * excess(row["code_distance"], row["mean_photons"])
    )
    assert row["failure_probability"] == pytest.approx(-math.expm1(-sum(row["expected_errors"].values())))
    assert row["failure_probability"] < row["failure_probability_high"] <= 1 / 3
    assert {each["figure"]: each["published"] for each in row["comparisons"]}["qubits"] == 126_260


def test_a_gate_that_did_not_converge_is_not_called_measured():
    row = answer(None)
    assert (row["total_qubits"], row["rate_sources"]["gates"]) == (126_260, "formula")
    assert "gates are NOT measured" in row["warnings"][0] and "gates" not in row["expected_errors"]


SMALL = {
    "seed": 1,
    "noise": {"name": "cat", "kappa_ratio": 3e-5, "mean_photons": 9},
    "algorithm": {"name": "custom", "logical_qubits": 4, "cnots": 200},
    "estimate": {"rates": "measured", "precision": 0.2, "gates": "published"},
}


def test_real_measurements_agree_with_counting_and_serve_the_next_estimate(run, tmp_path):
    (row,) = run(**SMALL, out=tmp_path).estimates
    assert (row.rate_source, row.code_distance, row.decoder.name) == ("measured", 3, "mwpm")
    assert row.rate_sources == {
        "phase_flips": "measured",
        "bit_flips": "formula",
        "gates": "formula",
        "factory": None,
    }
    log = (tmp_path / "batches.jsonl").read_bytes()
    other = {"algorithm": SMALL["algorithm"] | {"cnots": 150}, "decoder": "mwpm"}
    other["noise"] = SMALL["noise"] | {"cycle_time": 1e-6}
    (again,) = run(**SMALL | other, out=tmp_path).estimates
    assert again.phase_flip_interval == row.phase_flip_interval
    assert (tmp_path / "batches.jsonl").read_bytes() == log
    memory = {"level": "circuit", "basis": "x", "max_shots": 3_000_000}
    tables = {"algorithm": None, "architecture": None, "estimate": None, "memory": memory}
    (point,) = run(**SMALL | tables, code={"name": "repetition", "distance": 3}).points
    errors = [
        math.log(high / low) / 3.92 for low, high in (point.per_cycle_interval, row.phase_flip_interval)
    ]
    assert abs(math.log(row.phase_flip_error / point.per_cycle_per_logical)) < 4 * np.hypot(*errors)


def test_too_small_a_budget_falls_back_in_the_open(run, capsys):
    both = [{"name": "repetition-cat"}, {"name": "scaling-law"}]
    settings = {"rates": "measured", "max_shots": 64}
    rows = run(architecture=both, estimate=settings, show=True).estimates
    assert [(row.rate_source, "NOT measured" in row.warnings[0]) for row in rows] == [
        ("published", True),
        ("formula", True),
    ]
    assert rows[0].total_qubits == 126_260 and "(measured)" not in capsys.readouterr().out
