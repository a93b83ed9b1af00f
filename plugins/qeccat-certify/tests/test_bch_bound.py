"""The BCH bound of the prover and that of the verifier, against each other and against every codeword."""

import itertools
import json

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_certify import certify, verify
from qeccat_certify.recheck.algebra import Clock, echelon, integer
from qeccat_certify.recheck.vandermonde import bch_bound
from qeccat_core.gf2 import BitMatrix
from qeccat_distance import distance

CLOCK = Clock(float("inf"))


def verifiers_bound(checks):
    n = checks.shape[1]
    return bch_bound(echelon([integer(np.flatnonzero(row), n) for row in checks], CLOCK), n, CLOCK)


def cyclic_codes(n, count):
    """Checks and true distance. A random circulant has full rank, so take products of a few."""
    rng = np.random.default_rng(n)
    while count:
        checks = np.eye(n, dtype=int)
        for _ in range(rng.integers(1, 5)):
            row = rng.integers(2, size=n)
            checks = checks @ np.array([np.roll(row, shift) for shift in range(n)]) % 2
        if 0 < len(basis := BitMatrix(checks).kernel().toarray()) <= 12:
            count -= 1
            yield checks, lightest(basis)


def lightest(basis):
    return (np.array(list(itertools.product([0, 1], repeat=len(basis))))[1:] @ basis % 2).sum(axis=1).min()


@pytest.mark.parametrize("n", [9, 15, 17, 21, 23, 31, 45])
def test_neither_bound_passes_the_true_distance(n):
    bounds = []
    for checks, truth in cyclic_codes(n, 12):
        proved = distance(qc.StabilizerCode.css(checks), methods=["bch"]).lower
        bounds.append(verifiers_bound(checks))
        assert bounds[-1] <= proved <= min(truth, bounds[-1] + 1)  # the prover also rounds up by parity
    assert max(bounds) >= 5


@pytest.mark.parametrize("n", [15, 31])
def test_the_verifiers_bound_holds_for_checks_that_are_not_cyclic(n):
    rng = np.random.default_rng(0)
    for checks, _ in cyclic_codes(n, 12):
        checks = BitMatrix(checks).row_reduce()[0].toarray()
        checks[0, rng.integers(n)] ^= 1
        if len(basis := BitMatrix(checks).kernel().toarray()):
            assert verifiers_bound(checks) <= lightest(basis)
            assert distance(qc.StabilizerCode.css(checks), methods=["bch"]).lower <= lightest(basis)


def bch(designed, length=511):
    return qc.create("code", "bch", length=length, designed_distance=designed)


def lower_bound(path, seconds):
    (finding,) = (each for each in verify(path, seconds=seconds).findings if each.claim == "lower bound")
    return finding


def test_a_claim_past_the_theorem_fails(tmp_path):
    """The [[31, 1, 7]] code's witness is a logical operator of the [[31, 11, 5]] code too."""
    certify(bch(5, 31), tmp_path / "forged.json", bounds=distance(bch(7, 31)))
    finding = lower_bound(tmp_path / "forged.json", 60)
    assert finding.status == "failed" and "weight 5" in finding.reason


def test_the_hypothesis_is_checked_on_the_matrices(tmp_path):
    path, strong = tmp_path / "code.json", bch(31)
    bounds = distance(strong)
    certify(strong, path, bounds=bounds)
    assert lower_bound(path, 60).reason.endswith("d >= 31 against any error, by BCH bound")
    assert json.loads(path.read_text())["distance"]["lower_method"] == "BCH bound"
    # Each of these keeps the witness and every other claim true, but has a single check too few.
    for x, z in ((slice(1, None), slice(None)), (slice(None), slice(1, None))):
        rows = np.arange(strong.x_checks.shape[0])
        weak = qc.StabilizerCode.css(strong.x_checks.take_rows(rows[x]), strong.z_checks.take_rows(rows[z]))
        certify(weak, path, bounds=bounds)
        assert lower_bound(path, 0.5).status != "verified"
        assert verifiers_bound(strong.x_checks.toarray()[1:]) < 31
    certify(bch(29), path, bounds=bounds)
    assert lower_bound(path, 0.5).status != "verified" and verifiers_bound(bch(29).x_checks.toarray()) == 29
