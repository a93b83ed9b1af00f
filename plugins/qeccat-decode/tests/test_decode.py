import io
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim

import qeccat_core as qc
import qeccat_stim
from qeccat_decode import Recording, answers, decode_recording, layout
from qeccat_decode.files import FORMATS

MWPM = "--dem c.dem --decoder mwpm"


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(layout, "_MOST_SHOTS", 448)


def matched(detections):
    return pymatching.Matching(stim.DetectorErrorModel.from_file("c.dem")).decode_batch(detections)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("task", ["surface_code:rotated_memory_z", "repetition_code:memory"])
def test_it_predicts_and_counts_as_pymatching_does(format, task, record, write, decode, small_batches):
    _, detections, flips = record(task, rounds=4, p=0.02)
    predicted = matched(detections)
    failures = int((predicted != flips).sum())
    write(f"d.{format}", detections)
    write(f"o.{format}", flips, num_observables=1)
    write(
        f"both.{format}", np.hstack([detections, flips]), num_detectors=detections.shape[1], num_observables=1
    )
    for shots in (f"d.{format} --observables o.{format}", f"both.{format} --appended-observables"):
        counts = decode(f"--circuit c.stim --decoder mwpm --detections {shots} --out p.{format}").counts
        assert (counts["shots"], counts["failures"], counts["warnings"]) == (1280, failures, [])
        assert counts["failure_rate"] == failures / 1280 > 0
        assert counts["interval"] == list(qc.binomial_interval(failures, 1280))
        written = stim.read_shot_data_file(path=f"p.{format}", format=format, num_observables=1)
        assert np.array_equal(written, predicted)
    assert decode(f"{MWPM} --detections d.{format}").counts["failures"] is None


def test_a_shot_fails_once_however_many_observables_are_wrong(write, decode):
    Path("m.dem").write_text("".join(f"error(0.1) D{i} L{i}\n" for i in range(11)))
    rng = np.random.default_rng(0)
    detections, wrong = rng.random((2, 500, 11)) < 0.1
    write("a.dets", np.hstack([detections, detections ^ wrong]), num_detectors=11, num_observables=11)
    for decoder in ("mwpm", "union-find"):
        counts = decode(f"--dem m.dem --detections a.dets --decoder {decoder}").counts
        assert counts["failures"] == wrong.any(axis=1).sum()
        assert counts["observable_failures"] == wrong.sum(axis=0).tolist()


def test_decoders_are_proposed_named_and_set(record, write, decode):
    _, detections, flips = record(shots=256)
    write("d.b8", detections)
    write("o.01", flips)
    problem = qeccat_stim.Frame(dem=Path("c.dem")).prepare(None)
    for flags, decoder in (
        ("", qc.decoding_task(problem, {}).decoder),
        ("--preset fast", qc.create("decoder", "bp-osd", preset="fast")),
        ("--decoder bp-osd --set osd_order=3", qc.create("decoder", "bp-osd", osd_order=3)),
    ):
        counts = decode(f"--dem c.dem --detections d.b8 --observables o.01 {flags}").counts
        assert qc.configure("decoder", counts["decoder"]).component == decoder
        assert counts["decoder_is_proposed"] == (not flags)
        assert counts["failures"] == (problem.compile(decoder).decode(detections) != flips).sum()


@pytest.mark.parametrize("format", FORMATS)
def test_measurements_with_sweep_bits(format, record, write, decode, small_batches):
    circuit, *_ = record("repetition_code:memory", p=0.05)
    circuit = circuit[:1] + stim.Circuit("CX sweep[0] 0 sweep[1] 2 sweep[2] 4") + circuit[1:]
    circuit.to_file("c.stim")
    sweeps = np.repeat([[0, 0, 0], [1, 0, 1], [0, 1, 1]], 320, axis=0).astype(bool)
    fixed = [circuit[:1] + stim.Circuit(f"X {qubits}") + circuit[2:] for qubits in ("", "0 4", "2 4")]
    raw = np.vstack([each.compile_sampler(seed=2).sample(320) for each in fixed])
    write(f"m.{format}", raw, num_measurements=raw.shape[1])
    write(f"s.{format}", sweeps, num_measurements=3)
    converter = circuit.compile_m2d_converter()
    detections, flips = converter.convert(measurements=raw, sweep_bits=sweeps, separate_observables=True)
    for model in ("", "--dem c.dem"):
        counts = decode(
            f"--circuit c.stim {model} --measurements m.{format} --sweep s.{format} --decoder mwpm"
        ).counts
        assert 0 < counts["failures"] == (matched(detections) != flips).sum() < 250 and not counts["warnings"]
    assert "without --sweep" in decode(f"--circuit c.stim --measurements m.{format} --decoder mwpm").err


def test_standard_input_and_output(record, write):
    _, detections, _ = record()
    write("d.r8", detections)
    script = "import sys; from qeccat_core.cli import main; sys.exit(main() or 'numba' in sys.modules)"
    words = f"decode {MWPM} --detections - --format r8 --out -".split()
    done = subprocess.run(
        [sys.executable, "-c", script, *words], input=Path("d.r8").read_bytes(), capture_output=True
    )
    assert done.returncode == 0 and b"1,280" in done.stderr
    assert np.array_equal(np.loadtxt(io.BytesIO(done.stdout), ndmin=2), matched(detections))


def test_confidences_are_written_and_discard(record, write, decode, small_batches):
    _, detections, flips = record(p=0.01)
    write("d.b8", detections)
    write("o.b8", flips)
    faults = Recording(dem="c.dem", detections="d.b8").fault_model()
    predicted, odds = qc.create("decoder", "mwpm").compile(faults).assess(detections)
    flags = "--out p.csv --confidences c.txt --min-confidence 2"
    counts = decode(f"{MWPM} --detections d.b8 --observables o.b8 {flags}").counts
    table = np.genfromtxt("p.csv", delimiter=",", names=True)
    assert np.array_equal(table["L0"], predicted[:, 0]) and np.allclose(table["confidence"], odds, rtol=1e-5)
    assert np.array_equal(np.loadtxt("c.txt"), table["confidence"])
    assert counts["discards"] == (odds < 2).sum() > 0
    assert counts["failure_rate"] == pytest.approx((predicted != flips)[odds >= 2].mean())
    refused = decode("--dem c.dem --decoder union-find --detections d.b8 --confidences c.txt")
    assert refused.status == 2 and "no confidence" in refused.err


def test_matchings_confidence_is_calibrated_on_a_surface_code(record):
    circuit, detections, flips = record(distance=5, rounds=5, shots=40_000)
    predicted, odds = (
        qeccat_stim.circuit_problem(circuit).compile(qc.create("decoder", "mwpm")).assess(detections)
    )
    wrong = (predicted != flips)[:, 0]
    for low, high in ((-np.inf, 1), (1, 2), (2, 4), (4, np.inf)):
        inside = (low <= odds) & (odds < high)
        expected = (1 / (1 + np.exp(odds[inside]))).sum()
        assert abs(wrong[inside].sum() - expected) < 3 * expected**0.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--detections d.b8 --observables short.01",
            "d.b8 has 1,280 shots of 24 detectors, but short.01 has 1,000",
        ),
        (
            "--detections short.hits --observables o.b8",
            "short.hits has 1,000 shots of 24 detectors, but o.b8 has 1,280",
        ),
        ("--detections double.b8 --observables o.b8", "double.b8 has 2,560 shots"),
        ("--detections narrow.b8 --observables o.b8", "narrow.b8: no detector after D19 fires"),
        ("--detections narrow.hits", "narrow.hits: no detector after D19 fires"),
        ("--detections both.01", "give --appended-observables"),
        ("--detections d.b8 --observables d.b8", "d.b8 has 3,840 of 1 observable"),
        ("--detections empty.b8", "empty.b8: holds no shots"),
        ("--detections absent.b8", "absent.b8: no such file"),
        ("--detections . --format b8", ".: cannot be read"),
        ("--detections c.stim", "give --format"),
        ("--detections d.b8 --circuit c.stim", "both only with --measurements"),
        ("--measurements d.b8", "needs --circuit"),
        ("--detections d.b8 --set nothing=1", "decoder.nothing is not a setting"),
        ("--detections short.hits --out-format ptb64", "multiple of 64"),
        ("--detections d.b8 --confidences link.b8", "link.b8 is also an input"),
        ("--detections d.b8 --confidences ./c.dem", "c.dem is also an input"),
        ("--detections d.b8 --confidences old.01", "two outputs"),
        ("--detections d.b8 --confidences no/c.txt", "there is no folder no"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_no_file(flags, message, record, write, decode, small_batches):
    _, detections, flips = record()
    files = {"d.b8": detections, "o.b8": flips, "short.01": flips[:1000], "short.hits": detections[:1000]}
    files |= {"double.b8": np.tile(detections, 2), "both.01": np.hstack([detections, flips]), "old.01": flips}
    files |= {"narrow.b8": detections[:, :20], "narrow.hits": detections[:, :20], "empty.b8": detections[:0]}
    for path, bits in files.items():
        write(path, bits)
    os.link("d.b8", "link.b8")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    answer = decode(f"{MWPM} --out old.01 {flags}")
    assert answer.status == 2 and message in answer.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_width_that_only_the_content_shows(record, write, decode):
    _, detections, flips = record(shots=6000)
    write("both.b8", np.hstack([detections, flips]))  # 6,000 shots of 4 bytes are also 8,000 of 3
    assert "the file has the wrong width" in decode(f"{MWPM} --detections both.b8").err
    write("copies.b8", np.tile(detections[:50], (100, 1)))
    assert decode(f"{MWPM} --detections copies.b8").status == 0
    write("shuffled.b8", np.random.default_rng(0).permuted(detections, axis=0))
    assert "seldom fire together" in decode(f"{MWPM} --detections shuffled.b8").err
    write("narrow.b8", detections[:, :20])
    assert decode(f"{MWPM} --detections narrow.b8 --trust-width").status == 0
    write("quiet.b8", 0 * detections)
    assert decode(f"{MWPM} --detections quiet.b8").status == 0


@pytest.mark.parametrize("rounds", [1, 8, 9, 20])
def test_remembered_answers_are_the_decoders_own(rounds, record, monkeypatch):
    monkeypatch.setattr(answers, "_SLOT_BITS", 4)  # so that shots fight for the slots
    circuit, detections, _ = record(rounds=rounds, p=0.01 / rounds)
    compiled = qc.create("decoder", "mwpm").compile(qeccat_stim.circuit_problem(circuit).faults)
    answerer = answers.Answerer(compiled, assess=True)
    for batch in np.split(detections, 20):
        flips, odds = answerer.answer(layout.pack(batch))
        assert np.array_equal(flips, compiled.decode(batch)) and np.array_equal(
            odds, compiled.confidence(batch)
        )


def test_an_impossible_shot_is_named(decode, small_batches):
    Path("m.dem").write_text("error(0.1) D0 D1 L0\nerror(0.1) D1 D2\nerror(0) D3\n")
    for shot, message in (("0001", "shot 701 fires D3, which no fault"), ("1000", "explain shot 701")):
        Path("a.01").write_text("1100\n" * 700 + f"{shot}\n" + "0110\n" * 99)
        answer = decode("--dem m.dem --detections a.01 --decoder mwpm")
        assert answer.status == 2 and message in answer.err


@pytest.mark.parametrize("format", ["b8", "hits"])
def test_memory_does_not_grow_with_the_file(format, record, write):
    write(f"d.{format}", record(p=0.001, shots=1 << 16)[1])
    block, peaks = Path(f"d.{format}").read_bytes(), []
    for copies in (1, 12, 36):
        Path(f"d.{format}").write_bytes(block * copies)
        tracemalloc.start()
        tally = decode_recording(Recording(dem="c.dem", detections=f"d.{format}"), "mwpm", out="p.01")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert tally.shots == copies << 16
    assert peaks[2] < 1.2 * peaks[1]
