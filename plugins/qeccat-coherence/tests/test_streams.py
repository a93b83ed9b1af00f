"""Files, and the job."""

import json
from pathlib import Path

import numpy as np
import pytest
import stim

import qeccat_core as qc
from qeccat_coherence import read_records

ROWS = [[0, 1, 0], [1, 1, 0], [0, 0, 1]]
SURFACE = {"code": {"name": "surface", "distance": 3}, "noise": {"name": "depolarizing", "p": 0.005}}


@pytest.mark.parametrize(
    "text",
    [
        "010\r\n110\r\n\r\n001",
        "0,1,0\n1,1,0\n0,0,1\n",
        "0 1 0\n1  1 0\n0 0 1\n",
        "sep=;\nRun 7;;\nD0;D1;D2\n0,0;1,0;0\n1;1;0\n;;\n0;0;1\n;;\n",
        ",0,1,2\n0,False,True,False\n1,True,True,False\n2,False,False,True\n",
        "0,1,2\n0,1,0\n1,1,0\n0,0,1\n",
        '"Round"\t"a"\t"b"\t"c"\n1\t0\t1\t0\t\n2\t1\t1\t0\t\n3\t0\t0\t1\t\n',
        "# saved by numpy\n0.000e+00 1.000e+00 0.0\n1.0 1.0 0.0\n0.0 0.0 1.0\n",
        "a,b,c,round\n0,1,0,0\n1,1,0,1\n0,0,1,2\n",
        "D2,D0,D1,L0,Remarks\n0,0,1,1,\n0,1,1,0,first alarm\n# retuned\n1,0,0,0,\n",
        "shot D1\nshot D0 D1 L0\nshot D2\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_people_save_it(text, encoding, tmp_path):
    (tmp_path / "stream").write_bytes(text.encode(encoding))
    assert read_records(tmp_path / "stream", width=3 if "shot" in text else None).tolist() == ROWS


@pytest.mark.parametrize(
    "name, content, words",
    [
        ("a.01", b"\n", "is empty"),
        ("a.01", b"010\n01\n", "line 2 has 2 detectors"),
        ("a.01", b"010\n0x1\n", 'line 2 has "x"'),
        ("a.csv", b"0,1,7\n0,1,0\n", 'line 1, column 3 has "7"'),
        ("a.csv", b"0,1,0\n0,,0\n", "line 2, column 2"),
        ("a.csv", b"a,b,c\n0,1,\n1,1,\n", "line 2, column 3"),
        ("a.csv", b"0,1,0\n#N/A,1,0\n", "line 2, column 1"),
        ("a.csv", b"0 1 0 the first round of all\n0 1 1\n", 'line 1, column 4 has "the"'),
        ("a.csv", b"a,b,c\n", "no row"),
        ("a.dets", b"shot D3\n", "D0 to D2"),
        ("a.dets", b"shot M0\n", "D0 to D2"),
        ("a.b8", b"\x01\x09", "record 2 has more than 3"),
    ],
)
def test_bad_files_are_refused_by_line(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(qc.InputError, match=f"{name}.*{words}"):
        read_records(tmp_path / name, width=3)


def run(folder, tables, **settings):
    plot = {"plot": {"enabled": False}} if "plot" in qc.registry().components("job") else {}
    (entry,) = qc.run(tables | plot | {"monitor": settings}, out=folder / "out", show=True).monitor
    assert len((folder / "out" / "monitor.csv").read_text().splitlines()) == entry.rounds + 1
    return entry


@pytest.mark.parametrize("format", ["01", "b8", "dets"])
def test_stims_shots_with_stims_circuit(format, tmp_path):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=6, after_clifford_depolarization=0.01
    )
    circuit.to_file(tmp_path / "memory.stim")
    shots, file = circuit.compile_detector_sampler(seed=1).sample(30), tmp_path / f"shots.{format}"
    stim.write_shot_data_file(data=shots, path=file, format=format, num_detectors=48)
    assert np.array_equal(read_records(file, width=48), shots)
    tables = {"simulator": {"name": "frame", "circuit": tmp_path / "memory.stim"}}
    entry = run(tmp_path, tables, file=file, baseline_rounds=100)
    assert entry.rounds == 30 * 5 and not entry.warnings


def test_a_file_of_outcomes_alone(tmp_path):
    outcomes = np.zeros((141, 6), int)
    outcomes[101::2] = 1
    np.savetxt(tmp_path / "outcomes.csv", outcomes, delimiter=",")
    entry = run(tmp_path, {}, file=tmp_path / "outcomes.csv", outcomes=True, baseline_rounds=50)
    assert [span.decision for span in entry.spans] == ["defer", "permit", "defer", "deny"]
    assert entry.rounds == 140 and 100 <= entry.first_objection.shift < entry.first_objection.evidence
    assert "structural filter is off" in entry.warnings[0]


def test_a_simulated_stream_keeps_every_key_of_the_first_format(tmp_path):
    entry = run(tmp_path, SURFACE, rounds=11, shots=60)
    kept = json.loads((Path(__file__).parent / "monitor-1.json").read_text())
    assert entry.format == kept["format"] and set(kept) <= set(entry)
    assert set(kept["spans"][0]) <= set(entry.spans[0])
    assert entry.rounds == 600 and entry.decisions.permit > 90


@pytest.mark.parametrize(
    "tables, settings, words",
    [
        ({}, {}, r"\[code\] is missing"),
        (SURFACE, {"outcomes": True}, "describes a file"),
        (SURFACE, {"file": "rows.01"}, "a record has 8"),
        ({}, {"file": "rows.01", "rounds": 3}, "4 equal rounds"),
        ({}, {"file": "rows.01", "format": "b8"}, "how many detectors"),
    ],
)
def test_the_job_refuses_before_it_runs(tables, settings, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rows.01").write_text("010\n")
    with pytest.raises(qc.InputError, match=words):
        run(tmp_path, tables, **settings)
    assert not Path("out").exists()
