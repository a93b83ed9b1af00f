import json
import re

import pytest

import qeccat_core as qc

QDK = {
    "numQubits": 12,
    "tCount": 1000,
    "rotationCount": 30,
    "rotationDepth": 7,
    "cczCount": 200,
    "ccixCount": 50,
    "measurementCount": 9,
}
RESULT = {"status": "success", "jobParams": {"errorBudget": 1e-3}, "tfactory": None, "logicalCounts": QDK}
FAILED = {"code": "Qdk.Qsc.Estimates.CodeParameterComputationFailed", "message": "the distance is too high"}
QUALTRAN = {
    "t": 1,
    "toffoli": 20,
    "cswap": 300,
    "and_bloq": 4000,
    "clifford": 50000,
    "rotation": 6,
    "measurement": 7,
}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8", **settings):
        text = content if isinstance(content, str) else json.dumps(content, indent=1)
        (tmp_path / "counts.json").write_text(text, encoding)
        return qc.create("algorithm", "counts", file=tmp_path / "counts.json", **settings)

    return read


def numbers(w):
    return w.logical_qubits, w.toffolis, w.t_gates, w.rotations, w.rotation_depth, w.cnots, w.measurements


@pytest.mark.parametrize(
    "content",
    [
        QDK,
        RESULT,
        [RESULT, RESULT],
        {"0": RESULT, "1": RESULT},
        json.dumps(json.dumps(RESULT)),
        QDK | {"name": "adder", "numComputeQubits": None, "readFromMemoryCount": 0},
        json.dumps(QDK).replace("1000", "1e3").replace("200", '"200"').replace("50", "50.0"),
    ],
)
def test_each_way_to_save_qdk_counts(read, content):
    assert numbers(read(content)) == (12, 250, 1000, 30, 7, None, 9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(read, encoding):
    assert read(QDK, encoding) == read(QDK)


def test_qualtran(read):
    workload = read(QUALTRAN, logical_qubits=80)
    assert numbers(workload) == (80, 4320, 1, 6, None, 50600, 7)
    assert any("clifford" in note and "CNOT" in note for note in workload.assumptions)
    assert read(QUALTRAN | {"logical_qubits": 80}) == workload
    summary = {"n_algo_qubits": 80, "n_logical_gates": QUALTRAN, "n_rotation_layers": 2}
    assert numbers(read(summary)) == (80, 4320, 1, 6, 2, 50600, 7)
    assert numbers(read({"n_t": 5, "n_ccz": 8}, logical_qubits=3)) == (3, 8, 5, 0, None, None, 0)
    assert numbers(read({"t": 5, "clifford": 9, "rotations": 2}, logical_qubits=3)) == (
        3,
        0,
        5,
        2,
        None,
        9,
        0,
    )
    beverland = {"meas": 1, "R": 4, "T": 2, "Tof": 6, "D_R": 3}
    assert numbers(read(beverland, logical_qubits=3)) == (3, 6, 2, 4, 3, None, 1)


@pytest.mark.parametrize("counts", [QDK, QUALTRAN | {"qubits": 5}])
def test_every_key_changes_the_workload(read, counts):
    for key in counts:
        assert numbers(read(counts | {key: counts[key] + 1})) != numbers(read(counts)), key


def test_large_counts_stay_exact(read):
    assert read('{"numQubits": 1, "tCount": 1.23456789012345678e17}').t_gates == 123456789012345678


def test_a_rotation_depth_of_zero_is_unknown_and_not_free(read):
    assert read(QDK | {"rotationDepth": 0}).rotation_depth is None


def test_the_experiment_may_replace_the_qubits_and_says_so(read):
    workload = read(QDK, logical_qubits=20)
    assert workload.logical_qubits == 20 and "numQubits = 12" in workload.warnings[0]
    assert not read(QDK, logical_qubits=12).warnings


def test_a_list_of_results(read):
    other = RESULT | {"logicalCounts": QDK | {"tCount": 5}}
    assert read([RESULT, other], entry=2).t_gates == 5
    assert "1 of 2 results failed" in read([FAILED, RESULT]).warnings[0]
    with pytest.raises(qc.InputError, match="no entry 3"):
        read([RESULT, other], entry=3)
    with pytest.raises(qc.InputError, match="entry = 1 to 2"):
        read([RESULT, other])


@pytest.mark.parametrize(
    "content, words",
    [
        (QUALTRAN, "no qubit count"),
        (QDK | {"numQubits": 0}, "numQubits = 0; give logical_qubits"),
        (QDK | {"logical_qubits": 13}, "disagree"),
        (QDK | {"numQubits": 10**10}, "past the limit"),
        (QDK | {"tcount": 3}, '"tcount" cannot be costed'),
        (QDK | {"toffoli": 3}, '"toffoli" cannot be costed'),
        ({"numQubits": 2, "hCount": 3}, '"hCount" cannot be costed'),
        (RESULT | {"tCount": 3}, '"tCount" stands beside logicalCounts'),
        ([RESULT, RESULT | {"logicalCounts": QDK | {"qft": 1}}], 'entry 2: "qft"'),
        (QDK | {"writeToMemoryCount": 4}, "writeToMemoryCount = 4 cannot be costed"),
        ({"qubits": 2, "toffoli": "4*n - 4"}, 'toffoli = "4*n - 4" is symbolic'),
        (QDK | {"tCount": -1}, "tCount = -1"),
        (QDK | {"tCount": 2.5}, "tCount = 2.5"),
        (QDK | {"tCount": float("nan")}, "tCount = NaN"),
        (QDK | {"tCount": float("inf")}, "tCount = Infinity"),
        (QDK | {"tCount": True}, "tCount is true"),
        (QDK | {"tCount": None}, "tCount is null"),
        (QDK | {"tCount": {"a": 1}}, "tCount is a table"),
        ('{"numQubits": 1, "tCount": 1e999999999}', "whole number from 0 to 1e18"),
        ('{"numQubits": 1, "tCount": 1e99999999999999999999}', "exponent"),
        ('{"numQubits": 1, "tCount": ' + "9" * 9000 + "}", "whole number from 0 to 1e18"),
        ('{"numQubits": 1, "tCount": 3, "tCount": 0}', '"tCount" comes twice'),
        (QDK | {"rotationCount": 0}, "rotationDepth = 7, but there are only 0"),
        ({"numQubits": 3, "tCount": 0}, "no operation"),
        ({"numQubits": 3}, "no count of gates"),
        ({"status": "success", "physicalCounts": {}}, "without its logicalCounts"),
        ([FAILED], "the distance is too high"),
        ("{'t': 3}", "json.dump"),
        ('{"t": 3,\n}', "no comma after a last item"),
        ("[" * 100_000, "counts.json"),
        ("", "is empty"),
        ([], "empty list"),
        ([3], "entry 1: must be a table"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals_name_the_cause(read, content, words):
    with pytest.raises(qc.InputError, match=re.escape(words)) as error:
        read(content)
    assert "counts.json" in str(error.value)


def test_it_is_costed_as_the_same_counts_typed_by_hand(read, tmp_path):
    read(QDK)
    typed = {"logical_qubits": 12, "toffolis": 250, "t_gates": 1000, "rotations": 30, "rotation_depth": 7}
    experiment = {
        "noise": {"name": "cat"},
        "algorithm": [
            {"name": "counts", "file": str(tmp_path / "counts.json")},
            {"name": "custom", "measurements": 9, **typed},
        ],
        "architecture": {"name": "repetition-cat"},
        "estimate": {},
    }
    experiment |= {"plot": {"enabled": False}} if "plot" in qc.registry().offers("job") else {}
    ours, theirs = qc.run(experiment, out=tmp_path / "out", workers=1).estimates
    assert (ours.status, ours.toffolis, ours.t_gates, ours.rotations) == ("feasible", 250, 1000, 30)
    assert (ours.total_qubits, ours.runtime_seconds) == (theirs.total_qubits, theirs.runtime_seconds)
    assert any("ccixCount" in note for note in ours.assumptions)
