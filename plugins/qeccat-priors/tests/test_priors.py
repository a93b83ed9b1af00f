import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
import stim

import qeccat_core as qc
import qeccat_stim
from qeccat_core.cli import main
from qeccat_decode import Recording
from qeccat_priors import learn_priors, learn_recording
from qeccat_priors.inversion import Inversion

Model = stim.DetectorErrorModel


def planned(task="surface_code:rotated_memory_z", distance=3, p=0.005):
    noise = "after_clifford_depolarization", "before_round_data_depolarization"
    noise += "after_reset_flip_probability", "before_measure_flip_probability"
    return stim.Circuit.generated(task, distance=distance, rounds=distance, **dict.fromkeys(noise, p))


def hidden(template, seed):
    """Each error's probability times its own factor, from 1/5 to 5."""
    rng, text = np.random.default_rng(seed), str(template.flattened())
    return Model(re.sub(r"error\((.*?)\)", lambda m: f"error({float(m[1]) * 5 ** rng.uniform(-1, 1)})", text))


def by_effect(model):
    faults = qeccat_stim.fault_model(model).merged()
    effects = zip(faults.checks.T.supports(), faults.observables.T.supports(), strict=True)
    names = (" ".join([*(f"D{d}" for d in fired), *(f"L{o}" for o in flips)]) for fired, flips in effects)
    return dict(zip(names, faults.priors, strict=True))


def shots(model, count, seed=1):
    return qeccat_stim.fault_model(model).sample(count, seed)[0]


def rows(template, chip, count=100_000):
    learned = learn_priors(Model(template), shots(Model(chip), count))
    return {row.fault: row for row in learned.faults}, learned


@pytest.mark.parametrize("seed", range(20))
def test_exact_parities_give_the_exact_priors_however_large(seed):
    rng = np.random.default_rng(seed)
    patterns = list(
        {tuple(sorted(rng.choice(7, rng.integers(1, 7), replace=False).tolist())) for _ in range(12)}
    )
    priors, inversion = rng.uniform(0, 0.25, len(patterns)), Inversion(patterns)
    chances = np.zeros(128)
    chances[0] = 1
    for pattern, p in zip(patterns, priors, strict=True):
        chances = (1 - p) * chances + p * chances[np.arange(128) ^ sum(1 << d for d in pattern)]
    odd = [
        chances @ (np.bitwise_count(np.arange(128) & sum(1 << d for d in each)) % 2)
        for each in inversion.sets
    ]
    found = inversion.estimate(np.outer(odd, [1e15, 1e15]).astype(np.int64), np.array([10**15] * 2))
    assert np.allclose(found.value, priors, rtol=0, atol=1e-9) and not found.is_saturated.any()


@pytest.mark.parametrize(
    ("count", "p", "most"), [(1_000, 0.005, 0.99), (20_000, 0.0003, 0.99), (50_000, 0.005, 0.965)]
)
def test_the_intervals_cover_and_are_no_wider_than_they_need_be(count, p, most):
    """Also with so few shots that most faults never happen, where an interval cannot be exact."""
    template, covered = planned(p=p).detector_error_model(decompose_errors=True), []
    for seed in range(12):
        truth = by_effect(chip := hidden(template, seed))
        learned = learn_priors(template, shots(chip, count, seed))
        assert not learned.warnings and all(row.prior > 0 for row in learned.faults)
        covered += [row.interval[0] <= truth[row.fault] <= row.interval[1] for row in learned.faults]
    assert 0.95 - 4 * (0.05 / len(covered)) ** 0.5 < np.mean(covered) < most


@pytest.mark.parametrize("decoder", ["mwpm", "bp-osd"])
@pytest.mark.parametrize(
    ("task", "distance", "p"),
    [("surface_code:rotated_memory_z", 3, 0.005), ("repetition_code:memory", 5, 0.02)],
)
def test_held_out_shots_decode_as_well_as_with_the_truth(decoder, task, distance, p):
    template = planned(task, distance, p).detector_error_model(decompose_errors=True)
    chip = hidden(template, 1)
    learned = learn_priors(template, shots(chip, 300_000)).model
    detections, flips = qeccat_stim.fault_model(chip).sample(30_000, 2)
    before, after, best = (
        (
            qc.create("decoder", decoder).compile(qeccat_stim.fault_model(m).merged()).decode(detections)
            != flips
        )
        for m in (template, learned, chip)
    )
    assert after.sum() < best.sum() + 3 * np.sqrt((after != best).sum())  # on the same shots
    assert after.sum() < before.sum() - 3 * np.sqrt((after != before).sum())


def test_the_model_keeps_the_templates_errors_pieces_tags_and_coordinates():
    template = planned(distance=5).detector_error_model(decompose_errors=True)
    template += Model("error[a (tag)](0.01) D0 ^ D1\nlogical_observable L2\ndetector(7, 7) D400")
    assert "repeat" in str(template) or "shift_detectors" in str(template)
    learned = learn_priors(template, shots(template, 2_000))
    before, after = (
        re.sub(r"(?m)^(error.*)\(.*?\)", r"\1", str(m.flattened())) for m in (template, learned.model)
    )
    assert before == after and learned.model.num_observables == 3
    assert learned.model.get_detector_coordinates() == template.get_detector_coordinates()
    assert {row.fault: row.prior for row in learned.faults} == pytest.approx(by_effect(learned.model))


def test_batches_change_nothing():
    template = planned().detector_error_model()
    detections = shots(template, 9_000)
    whole = learn_priors(template, detections)
    assert learn_priors(template, iter(np.split(detections, [1, 70, 70, 5000]))).faults == whole.faults


def test_what_the_shots_cannot_show_is_kept_and_named():
    template = (
        "error(0.003) D0\nerror(0.001) D0 L0\nerror(0.002) L0\nerror(0.5) D1 D2\nerror(0.01) D3\nerror(0) D4"
    )
    found, learned = rows(template, "error(0.04) D0 L0\nerror(0.2) L0\nerror(0.5) D1 D2\nerror(0.1) D4")
    assert found["D0"].status == found["D0 L0"].status == "shared"
    assert by_effect(Model(str(learned.model).replace("D0 L0", "D0")))["D0"] == pytest.approx(0.04, abs=0.003)
    assert found["D0"].prior / found["D0 L0"].prior == pytest.approx(3, rel=0.03)
    assert found["D0"].interval[0] == 0 and found["D0 L0"].interval[1] > 0.038
    assert found["L0"][1:] == ("undetectable", None, None, pytest.approx(0.002), pytest.approx(0.002))
    assert found["D1 D2"][1:5] == ("saturated", None, None, pytest.approx(0.5))
    assert (
        found["D3"][1:3] == ("upper limit", 0)
        and 0 < found["D3"].prior < 1e-5 < found["D3"].interval[1] < 5e-5
    )
    assert found["D4"].prior == pytest.approx(0.1, abs=0.005)
    assert len(learned.warnings) == 1 and "D1 D2" in learned.warnings[0]


def test_an_edge_that_is_also_listed_in_pieces_stays_whole_for_matching():
    _, learned = rows("error(0.01) D0 ^ D1\nerror(0.01) D0 D1\nerror(0.01) D0", "error(0.1) D0 D1")
    split, whole, _ = qeccat_stim.fault_model(learned.model).priors
    assert 0 < split < 1e-4 and whole == pytest.approx(0.1, abs=0.004)


def test_a_template_needs_no_observable(tmp_path):
    (tmp_path / "a.dem").write_text("error(0) D0 D1\r\n")
    (tmp_path / "a.dets").write_text("shot D0 D1\n" * 300 + "shot\n" * 900)
    (row,) = learn_recording(Recording(dem=tmp_path / "a.dem", detections=tmp_path / "a.dets")).faults
    assert row.estimate == pytest.approx(0.25)


def test_a_rare_fault_is_not_raised_to_what_the_shots_could_see():
    found, _ = rows("error(1e-12) D0\nerror(0.1) D1", "error(0.1) D1")
    assert found["D0"].prior == pytest.approx(1e-12, rel=1e-6, abs=0)


def test_a_fault_that_mostly_happens():
    found, _ = rows("error(0.99) D0 D1\nerror(0.01) D1", "error(0.9) D0 D1\nerror(0.05) D1")
    assert [row.prior for row in found.values()] == pytest.approx([0.9, 0.05], abs=0.005)
    assert found["D0 D1"].interval[0] < found["D0 D1"].estimate < found["D0 D1"].interval[1]


def test_a_template_that_lacks_faults_is_reported():
    singles = "error(0.01) D0\nerror(0.01) D1\nerror(0.01) D2\n"
    (warning,) = rows(singles, singles + "error(0.002) D0 D2")[1].warnings
    assert "1 of 3 pairs" in warning and "D0 D2" in warning
    found, learned = rows(
        singles + "error(0.01) D0 D1\nerror(0.01) D0 D2\nerror(0.01) D1 D2", "error(0.02) D0 D1 D2"
    )
    assert "3 of the estimates lie far below 0" in learned.warnings[0]
    assert found["D0"].estimate < 0 < found["D0"].prior


def test_bad_input_is_refused():
    for template, detections, message in (
        ("error(0.1) D0", np.zeros((999, 1)), "at least 1,000 shots"),
        ("error(0.1) D0", np.zeros((2000, 2)), "must be .shots, 1."),
        ("error(0.1) L0", np.zeros((2000, 0)), "nothing to learn"),
        ("error(0.1) " + " ".join(f"D{d}" for d in range(40)), np.zeros((2000, 40)), "past the limit"),
    ):
        with pytest.raises(qc.InputError, match=message):
            learn_priors(Model(template), detections)


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    planned().to_file("plan.stim")
    planned(p=0.02).compile_sampler(seed=1).sample_write(70_000, filepath="raw.b8", format="b8")
    words = "priors --circuit plan.stim --measurements raw.b8 --json --out".split()
    assert main([*words, "chip.dem"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["shots"], summary["warnings"]) == (70_000, [])
    table = list(csv.DictReader(Path("chip.csv").read_text().splitlines()))
    truth = by_effect(planned(p=0.02).detector_error_model())
    assert len(table) == len(truth) == summary["faults"] == sum(summary["statuses"].values())
    assert (
        np.mean([float(r["interval_low"]) < truth[r["fault"]] < float(r["interval_high"]) for r in table])
        > 0.87
    )
    assert {r["fault"]: float(r["prior"]) for r in table} == pytest.approx(
        by_effect(Model.from_file("chip.dem"))
    )
    assert main("decode --circuit plan.stim --dem chip.dem --measurements raw.b8 --decoder mwpm".split()) == 0
    for out in ("plan.stim", "raw.b8", "chip.csv", "-", "."):
        assert main([*words, out]) == 2
