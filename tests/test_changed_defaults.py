"""The stored log is from the first release, whose untuned bp-osd miscorrected an error of weight 1."""

import math
import shutil
from pathlib import Path

import pytest

import qeccat_core as qc

EXPERIMENT = {
    "seed": 3,
    "code": {"name": "steane"},
    "noise": {"name": "phase-flip", "p": 0.02},
    "decoder": [{"name": "bp-osd"}, {"name": "window"}],
    "memory": {"level": "code-capacity", "basis": "x", "max_shots": 4096},
    "plot": {"enabled": False},
}


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(Path(__file__).parent / "stored/defaults-1", tmp_path / "old")


def run(folder, experiment=EXPERIMENT, **overrides):
    return qc.run(experiment, out=folder, workers=1, overrides=overrides)


def test_an_old_log_goes_on_under_its_own_settings(old):
    keys, log = list(qc.read_log(old).about), (old / "batches.jsonl").read_bytes()
    results = run(old)
    assert [point.id for point in results.points] == keys and (old / "batches.jsonl").read_bytes() == log
    assert results.points[0].decoder.single_faults is results.experiment.decoder[0].single_faults is False
    assert "decoder.2.decoder.single_faults = false" in results.points[1].warnings[0]

    more = run(old, **{"memory.max_shots": 8192, "memory.sweep.noise.p": [0.02, 0.03]})
    assert [point.id for point in more.points[:2]] == keys
    assert {point.decoder.get("decoder", point.decoder).single_faults for point in more.points} == {False}
    again = run(old.with_name("elsewhere"), more.experiment)
    assert [(p.id, p.failures) for p in again.points] == [(p.id, p.failures) for p in more.points]


def test_the_new_default_is_another_point_and_corrects_every_single_error(old):
    keys = set(qc.read_log(old).about)
    point = run(old.with_name("new")).points[0]
    two_or_more = 1 - 0.98**7 - 7 * 0.02 * 0.98**6  # one miscorrected error would add 0.018
    assert point.id not in keys and not point.warnings
    assert point.failure_rate < two_or_more + 4.5 * math.sqrt(two_or_more / 4096)
    asked = run(old, **{"decoder.1.single_faults": True}).points[0]
    assert (asked.id, asked.failures) == (point.id, point.failures)


def test_another_experiment_in_an_old_folder_takes_the_new_default(old):
    point = run(old, **{"noise.p": 0.03}).points[0]
    assert point.decoder.single_faults is True and not point.warnings


@pytest.mark.parametrize(
    ("code", "distance", "method", "chosen"),
    [
        ("repetition", 5, "splitting", ("mwpm", None)),
        ("ldpc-cat", 9, "direct", ("bp-osd", "accurate")),
        ("ldpc-cat", 9, "splitting", ("bp-osd", None)),
    ],
)
def test_the_proposed_decoder_suits_the_model_and_the_method(code, distance, method, chosen):
    memory = {"level": "circuit", "basis": "x", "method": method}
    point = qc.MemoryPoint.of(code={"name": code, "distance": distance}, noise={"name": "cat"}, memory=memory)
    point.task(point.problem())
    decoder = point.about()["decoder"]
    assert (decoder["name"], decoder.get("preset")) == chosen and decoder.get("single_faults", True)
