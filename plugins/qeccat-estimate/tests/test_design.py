"""The cheapest memory, against codes whose exact rate is a binomial sum."""

import csv
import math

import attrs
import numpy as np
import pytest

import qeccat_core as qc


@attrs.frozen(kw_only=True)
class Pairs:
    """A stranger's code: two repetition codes against bit flips in one block, with no stated distance."""

    length: int = qc.setting(help="of each")

    def build(self):
        chain = np.eye(self.length, dtype=int)[:-1] + np.eye(self.length, dtype=int)[1:]
        return qc.StabilizerCode.css(z_checks=np.kron(np.eye(2, dtype=int), chain))


class Plugin:
    @qc.hookimpl
    def qeccat_codes(self):
        return {"pairs": Pairs}


@pytest.fixture
def design(run):
    return lambda **tables: run(algorithm=None, architecture=None, estimate=None, seed=1, **tables)


def majority_fails(d, p):
    return sum(math.comb(d, w) * p**w * (1 - p) ** (d - w) for w in range(d // 2 + 1, d + 1))


def agrees(row, exact):
    low, high = row.interval
    return abs(math.log(row.error_per_cycle / exact)) < math.log(high / low)


def test_the_cheapest_code_by_counting_and_by_splitting(design, tmp_path, capsys):
    settings = {"logical_qubits": 10, "error_per_cycle": 1e-7, "level": "code-capacity", "max_designs": 2}
    settings |= {"precision": 0.2, "max_shots": 1_000_000, "sweep": {"code.distance": [13, 11, 9, 7, 5, 3]}}
    tables = {"code": "repetition", "noise": {"name": "phase-flip", "p": 0.01}, "design": settings}
    results = design(**tables, out=tmp_path, show=True)
    assert [(row.distance, row.total_qubits, row.blocks) for row in results.designs] == [
        (9, 170, 10),
        (11, 210, 10),
    ]
    assert [row.status for row in results.rejected_designs] == ["misses"] * 3 + ["not measured"]
    assert [row.method for row in results.rejected_designs[::2]] == ["direct", "splitting"]
    for row in results.designs + results.rejected_designs[:3]:
        assert row.rate_source == "measured" and agrees(row, majority_fails(row.distance, 0.01))
    assert "170 qubits (measured)" in capsys.readouterr().out
    with open(tmp_path / "designs.csv", newline="") as file:
        assert len(list(csv.DictReader(file))) == 6


def test_bit_flips_alone_rule_out_a_candidate_with_no_shot(design, tmp_path):
    settings = {"logical_qubits": 1, "error_per_cycle": 1e-8}
    noise = {"name": "cat", "mean_photons": 9}
    results = design(code={"name": "repetition", "distance": 7}, noise=noise, design=settings, out=tmp_path)
    (row,) = results.rejected_designs
    assert (results.designs, row.rate_source) == ([], "formula") and not (tmp_path / "batches.jsonl").exists()
    assert math.isclose(row.bit_flip_error, 6 * math.exp(-18))


def test_a_strangers_code_is_measured_in_both_bases(design):
    qc.registry().register(plugin := Plugin(), "their-plugin")
    try:
        tables = {
            "code": {"name": "pairs", "length": 5},
            "noise": {"name": "independent", "p_x": 0.05, "p_z": 2e-4},
        }
        settings = {"logical_qubits": 5, "error_per_cycle": 0.01}
        (row,) = design(**tables, design=settings | {"level": "code-capacity"}).designs
    finally:
        qc.registry().unregister(plugin)
    assert (row.n, row.k, row.blocks, row.total_qubits, row.bit_flip_source) == (10, 2, 3, 54, "measured")
    assert agrees(row, majority_fails(5, 0.05) + 5 * 2e-4)


def test_a_target_out_of_the_budgets_reach_is_undecided(design):
    settings = {"logical_qubits": 1, "error_per_cycle": 1e-9, "max_shots": 64}
    results = design(code={"name": "repetition", "distance": 9}, design=settings)
    (row,) = results.rejected_designs
    assert (results.designs, row.status) == ([], "undecided") and "did not converge" in row.warnings[0]


@pytest.mark.parametrize("shift", [0.0, -4.0, 4.0])
def test_a_count_overrules_chains_that_contradict_it(design, monkeypatch, shift):
    from qeccat_splitting import batches

    def misled(*given, descent=batches.descent, **named):
        result = descent(*given, **named)
        return result | {"log_ratios": [ratio + shift for ratio in result["log_ratios"]]}

    monkeypatch.setattr(batches, "descent", misled)
    exact = majority_fails(5, 0.025)
    settings = {"logical_qubits": 1, "error_per_cycle": 2 * exact, "level": "code-capacity"}
    (row,) = design(
        code={"name": "repetition", "distance": 5},
        noise={"name": "phase-flip", "p": 0.025},
        design=settings | {"max_shots": 600_000},
    ).designs
    assert agrees(row, exact) and row.method == ("direct" if shift else "splitting")
    assert any("direct sampling rules out" in warning for warning in row.warnings) == bool(shift)
