"""Experiment files as people write and save them, and the messages for those that are wrong."""

import codecs
import contextlib
import random
from pathlib import Path

import pytest
import tomli

import qeccat_core as qc


def identities(path, **overrides):
    points = qc.memory_points(qc.Experiment.read(path, overrides))
    return [(point.identity, point.budget, point.parts["code"].label) for point in points]


SAVED_AS = {
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \t\n")).encode(),
    "title": lambda text: ("My first run\n" + text).encode(),
    "tabs": lambda text: text.replace(" = ", "\t=\t").encode(),
    "no-break spaces": lambda text: text.replace(" = ", "\xa0=\xa0").encode(),
    "letter case": lambda text: text.upper().replace("FALSE", "false").replace("É", "é").encode(),
    "hyphens": lambda text: (
        text.replace("max_shots", "max-shots").replace("phase-flip", "phase_flip").encode()
    ),
    "a count as a float": lambda text: text.replace("2000", "2e3").encode(),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_as_people_save_it_is_the_same_experiment(small, save):
    small.write_text(small.read_text().replace("distance = 3", 'distance = 3\nlabel = "é"'), "utf-8")
    Path("saved.toml").write_bytes(save(small.read_text("utf-8")))
    assert identities("saved.toml") == identities(small)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_shots", "max_shot", 'memory.max_shot is not a setting of memory; did you mean "max_shots"?'),
        ("[decoder]", "[decodr]", 'did you mean "decoder"?'),
        ('"repetition"', '"repetiton"', 'there is no code "repetiton"; did you mean "repetition"?'),
        ('"code-capacity"', '"code-capcity"', 'did you mean "code-capacity"?'),
        ('"repetition"', '"ldpc-cat"', "code.distance = 3, but ldpc-cat has distances 5, 9, 12, 16 and 22"),
        ("p = 0.1", "p = 1.5", "noise.p = 1.5, but it must be at least 0 and at most 1"),
        ("p = 0.1", "p = nan", "noise.p = nan, but it must be a number"),
        ("p = 0.1", "p = [0.1, 0.2]", "several values belong in a sweep"),
        ("p = 0.1", "p = 0,1", 'line 9: "p = 0,1" is not valid TOML: a number has a comma'),
        ("p = 0.1", "p = 0.1; idle = 0", "it has a semicolon"),
        ("p = 0.1", "p = 0.1\nP = 0.2", 'the key "p" is given twice'),
        ('"x"', "“x”", "curly quotes"),
        ('"x"', "x", "text needs quotes"),
        ("distance = 3", "distance = 2.5", "code.distance = 2.5, but it must be a whole number"),
        ("distance = 3", "distance = true", "code.distance = true, but it must be a whole number"),
        ("distance = 3", "", "code.distance is missing"),
        ("seed = 1", 'seed = "a"', 'seed = "a", but it must be a whole number'),
        ("seed = 1", "seed 1", "it is not KEY = VALUE"),
        ("seed = 1", "max_shots 100", "it is not KEY = VALUE"),
        ("max_shots = 2000", "max_shots = 0", "memory.max_shots = 0, but it must be at least 1"),
        ("max_shots = 2000", "rounds = 3", "memory.rounds = 3, but code capacity has one round"),
        ("max_shots = 2000", "sweep.noise.p = [0.1, 7]", "noise.p = 7.0, but"),
        ("max_shots = 2000", "sweep.noise.p = []", "memory.sweep.noise.p = [], but it must be a list"),
        ("max_shots = 2000", "sweep.nois.p = [0.1]", 'did you mean "noise"?'),
        ("max_shots = 2000", "sweep.code.distanse = [3]", 'did you mean "distance"?'),
        ('level = "code-capacity"', "", "memory.level is missing"),
        ('name = "union-find"', 'preset = "acurate"', 'did you mean "accurate"?'),
        ('name = "repetition"', "", "code has no name; installed: "),
        (
            '"repetition"\ndistance = 3',
            '"css"\nx_checks = "h.txt"',
            'code.x_checks = "h.txt", but there is no file',
        ),
        ("[plot]", '[algorithm]\nname = "rsa-2048"\n[plot]', "nothing reads [algorithm]; add [estimate]"),
        ("[plot]", '[code]\nname = "toric"\n[plot]', "needs [[double brackets]]"),
    ],
)
def test_wrong_input_gets_one_message_before_any_work(small, cli, old, new, message):
    small.write_text(small.read_text().replace(old, new), "utf-8")
    answer = cli("run", small)
    assert (answer.status, answer.out, answer.err.count("\n")) == (2, "", 1)
    assert answer.err.startswith("small.toml") and message in answer.err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run missing.toml", "missing.toml: no such file"),
        ("run .", ".: cannot be read"),
        ("run small.toml --workers 0", "workers = 0, but it must be at least 1"),
        ("run small.toml --set noise.p", '--set: "noise.p" is not KEY=VALUE'),
        ("run small.toml --set code.2.distance=3", "the file has 1 of [code]"),
        ("run small.toml --out small.toml", "it is a file"),
        ("run small.toml --wrkers 2", "unrecognized arguments"),
        ("rnu small.toml", 'did you mean "run"?'),
        ("list decodr", 'did you mean "decoder"?'),
        ("describe noise catt", 'did you mean "cat"?'),
        ("code repetition distance=3 distance=5", "distance is given twice"),
        ("plot .", "results.json: no such file"),
    ],
)
def test_a_wrong_command_gets_one_message(small, cli, words, message):
    answer = cli(*words.split())
    assert answer.status == 2 and message in answer.err and answer.err.count("\n") == 1


def test_paths_are_relative_to_the_experiment_file(small):
    Path("study").mkdir()
    Path("study/h.txt").write_text("1 1 0\n0 1 1\n")
    text = small.read_text().replace('"repetition"\ndistance = 3', '"css"\nx_checks = "h.txt"')
    Path("study/run.toml").write_text(text)
    assert qc.run("study/run.toml", workers=1).points[0].n == 3


def test_a_sweep_reaches_the_tables_that_have_its_key(small):
    codes = [{"name": "repetition"}, {"name": "steane"}, {"name": "toric", "sweep": {"distance": [2]}}]
    overrides = {"code": codes, "memory.sweep": {"code.distance": [3, 5, 3], "noise": {"p": [0.1, 0.2]}}}
    points = qc.memory_points(qc.Experiment.read(small, overrides))
    found = [(point.memory.code.n, point.memory.noise.p) for point in points]
    assert found == [(n, p) for n in (3, 5, 7, 8) for p in (0.1, 0.2)]


def test_set_replaces_a_sweep_over_the_same_key(small):
    small.write_text(small.read_text() + "[memory.sweep]\nnoise.p = [0.1, 0.2]\n")
    assert [identity["noise"]["p"] for identity, *_ in identities(small, **{"noise.p": 0.3})] == [0.3]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e5", 1e5),
        (".5", 0.5),
        ("bp-osd", "bp-osd"),
        ('"7"', "7"),
        ("x^3 + y", "x^3 + y"),
        ("011/001", "011/001"),
        ("2024-01-02", "2024-01-02"),
        ("3#x", "3#x"),
        ("[bp, mwpm]", ["bp", "mwpm"]),
        ('{name = "bp"}', {"name": "bp"}),
    ],
)
def test_values_on_the_command_line(text, value):
    assert qc.parse_assignment(f"a.b={text}") == ("a.b", value)


def test_any_set_gives_an_experiment_or_a_clear_error(small):
    rng = random.Random(1)
    keys = "code noise memory decoder plot seed sweep name p distance method rounds label 1 2 x".split()
    values = [
        *"0 -1 3 0.2 1e400 nan inf true x bp [ ] { } = , \" ' # \n é 07:00:00".split(" "),
        "9" * 5000,
        "[[]]",
    ]
    accepted = 0
    for _ in range(1500):
        text = ".".join(rng.choices(keys[:6]) + rng.choices(keys, k=rng.randrange(4)))
        text += "=" + "".join(rng.choices(values, k=rng.choice([1, 1, 1, 3])))
        with contextlib.suppress(qc.InputError):
            accepted += bool(identities(small, **dict([qc.parse_assignment(text)])))
    assert accepted > 10


def test_any_damage_to_a_file_gives_an_experiment_or_a_clear_error(small):
    rng, clean, accepted = random.Random(2), small.read_bytes(), 0
    for _ in range(600):
        data = bytearray(clean)
        for _ in range(rng.randrange(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randrange(3)] = rng.choices(b'[]{}=.,"#\n 0e-\xff\0', k=rng.randrange(3))
        small.write_bytes(data)
        with contextlib.suppress(qc.InputError):
            experiment = qc.Experiment.read(small)
            experiment.require_work()
            accepted += bool(qc.memory_points(experiment))
    assert accepted > 20


def test_every_setting_of_every_component_survives_odd_values(small):
    odd = [-1, 0, 2.5, 10**30, float("inf"), True, "", "x", [], [[]], [0], ["x"], {}, {"name": 1}]
    refused = 0
    for kind in set(qc.registry().kinds) - {"command"}:
        for name in qc.registry().components(kind):
            settings = qc.describe(kind, name)["settings"]
            needed = {
                each["key"]: 3 if "whole" in each["type"] else 0.01
                for each in settings
                if each["default"] == "required"
            }
            for key in (each["key"] for each in settings):
                for value in odd:
                    try:
                        qc.create(kind, name, **needed | {key: value})
                    except qc.InputError:
                        refused += 1
    assert refused > 1000


def test_a_plain_dictionary_equals_the_file(small):
    content = tomli.loads(small.read_text())
    assert qc.run(content, out="a", workers=1).points[0].id == qc.run(small, out="b", workers=1).points[0].id
