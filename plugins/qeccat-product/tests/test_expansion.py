"""Expansion, against a plain listing of every set."""

import itertools
import json

import pytest

import qeccat_core as qc
from qeccat_core.cli import main
from qeccat_product import expansion, hypergraph_product

GRAPHS = [
    {"bits": 12, "seed": 1},
    {"bits": 12, "girth": 6},
    {"bits": 12, "bit_degree": 5, "check_degree": 6},
    {"bits": 12, "bit_degree": 1, "check_degree": 2},
]


def graph(settings):
    return qc.create("classical", "random-ldpc", **settings).checks


def listed(adjacency, most=None):
    rows = [set(row) for row in adjacency.supports()]
    sizes = range(1, 1 + (most or len(rows)))
    return [min(len(set().union(*each)) for each in itertools.combinations(rows, size)) for size in sizes]


@pytest.mark.parametrize("settings", GRAPHS)
def test_exact_values_are_exact_and_bounds_are_bounds(settings, monkeypatch):
    checks = graph(settings)
    truths = listed(checks.T), listed(checks)
    for side, truth in zip(expansion.sides(checks), truths, strict=True):
        assert side.profile(99) == [(size, each, True) for size, each in enumerate(truth, 1)]
    monkeypatch.setattr(expansion, "MOST_WORDS", 0)
    for side, truth in zip(expansion.sides(checks), truths, strict=True):
        _, *bounds = side.profile(99)
        assert all(not least.exact and least.neighbours <= truth[least.size - 1] for least in bounds)
        assert bounds[-1].neighbours == truth[-1]  # the bound is tight for the whole side


def test_neighbours_that_take_two_words():
    checks = graph({"bits": 72})
    assert expansion.sides(checks)[1].enumerated[:3] == listed(checks, 3)


def test_the_spectral_bound_is_tight_on_the_fano_plane():
    fano = qc.BinaryMatrix.from_supports([[i, (i + 1) % 7, (i + 3) % 7] for i in range(7)], 7)
    side = expansion.Side("bit", fano)
    assert side.singular_values == pytest.approx((3, 2**0.5))
    assert [side.spectral(size) for size in (1, 2, 3, 4)] == listed(fano, 4) == [3, 5, 6, 6]


def test_the_requirement_is_met_or_refuted_or_out_of_reach():
    settings = {"bits": 16, "girth": 6, "seed": 2}
    checks = graph(settings)
    truth = min(
        min(listed(checks.T, 3)[s] / 3 / (s + 1), listed(checks, 3)[s] / 4 / (s + 1)) for s in range(3)
    )
    code = qc.create("code", "expander", **settings, expansion=truth, expansion_size=3)
    assert (
        code.checks == qc.create("code", "expander", **settings).checks == hypergraph_product(checks).checks
    )
    with pytest.raises(qc.InputError, match="some 3 .* have only"):
        qc.create("code", "expander", **settings, expansion=truth + 0.01, expansion_size=3)
    with pytest.raises(qc.InputError, match="cannot be proved"):
        qc.create("code", "expander", bits=60, girth=6, expansion=0.5, expansion_size=15)
    with pytest.raises(qc.InputError, match="needs expansion_size"):
        qc.create("code", "expander", **settings, expansion=0.5)


def test_the_command_labels_each_figure(capsys):
    assert main(["code", "expander", "bits=40", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["bit_expansion"]["kind"], facts["bit_expansion_bound"]["kind"]) == ("exact", "bound")
    assert facts["bit_expansion"]["neighbours"][:3] == listed(graph({"bits": 40}).T, 3)
    assert main(["code", "expander", "bits=40"]) == 0
    output = capsys.readouterr().out
    assert "bits (exact)" in output and "up to 10 bits (spectral bound)" in output
