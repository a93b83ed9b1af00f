"""Every installed decoder against every code family at every level."""

import functools

import pytest

import qeccat_core as qc
from qeccat_core.testing import check_decoder_on

# A small member of each family. Those in GRAPHS must also work with the decoders that need a graph.
GRAPHS = {
    "repetition": {"distance": 5},
    "surface": {"distance_x": 3, "distance_z": 4},
    "toric": {"distance": 3},
    "xzzx": {"distance": 3},
}
CODES = GRAPHS | {
    "automaton": {"width": 5, "masks": "101/100 011/001"},
    "balanced-product": {"preset": "72-8-8"},
    "bb": {"preset": "72-12-6"},
    "bch": {"length": 15, "designed_distance": 3},
    "classical-css": {"x_code": "hamming"},
    "css": {"x_checks": "hamming.txt", "z_checks": "hamming.txt"},
    "elevator": {"distance_z": 3, "outer_code": {"name": "repetition", "bits": 3}},
    "expander": {"bits": 8},
    "fibre-bundle": {"base": "hamming", "fibre": 3},
    "hypergraph-product": {"bias_tailored": True},
    "ldpc-cat": {"distance": 5},
    "ldpc-cat-624": {},
    "lifted-product": {"lift": 7, "base": "1 + x + x^3", "second_base": "1 + x^2 + x^3"},
    "romanesco": {"width": 6},
    "stabilizer": {"checks": "five.txt"},
    "steane": {},
}
FILES = {
    "hamming.txt": "1 0 1 0 1 0 1\n0 1 1 0 0 1 1\n0 0 0 1 1 1 1\n",
    "five.txt": "XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n",
}
NOISE = {"code-capacity": 0.03, "phenomenological": 0.01, "circuit": 0.002}
NEED_A_GRAPH = ("mwpm", "union-find")
SETTINGS = {"window": {"commit": 1, "buffer": 1}}  # so that it slides


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codes")
    for name, text in FILES.items():
        (folder / name).write_text(text)

    @functools.cache
    def prepare(family, level):
        memory = qc.Memory(
            code=qc.configure("code", {"name": family, **CODES[family]}, base=folder).built,
            noise=qc.create("noise", "biased", p=NOISE[level], bias=3),
            level=level,
            rounds=1 if level == "code-capacity" else 2,
        )
        return qc.create("simulator", "frame" if level == "circuit" else "direct").prepare(memory)

    return prepare


def test_no_family_of_ours_is_left_out(root):
    ours = {path.name for path in (root / "plugins").iterdir()}
    offers = qc.registry().offers("code")
    assert {name for name in offers if offers[name][0].provider in ours} == set(CODES)


@pytest.mark.parametrize("decoder", qc.registry().components("decoder"))
@pytest.mark.parametrize("level", qc.LEVELS)
@pytest.mark.parametrize("family", CODES)
def test_decoder_on_code(problem, family, level, decoder):
    component = qc.create("decoder", decoder, **SETTINGS.get(decoder, {}))
    taken = check_decoder_on(component, problem(family, level), shots=48, always_explains=decoder != "bp")
    assert taken or (decoder in NEED_A_GRAPH and family not in GRAPHS)


@pytest.mark.parametrize("decoder", NEED_A_GRAPH)
@pytest.mark.parametrize("level", qc.LEVELS)
@pytest.mark.parametrize("code", ['{name = "bb", preset = "72-12-6"}', '{name = "ldpc-cat", distance = 5}'])
def test_what_cannot_work_is_refused_before_anything_runs(cli, tmp_path, code, level, decoder):
    (tmp_path / "both.toml").write_text(
        f'code = [{{name = "surface", distance = 3}}, {code}]\n'
        'noise = {name = "depolarizing", p = 0.001}\n'
        f'decoder = {{name = "{decoder}"}}\n'
        f'memory = {{level = "{level}", rounds = 1}}\n'
    )
    answer = cli("run", tmp_path / "both.toml", "--out", tmp_path / "out")
    assert answer.status == 2
    assert decoder in answer.err and "3 detectors" in answer.err and '"bp-osd"' in answer.err
    assert not (tmp_path / "out").exists()
