import json
from types import SimpleNamespace

import pytest
import stim

from qeccat_core.cli import main


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def decode(capsys):
    """Runs the command with --json, and returns its status, its counts and its standard error."""

    def run(words):
        status = main(["decode", *words.split(), "--json"])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, counts=json.loads(out) if out else None, err=err)

    return run


@pytest.fixture
def record():
    """Writes c.stim and c.dem, a memory of Stim's, and returns its circuit and shots."""

    def make(task="surface_code:rotated_memory_z", distance=3, rounds=3, p=0.005, shots=1280):
        noise = "after_clifford_depolarization", "before_round_data_depolarization"
        noise += "after_reset_flip_probability", "before_measure_flip_probability"
        circuit = stim.Circuit.generated(task, distance=distance, rounds=rounds, **dict.fromkeys(noise, p))
        circuit.to_file("c.stim")
        circuit.detector_error_model(decompose_errors=True).to_file("c.dem")
        return circuit, *circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)

    return make


@pytest.fixture
def write():
    """Stim's own writer, by the file's suffix."""

    def to_file(path, bits, **widths):
        widths = widths or {"num_detectors": bits.shape[1]}
        stim.write_shot_data_file(data=bits.astype(bool), path=path, format=path.split(".")[-1], **widths)

    return to_file
