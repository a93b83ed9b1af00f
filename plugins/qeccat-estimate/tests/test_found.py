"""The memory that the search found, in estimates and designs."""

import math

import pytest

import qeccat_core as qc
from qeccat_estimate.architectures.ldpc import LdpcCat
from qeccat_estimate.architectures.ldpc_found import carried_blocks

NAME = "ldpc-cat-624"
NOISE = {"name": "cat", "kappa_ratio": 1e-4}


def tables(logical_qubits=100, cnots=100, **changes):
    algorithm = {"name": "custom", "logical_qubits": logical_qubits, "cnots": cnots}
    return {"algorithm": algorithm, "architecture": "ldpc-cat", "code": NAME, "noise": NOISE} | changes


def test_the_layout_takes_every_carried_block():
    assert LdpcCat.codes[1:] == tuple(carried_blocks())


@pytest.mark.parametrize(("logical_qubits", "blocks"), [(7, 1), (100, 1), (101, 2)])
def test_an_estimate_counts_whole_blocks_of_the_real_code(estimate, logical_qubits, blocks):
    row, code = estimate(**tables(logical_qubits)), qc.create("code", NAME)
    assert (row.status, row.code_family, row.code_distance) == ("feasible", NAME, code.distance)
    assert (row.data_qubits, row.syndrome_qubits) == (blocks * code.n, blocks * len(code.checks))
    assert row.bit_flip_error == pytest.approx(code.checks.x.nnz * 0.5 * math.exp(-22) / code.k)


def test_its_rate_is_labelled_as_a_carried_measurement(estimate, capsys):
    row, block = estimate(show=True, **tables()), carried_blocks()[NAME]
    assert (row.rate_source, row.fit.source, row.mean_photons) == ("measured", "carried", 11)
    assert (row.phase_flip_error, list(row.phase_flip_interval)) == (block.rate, block.interval)
    assert "measured with bp-osd" in " ".join(capsys.readouterr().out.split())


def test_the_budget_is_held_at_the_upper_end(estimate):
    row, block = estimate(**tables()), carried_blocks()[NAME]
    exposure = row.expected_errors.phase_flips / block.rate
    worst = exposure * max(block.long_upper, block.interval[1]) + row.expected_errors.bit_flips
    budgets = [{"error_budget": -math.expm1(-worst * factor)} for factor in (0.99, 1.01)]
    assert [estimate(**tables(estimate=each)).status == "feasible" for each in budgets] == [False, True]


@pytest.mark.parametrize(
    "changes",
    [
        {"noise": NOISE | {"kappa_ratio": 1e-5}},
        {"noise": NOISE | {"kappa_ratio": 1.1e-4}},
        {"noise": NOISE | {"mean_photons": 12}},
        {"estimate": {"fit": "published"}},
        {"cnots": 10**9},
    ],
)
def test_nothing_is_extrapolated(estimate, changes):
    row = estimate(**tables(**changes))
    assert (row.status, row.total_qubits) == ("no fit", None)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"estimate": {"rates": "measured"}}, "its own measurement"),
        ({"code": {"name": NAME, "d": 3}}, r"\bd\b"),
    ],
)
def test_what_it_cannot_do_is_refused(run, changes, words):
    with pytest.raises(qc.InputError, match=words):
        run(**tables(**changes))


def test_it_is_used_only_when_named(run, estimate):
    both = run(**tables(code=[{"name": "ldpc-cat"}, {"name": NAME}])).estimates
    assert [row.code_family for row in both] == ["ldpc-cat", NAME]
    assert estimate(**tables(code=None)).total_qubits == both[0].total_qubits


def test_a_design_measures_it(run):
    design = {"logical_qubits": 100, "error_per_cycle": 1e-2, "level": "code-capacity", "max_shots": 2000}
    noise = {"name": "phase-flip", "p": 0.1}
    decoder = {"name": "bp-osd"}
    (row,) = run(
        algorithm=None,
        architecture=None,
        estimate=None,
        code=NAME,
        noise=noise,
        decoder=decoder,
        design=design,
    ).designs
    assert (row.total_qubits, row.blocks, row.rate_source) == (624, 1, "measured")
