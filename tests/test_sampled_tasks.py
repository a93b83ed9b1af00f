"""The runner counts any task: shots, discards and failures. [postselect] is one user of that."""

import csv
import itertools
import math
from pathlib import Path

import attrs
import numpy as np
import pytest

import qeccat_core as qc


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Dice(qc.SampledTask):
    """A one is thrown again, and a six fails."""

    can_discard = True

    def count(self, shots, seed):
        faces = np.random.default_rng(seed).integers(1, 7, shots)
        return qc.Counts(shots, int(np.sum(faces == 1)), int(np.sum(faces == 6)))


def throw(folder, method, seeds=(1,), shots=3000):
    run = qc.Run(None, folder, {}, qc.terminal.console(quiet=True), qc.create("executor", "local", workers=1))
    tasks = [Dice(key=f"dice-{seed}", stream=str(seed), method=method) for seed in seeds]
    return run.measure([qc.Request(task, qc.Budget(max_shots=shots)) for task in tasks])


def test_a_task_that_decodes_nothing_is_counted_logged_and_resumed(tmp_path):
    outcomes = throw(tmp_path, qc.create("method", "direct"), range(100), 256)
    assert sum(each.interval[0] < 1 / 5 < each.interval[1] for each in outcomes) >= 89  # 95 less 3 sigma
    assert sum(each.acceptance_interval[0] < 5 / 6 < each.acceptance_interval[1] for each in outcomes) >= 89
    assert all(each.failure_rate == each.failures / (256 - each.discards) for each in outcomes)
    log = (tmp_path / "batches.jsonl").read_bytes()
    assert throw(tmp_path, qc.create("method", "direct"), range(100), 256) == outcomes
    assert (tmp_path / "batches.jsonl").read_bytes() == log


def test_a_method_that_knows_nothing_of_discards_is_refused(tmp_path):
    with pytest.raises(qc.InputError, match="cannot discard shots"):
        throw(tmp_path, object())


def exact(p, discards):
    """Acceptance and failure rate of five bits under majority vote, by enumeration."""
    kept = failed = 0.0
    for error in itertools.product((0, 1), repeat=5):
        if not discards([a ^ b for a, b in itertools.pairwise(error)]):
            chance = p ** sum(error) * (1 - p) ** (5 - sum(error))
            kept, failed = kept + chance, failed + chance * (sum(error) > 2)
    return kept, failed / kept


def run(small, out="out", workers=1, **overrides):
    settings = {"code.distance": 5, "noise.p": 0.3, "memory.max_shots": 40_000} | overrides
    return qc.run(small, out=out, workers=workers, overrides=settings)


@pytest.mark.parametrize(
    ("detectors", "discards"), [("all", any), ([3, 0], lambda fired: fired[0] or fired[3])]
)
def test_discarding_on_detectors(small, detectors, discards):
    (point,) = run(small, **{"postselect.detectors": detectors}).points
    acceptance, rate = exact(0.3, discards)
    kept = point.shots - point.discards
    assert point.shots == 40_000 and point.acceptance == kept / 40_000
    assert abs(point.acceptance - acceptance) < 4.5 * math.sqrt(acceptance / 40_000)
    assert abs(point.failure_rate - rate) < 4.5 * math.sqrt(rate / kept)
    (row,) = csv.DictReader(Path("out/sinter.csv").read_text().splitlines())
    assert [int(row[key]) for key in ("shots", "discards", "errors")] == [
        40_000,
        point.discards,
        point.failures,
    ]


def test_discarding_on_a_decoded_observable(small):
    Path("two.dem").write_text("error(0.2) D0 L0\nerror(0.3) D0\nerror(0.1) L0 L1\nerror(0.05) L1\n")
    experiment = {
        "simulator": {"name": "frame", "dem": "two.dem"},
        "decoder": {"name": "bp-osd"},
        "postselect": {"observables": [0]},
        "memory": {"max_shots": 40_000},
        "plot": {"enabled": False},
    }
    (point,) = qc.run(experiment, out="out", workers=1).points
    acceptance = 0.8 * 0.9 + 0.2 * 0.1  # the decoder never blames the first fault
    rate = (0.8 * 0.9 * 0.05 + 0.2 * 0.1 * 0.95) / acceptance
    assert point.k == 1 and abs(point.acceptance - acceptance) < 4.5 * math.sqrt(0.25 / 40_000)
    assert abs(point.failure_rate - rate) < 4.5 * math.sqrt(rate / 29_000)


def test_rules_are_part_of_a_point_and_survive_workers_and_resuming(small):
    def counts(results):
        return [(point.id, point.shots, point.discards, point.failures) for point in results.points]

    rules = {"postselect.sweep.detectors": [[], [0], [0, 1]], "memory.max_failures": 300}
    alone, shared = run(small, "a", 1, **rules), run(small, "b", 2, **rules)
    assert counts(alone) == counts(shared) == counts(run(small, "a", 1, **rules))
    assert counts(alone)[:1] == counts(run(small, "c", **{"memory.max_failures": 300}))
    assert len({point.id for point in alone.points}) == len({point.label for point in alone.points}) == 3
    assert counts(qc.run(alone.experiment, out="a", workers=1)) == counts(alone)


def test_only_counts_that_rest_on_a_confidence_carry_a_revision():
    assert "revision" in qc.configure("postselect", {"min_confidence": 0}).identity
    assert "revision" not in qc.configure("postselect", {"detectors": [0]}).identity


def test_a_point_whose_every_shot_is_discarded_has_no_rate(small, cli):
    settings = ["code.distance=41", "noise.p=0.4", "postselect.detectors=all", "plot.enabled=true"]
    answer = cli("run", small, "--out", "out", "--workers", 1, *(f"--set={each}" for each in settings))
    (point,) = qc.read_results("out").points
    assert answer.status == 0 and "discarded" in answer.out
    assert (point.status, point.failure_rate, point.acceptance) == ("all discarded", None, 0)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("detectors", [4], "postselect.detectors = .4., but there are 4 detectors"),
        ("detectors", [-1], "at least 0"),
        ("detectors", "some", 'or "all"'),
        ("observables", [0], "no observable would be left"),
        ("min_confidence", 2, "gives no confidence"),
    ],
)
def test_rules_that_cannot_be_met_are_refused(small, key, value, message):
    with pytest.raises(qc.InputError, match=message):
        run(small, **{f"postselect.{key}": value})
    assert not Path("out").exists()
