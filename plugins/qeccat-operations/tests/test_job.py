import csv
import importlib
import math
import runpy
from argparse import Namespace

import pytest
import stim

import qeccat_core as qc
import qeccat_stim
from qeccat_operations import logical_circuit, measure_operation

BASE = {
    "code": {"name": "repetition", "distance": 3},
    "noise": {"name": "cat", "mean_photons": 11, "kappa_ratio": 3e-4},
    "operation": {"name": "surgery-cnot"},
    "operations": {"max_shots": 20_000},
}


def rows(folder, **tables):
    return qc.run(BASE | tables, out=folder, workers=1)["operations"]


def test_a_run_states_its_checks_and_resumes(tmp_path):
    operations = [{"name": "measure-xx"}, {"name": "prepare", "basis": "z"}]
    joint, zero = rows(tmp_path, operation=operations)
    assert (joint.qubits, joint.cycles, joint.steps, joint.flows_checked) == (11, 3, 15, 4)
    assert joint.circuit_distance == {"lower": 3, "upper": 3, "exact": True} and joint.decoder.name == "mwpm"
    assert joint.bit_flips == pytest.approx(3 * 10 * 0.5 * math.exp(-22))  # ten CNOTs in a round
    assert joint.interval[0] < joint.failures / 20_000 < joint.interval[1]
    assert (zero.failure_rate, zero.status, zero.shots) == (0, "exact", 0) and zero.bit_flips > 0
    assert "Logical operations" in (tmp_path / "report.html").read_text()
    log = (tmp_path / "batches.jsonl").read_bytes()
    assert (
        rows(tmp_path, operation=operations)[0] == joint and (tmp_path / "batches.jsonl").read_bytes() == log
    )
    listed = list(csv.DictReader((tmp_path / "operations.csv").read_text().splitlines()))
    assert [int(row["failures"]) for row in listed] == [joint.failures, 0]


def test_a_bare_joint_measurement_fails_as_often_as_a_closed_form_says(tmp_path):
    """At distance 1 with noisy measurements alone, decoding is a majority vote."""
    noise = {"name": "depolarizing", "p": 0, "measure": 0.1}
    job = {"max_shots": 20_000, "sweep": {"rounds": [1, 3]}}
    tables = {"code": {"name": "repetition", "distance": 1}, "operation": {"name": "measure-xx"}}
    once, thrice = rows(tmp_path, noise=noise, operations=job, **tables)
    for row, expected in [(once, 0.1), (thrice, 3 * 0.1**2 * 0.9 + 0.1**3)]:
        assert abs(row.failure_rate - expected) < 5 * math.sqrt(expected / 20_000)


def test_discarding_on_any_detector_lowers_the_rate(tmp_path):
    plain, kept = rows(tmp_path, postselect=[{}, {"detectors": "all"}])
    assert plain.discards == 0 < kept.discards and kept.interval[1] < plain.interval[0]


def test_another_plugin_gets_the_same_rate_by_splitting(tmp_path):
    executor = qc.create("executor", "local", workers=1)
    run = qc.Run(qc.Experiment({}), tmp_path, {}, qc.terminal.console(quiet=True), executor)
    tables = {"code": BASE["code"], "noise": BASE["noise"], "decoder": {"name": "mwpm"}}
    direct = measure_operation(run, "surgery-cnot", max_shots=100_000, **tables)
    split = measure_operation(run, "surgery-cnot", method="splitting", max_failures=200, **tables)
    assert (direct.cycles, direct.qubits) == (3, 16) and split.rate == pytest.approx(direct.rate, rel=0.35)


def test_an_exported_circuit_is_the_simulated_one(tmp_path):
    file = tmp_path / "gate.toml"
    file.write_text(
        'code = {name = "surface", distance = 3}\nnoise = {name = "depolarizing", p = 0.001234567}\n'
        'operation = {name = "measure-xx"}\n[operations]\n'
    )
    qc.create("command", "export-operations").run(
        Namespace(file=str(file), out=str(tmp_path / "out"), set=[])
    )
    (written,) = (tmp_path / "out").iterdir()
    logical = logical_circuit(
        qc.create("operation", "measure-xx"), qc.create("code", "surface", distance=3), 3
    )
    expected = logical.circuit("both", qc.create("noise", "depolarizing", p=0.001234567))
    assert stim.Circuit.from_file(written) == expected and len(expected.shortest_graphlike_error()) == 3
    assert qeccat_stim.circuit_problem(expected).num_observables == 4


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"code": {"name": "ldpc-cat", "distance": 5}, "decoder": {"name": "mwpm"}},
            "mwpm.*a graph allows two",
        ),
        ({"code": {"name": "toric", "distance": 3}}, 'on the toric code: operation "surgery-cnot"'),
        ({"postselect": {"observables": [2]}}, "there are 2 observables"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_runs(tmp_path, tables, message):
    with pytest.raises(qc.InputError, match=message):
        rows(tmp_path / "out", **tables)
    assert not (tmp_path / "out").exists()


def test_a_new_plugin_passes_its_own_test(tmp_path, monkeypatch):
    qc.create("command", "new-plugin").run(Namespace(kind="operation", name="move", out=tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    qc.registry().register(module := importlib.import_module("qeccat_move"), "qeccat-move")
    try:
        runpy.run_path(str(tmp_path / "tests/test_conformance.py"))["test_conforms"]()
        (row,) = rows(tmp_path / "out", operation={"name": "move"})
    finally:
        qc.registry().unregister(module)
    assert (row.observables, row.flows_checked, row.circuit_distance.lower) == (["X0 -> X1"], 2, 3)
