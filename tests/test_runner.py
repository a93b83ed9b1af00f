"""Runs: their counts, their reproducibility, and what they write."""

import csv
import json
import math
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.runner.direct import SamplingPlan

SWEEP = {"memory.sweep.code.distance": [3, 5], "memory.sweep.noise.p": [0.05, 0.1, 0.2]}


def run(file, out="out", workers=1, **overrides):
    return qc.run(file, out=out, workers=workers, overrides=overrides)


def counts(results):
    return [(point.shots, point.failures) for point in results.points]


def log_lines(folder="out"):
    return Path(folder, "batches.jsonl").read_text().splitlines()


def test_the_repetition_code_fails_at_the_binomial_rate(small):
    for point in run(small, **SWEEP, **{"memory.max_shots": 40_000}).points:
        d, p = point.n, point.noise.p
        exact = sum(math.comb(d, w) * p**w * (1 - p) ** (d - w) for w in range(d // 2 + 1, d + 1))
        assert abs(point.failure_rate - exact) < 4.5 * math.sqrt(exact / 40_000)
        assert point.interval[0] < point.failure_rate == point.failures / 40_000 < point.interval[1]


def test_counts_do_not_depend_on_the_workers(small):
    settings = SWEEP | {"memory.max_shots": 20_000, "memory.max_failures": 100}
    alone, shared = run(small, "a", 1, **settings), run(small, "b", 3, **settings)
    assert counts(alone) == counts(shared)
    assert all(failures >= 100 or shots == 20_000 for shots, failures in counts(alone))
    assert min(counts(alone))[0] < 2000


def test_the_stopping_rule_goes_by_batch_number_and_not_by_arrival():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(20):
        plan = SamplingPlan(256, qc.Budget(max_shots=256 * 8, max_failures=10))
        batches = list(iter(plan.next_batch, None))
        for at in rng.permutation(8):
            if not plan.done:
                plan.record(batches[at], {"shots": 256, "failures": int(at), "seconds": 0})
        outcomes.add((plan.outcome().shots, plan.outcome().failures))
    assert outcomes == {(256 * 5, 10)}


def test_no_two_batches_or_points_share_a_stream(small):
    class Seeds:
        def run_batch(self, task, arguments, seed):
            return {"seed": seed}

    points = qc.memory_points(qc.Experiment.read(small, SWEEP))
    points += qc.memory_points(qc.Experiment.read(small, SWEEP | {"seed": 2}))
    streams = [point.task(point.problem()).stream for point in points]
    tasks = [qc.Task(key="", stream=stream, problem=None, decoder=None, method=Seeds()) for stream in streams]
    assert len({task.run(qc.Batch(f"{at}:256", {}))["seed"] for task in tasks for at in range(50)}) == 600


def test_running_again_adds_nothing_and_topping_up_equals_a_fresh_run(small):
    first, lines = run(small), log_lines()
    assert counts(run(small)) == counts(first) and log_lines() == lines
    topped = run(small, **{"memory.max_shots": 5000})
    assert log_lines()[: len(lines)] == lines
    assert counts(topped) == counts(run(small, "fresh", **{"memory.max_shots": 5000})) != counts(first)
    assert len(log_lines()) == len(log_lines("fresh")) + 1  # the one batch that was cut short
    assert counts(run(small)) == counts(first)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"noise.p": 0.1000001},
        {"code.distance": 5},
        {"decoder.max_iterations": 7},
        {"memory.basis": "both"},
        {"memory.level": "phenomenological"},
        {"simulator.name": "frame"},
    ],
)
def test_a_changed_experiment_neither_merges_with_old_counts_nor_discards_them(small, change):
    base = {"decoder.name": "bp"}
    old = run(small, **base)
    new = run(small, **base, **change)
    assert new.points[0].id != old.points[0].id
    assert counts(new) == counts(run(small, "fresh", **base, **change))
    lines = log_lines()
    assert counts(run(small, **base)) == counts(old) and log_lines() == lines
    assert set(qc.read_log("out").about) == {old.points[0].id, new.points[0].id}


def test_a_file_counts_by_its_content_and_not_its_name(small):
    def run_file(name, text):
        Path(name).write_text(text)
        return run(small, code={"name": "css", "x_checks": name}).points[0].id

    chain = "1 1 0\n0 1 1\n"
    assert run_file("a.txt", chain) == run_file("b.txt", chain) != run_file("a.txt", "1 1 0\n1 0 1\n")


def test_decoders_are_compared_on_the_same_shots(small):
    results = run(small, **{"memory.sweep.decoder.name": ["mwpm", "union-find"]})
    assert [point.label for point in results.points] == ["repetition mwpm", "repetition union-find"]
    assert len(set(counts(results))) == 1


def test_no_failures_is_an_upper_limit_and_chance_is_saturated(small, cli):
    shown = cli("run", small, "--workers", 1, "--out", "out", "--set", "memory.sweep.noise.p=[1e-9]")
    (rare,) = qc.read_results("out").points
    assert (rare.status, rare.interval[0]) == ("upper limit", 0)
    assert rare.interval[1] == pytest.approx(1 - 0.025 ** (1 / 2000)) and "< 1.8e-3" in shown.out
    (lost,) = run(
        small, code={"name": "ldpc-cat", "distance": 5}, decoder={"name": "bp"}, **{"noise.p": 0.5}
    ).points
    assert (lost.status, lost.per_cycle_per_logical) == ("saturated", None)


def test_the_files_agree_and_the_resolved_experiment_runs_again(small):
    results = run(small, **SWEEP)
    assert json.loads(Path("out/results.json").read_text()) == results
    assert results.format == 1 and {"qeccat-core", "qeccat-repetition", "numpy", "numba"} <= set(
        results.versions
    )
    assert results.experiment.memory.method == {"name": "direct"}
    with open("out/points.csv") as points, open("out/sinter.csv") as sinter:
        assert [(int(row["shots"]), int(row["failures"])) for row in csv.DictReader(points)] == counts(
            results
        )
        assert [(int(row["shots"]), int(row["errors"])) for row in csv.DictReader(sinter)] == counts(results)
    assert counts(run(results.experiment, "again")) == counts(results)


def test_outputs_of_an_earlier_experiment_are_set_aside(small):
    assert "fits.csv" in run(small, **SWEEP).files
    assert "fits.csv" not in run(small).files
    assert not Path("out/fits.csv").exists() and Path("out/earlier/fits.csv").exists()
    assert len(qc.read_results("out/earlier").points) == 6


@pytest.mark.parametrize("label", ['=HYPERLINK("x")', "+1", "@x", "[bold]x[/]", "a,b\nc", "\x1b[2J"])
def test_a_label_stays_text(small, cli, label):
    shown = cli("run", small, "--workers", 1, "--out", "out", "--set", f"code.label={json.dumps(label)}")
    with open("out/points.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert row["label"] == ("'" + label if label[0] in "=+@" else label)
    assert label.replace("\x1b", "?") in shown.out


def test_progress_shows_on_a_terminal_only_and_the_summary_fits_80_columns(small):
    command = [sys.executable, "-m", "qeccat_core", "run", small, "--workers", "1"]
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment, check=True)
    os.set_blocking(reader, False)
    assert b"per shot" in os.read(reader, 1 << 16)
    os.close(reader), os.close(terminal)
    piped = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert piped.stderr == "" and max(map(len, piped.stdout.splitlines())) <= 80


def test_matching_refuses_a_joint_model_rather_than_decode_it_badly(small):
    overrides = {
        "code.name": "surface",
        "noise.name": "depolarizing",
        "memory.basis": "both",
        "memory.joint": True,
    }
    with pytest.raises(qc.InputError, match="bp-osd"):
        run(small, **overrides)
    joint, apart = (
        run(
            small,
            **overrides
            | {
                "decoder": {"name": "bp-osd", "osd_order": 10},
                "code.distance": 5,
                "memory.max_shots": 20_000,
                "memory.joint": joint,
            },
        )
        for joint in (True, False)
    )
    assert joint.points[0].interval[1] < apart.points[0].interval[0]


def test_a_batch_in_slices_holds_the_same_shots():
    code, noise = qc.create("code", "surface", distance=5), qc.create("noise", "depolarizing", p=0.01)
    problem = qc.create("simulator", "frame").prepare(
        qc.Memory(code=code, noise=noise, level="circuit", rounds=5)
    )
    slices = [np.hstack(part) for part in problem.sample_slices(5000, 1)]
    assert len(slices) > 2 and np.array_equal(np.vstack(slices), np.hstack(problem.sample(5000, 1)))


def test_a_warning_about_part_of_a_curve_names_the_points(small, cli):
    sweep = "memory.sweep={noise.p=[0.2, 1e-9], code.distance=[9]}"
    method = "memory.method={name='splitting', steps=16384}"
    done = cli("run", small, "--workers", 1, "--set", sweep, "--set", method, "--set", "memory.max_shots=3e4")
    assert "(repetition p=1e-9)" in " ".join(done.out.split())
