import csv
import json

import pytest

import qeccat_core as qc
from qeccat_certify import verify
from qeccat_certify.catalog import recipes
from qeccat_certify.families import families
from qeccat_core.cli import main


def test_certify_then_verify(tmp_path, capsys):
    path = tmp_path / "gross.json"
    assert main(["certify", "bb", "preset=144-12-12", "--out", str(path)]) == 0
    document = json.loads(path.read_text())
    assert (document["n"], document["k"], document["weights"]["checks"]) == (144, 12, {"6": 144})
    assert document["distance"]["lower"] == document["distance"]["upper"] == 12
    assert main(["verify", str(path)]) == 0
    assert "d >= 12 against any error" in capsys.readouterr().out


def test_curves_come_from_the_points_of_this_code_alone(tmp_path, capsys):
    def point(code, p, failures):
        counts = {"shots": 100, "failures": failures, "failure_rate": failures / 100}
        return {"code": code, "n": 72, "k": 12, "noise": {"name": "depolarizing", "p": p}, **counts}

    preset = {"name": "bb", "preset": "72-12-6"}
    other = {"name": "bb", "l": 6, "m": 6, "a": "y^3 + x + x^2", "b": "x^3 + y + y^2"}
    points = [point(preset, 0.01, 1), point(other, 0.01, 2), point(preset, 0.02, 3)]
    (tmp_path / "results.json").write_text(json.dumps({"format": 1, "points": points}))
    options = ["--curves", str(tmp_path), "--out", str(path := tmp_path / "code.json")]

    assert main(["certify", "bb", "l=6", "m=6", "a=x^3+y+y^2", "b=y^3+x+x^2", *options]) == 0
    (curve,) = json.loads(path.read_text())["curves"]
    assert [point["failures"] for point in curve["points"]] == [1, 3]
    assert {f.claim: f.status for f in verify(path).findings}["curves"] == "not rechecked"
    assert main(["certify", "steane", *options]) == 2
    assert "none of its points simulated this code" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "message"), [("code.h5", "end in .json"), ("no/code.json", "no folder")])
def test_a_bad_output_name(tmp_path, capsys, name, message):
    assert main(["certify", "steane", "--out", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_every_recipe_builds_its_size():
    sizes = [recipe.code.get("length") or qc.configure("code", recipe.code).built.n for recipe in recipes()]
    assert sizes == sorted(recipe.n for recipe in recipes())
    assert len(sizes) >= 12 and sizes[0] <= 100 and sizes[-1] >= 10_000


def test_catalog(tmp_path, capsys):
    assert main(["catalog", "bb-144", "expander-1600", "--out", str(tmp_path), "--json"]) == 0
    gross, expander = json.loads(capsys.readouterr().out)
    assert (gross["qubits"], gross["surface_qubits"]) == (288, 12 * (12**2 + 12**2 - 1))
    assert (expander["k"], expander["lower"], expander["upper"]) == (64, 10, 10)
    assert verify(tmp_path / "expander-1600.json").verdict == "verified"
    assert main(["catalog", "--max-n", "72"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert sum(line.endswith("verified") for line in lines) == 2 and max(map(len, lines)) <= 80
    assert main(["catalog", "bb-145"]) == 2
    assert 'did you mean "bb-144"' in capsys.readouterr().err


def test_the_catalog_proves_its_distance_30_members(capsys):
    assert main(["catalog", "bch-511", "bch-1023", "--json"]) == 0
    found = [(row["n"], row["k"], row["lower"], row["exact"]) for row in json.loads(capsys.readouterr().out)]
    assert found == [(511, 241, 31, True), (1023, 723, 31, True)]


def test_each_family_has_growing_members_from_the_catalog():
    sizes = {recipe.name: recipe.n for recipe in recipes()}
    for family in families():
        members = [sizes[name] for name in family.members]
        assert len(members) > 1 and members == sorted(set(members))


def test_catalog_curves(tmp_path, capsys):
    command = ["catalog", "expander-400", "expander-625", "bb-90", "--curves", "--out", str(tmp_path)]
    command += ["--shots", "1200", "--workers", "1"]
    assert main([*command, "--json"]) == 0
    small, large, alone = json.loads(capsys.readouterr().out)
    assert "curves" not in alone and small["threshold"] == large["threshold"]
    low, high = small["threshold"]["interval"]
    assert 0.05 < low < small["threshold"]["value"] < high < 0.09
    assert open(small["threshold"]["figures"][0], "rb").read(4) == b"\x89PNG"
    assert json.loads((tmp_path / "expander-625.json").read_text())["curves"] == large["curves"]
    points = list(csv.DictReader((tmp_path / "curves.csv").open(encoding="utf-8-sig")))
    assert [int(row["failures"]) for row in points] == [
        point["failures"] for row in (small, large) for point in row["curves"][0]["points"]
    ]
    assert all(
        float(row["interval_low"]) <= float(row["failure_rate"]) < float(row["interval_high"])
        for row in points
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("bb --shots 5", "for --curves"),
        ("bb --curves --shots 0", "at least 1"),
        ("bb-90 --curves", "have none"),
    ],
)
def test_bad_curve_options(words, message, capsys):
    assert main(["catalog", *words.split()]) == 2
    assert message in capsys.readouterr().err
