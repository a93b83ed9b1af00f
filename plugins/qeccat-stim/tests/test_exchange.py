import json
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim
from matplotlib.figure import Figure

import qeccat_core as qc
from qeccat_core.cli import main
from qeccat_stim import error_model, export, memory_circuit, sinter_decoders

EXPERIMENT = """\
code = {name = "surface"}
noise = {name = "depolarizing", p = 0.1}
decoder = [{name = "mwpm"}, {name = "bp-osd"}]
memory = {level = "circuit", basis = "x", sweep = {code.distance = [3, 5]}}
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("surface.toml").write_text(EXPERIMENT)


def test_export_writes_each_circuit_once_with_every_digit(capsys):
    assert main(["export", "surface.toml", "--out", "to", "--set", "noise.p=0.00123456789"]) == 0
    assert len(capsys.readouterr().out.split()) == len(list(Path("to").iterdir())) == 5
    index = json.loads(Path("to/circuits.json").read_text())
    assert index["format"] == 1
    first = index["circuits"][0]
    assert first["stim"] == "i=1,code=surface,d=3,noise=depolarizing,p=0.00123456789,basis=x,rounds=3.stim"
    assert sinter.comma_separated_key_values(first["stim"])["p"] == 0.00123456789
    for entry in index["circuits"]:
        code, noise = (qc.configure(kind, entry[kind]).built for kind in ("code", "noise"))
        memory = qc.Memory(
            code=code, noise=noise, **{key: entry[key] for key in ("level", "basis", "rounds")}
        )
        assert stim.Circuit.from_file(Path("to", entry["stim"])) == memory_circuit(memory)
        assert stim.DetectorErrorModel.from_file(Path("to", entry["dem"])) == error_model(memory)


@pytest.mark.parametrize("level", qc.LEVELS)
def test_exported_files_run_to_the_same_rate(level, run):
    tables = {
        "code": {"name": "surface", "distance": 3},
        "noise": {"name": "biased", "p": 0.005 if level == "circuit" else 0.05, "bias": 3},
        "memory": {"level": level},
    }
    rate = run(**tables)[0]["failure_rate"]
    for path in export(tables, "to")[:2]:
        again = run(simulator={"name": "frame", "circuit": path}, memory={})[0]["failure_rate"]
        assert again == pytest.approx(rate, abs=4 * (2 * rate / 10_000) ** 0.5)


def test_a_users_circuit_is_exported_with_its_model(generated):
    generated().to_file("own.stim")
    circuit, dem, _ = export({"simulator": {"name": "frame", "circuit": "own.stim"}, "memory": {}}, "to")
    assert stim.Circuit.from_file(circuit) == generated()
    unrolled = generated().flattened()
    assert stim.DetectorErrorModel.from_file(dem) == unrolled.detector_error_model(decompose_errors=True)


def test_what_cannot_be_exported_exits_with_2(capsys):
    Path("bare.toml").write_text('noise = {name = "cat"}')
    for words, message in [
        (["bare.toml"], "no [memory]"),
        (["surface.toml", "--out", "bare.toml"], "folder"),
    ]:
        assert main(["export", *words]) == 2
        assert message in capsys.readouterr().err


def test_sinter_collects_with_our_bp_osd_on_two_workers(generated):
    circuit = generated(p=0.01)
    decoders = sinter_decoders({"order-0": {"name": "bp-osd", "osd_order": 0}})
    assert decoders["order-0"].decoder.osd_order == 0
    for preset in ("fast", "accurate", "best"):
        assert decoders[f"qeccat-{preset}"] is decoders[f"qeccat-bp-osd-{preset}"]
        assert decoders[f"qeccat-{preset}"].decoder.preset == preset
    dem = circuit.detector_error_model(decompose_errors=True)
    packed, flips = circuit.compile_detector_sampler(seed=1).sample(
        8000, separate_observables=True, bit_packed=True
    )
    compiled = decoders["qeccat-bp-osd"].compile_decoder_for_dem(dem=dem)
    rate = np.mean(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed) != flips)
    assert rate < 0.07  # matching fails 0.065 of the time, and no decoding 0.19
    (stats,) = sinter.collect(
        num_workers=2,
        tasks=[sinter.Task(circuit=circuit)],
        decoders=["qeccat-bp-osd"],
        custom_decoders=decoders,
        max_shots=4000,
    )
    assert stats.shots == 4000
    assert stats.errors / 4000 == pytest.approx(rate, abs=0.025)  # 5.5 sigma, as sinter takes no seed


def test_bad_decoder_settings_are_refused_before_any_worker_starts():
    with pytest.raises(qc.InputError, match="mine.osd_ordr is not a setting"):
        sinter_decoders({"mine": {"name": "bp-osd", "osd_ordr": 1}})
    with pytest.raises(qc.InputError, match="must be a table"):
        sinter_decoders({"mine": "bp-osd"})


def test_sinter_reads_and_plots_our_csv(run):
    sweep = {"code.distance": [3, 5], "noise.p": [0.05, 0.1]}
    memory = {"level": "code-capacity", "max_shots": 2000, "sweep": sweep}
    points = run(code={"name": "surface"}, noise={"name": "bit-flip"}, memory=memory)
    stats = sinter.read_stats_from_csv_files("out/sinter.csv")
    axes = Figure().subplots()
    sinter.plot_error_rate(
        ax=axes, stats=stats, x_func=lambda s: s.json_metadata["p"], group_func=lambda s: s.json_metadata["d"]
    )
    drawn = sorted(tuple(xy) for line in axes.lines for xy in line.get_xydata())
    assert len(axes.lines) == 2
    assert np.allclose(drawn, sorted((point["noise"]["p"], point["failure_rate"]) for point in points))
