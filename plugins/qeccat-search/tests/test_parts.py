"""Counting, ranking and placing, each against brute force."""

import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing import small_codes
from qeccat_search import count_logicals, counting
from qeccat_search.layout import NoLayout, lay_out
from qeccat_search.ranking import Rank, shortlist


def enumerated(seen_by, stabilizers):
    """By weight, the words that fire no check and are no sum of stabilizers."""
    n = seen_by.shape[1]
    words = np.arange(1 << n)[:, None] >> np.arange(n) & 1
    trivial = {0}
    for row in stabilizers @ (1 << np.arange(n)):
        trivial |= {word ^ int(row) for word in trivial}
    logical = ~(words @ seen_by.T % 2).any(axis=1)
    logical[list(trivial)] = False
    return np.bincount(words[logical].sum(axis=1), minlength=n + 1)


@pytest.mark.parametrize("seed", range(25))
def test_counts_of_random_css_codes(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 12))
    x = (rng.random((rng.integers(1, n), n)) < 0.35).astype(int)
    words = np.arange(1 << n)[:, None] >> np.arange(n) & 1
    z = rng.choice(words[~(words @ x.T % 2).any(axis=1)], seed % 3)
    code, heaviest = qc.StabilizerCode.css(x, z if len(z) else None), int(rng.integers(1, n + 1))
    phase, bit = enumerated(x, z)[: heaviest + 1], enumerated(z, x)[: heaviest + 1]
    for errors, expected in (("z", phase), ("x", bit), ("any", phase + bit)):
        assert count_logicals(code, errors, heaviest, rng.integers(0, 4, (n, 2))) == expected.tolist()


def test_counts_of_the_golay_code():
    taps = [0, 2, 5, 8, 9, 10, 11, 12]  # its check polynomial
    checks = qc.BinaryMatrix.from_supports([[at + tap for tap in taps] for at in range(11)], 23)
    assert count_logicals(qc.StabilizerCode.css(checks), "z", 12)[6:] == [0, 253, 506, 0, 0, 1288, 1288]


def test_a_long_code_is_counted_in_any_order_of_its_qubits():
    """Two repetition codes of 100 bits, shuffled together."""
    at = np.random.default_rng(0).permutation(200)
    checks = qc.BinaryMatrix.from_supports([at[[j, j + 1]] for j in range(199) if j != 99], 200)
    assert count_logicals(qc.StabilizerCode.css(checks), "z", 101) == [0] * 100 + [2, 0]


def test_what_cannot_be_counted_gets_no_count(monkeypatch):
    codes = small_codes()
    assert (
        count_logicals(codes["twisted"], "any", 3) == count_logicals(codes["shor"], "any", 3) == [0, 0, 0, 30]
    )
    assert count_logicals(codes["five-qubit"], "any", 3) is None
    monkeypatch.setattr(counting, "MOST_STATES", 1)
    assert count_logicals(codes["shor"], "any", 3) is None


@pytest.mark.parametrize("seed", range(20))
def test_the_shortlist_is_the_pareto_front_and_then_the_next(seed):
    rng = np.random.default_rng(seed)
    ranks = [Rank(int(q), rng.normal() - q / 4, bool(rng.random() < 0.3)) for q in rng.integers(0, 12, 30)]

    def front(among):
        def beats(a, b):
            return a.group == b.group and a.qubits <= b.qubits and a.score < b.score

        return {at for at in among if not any(beats(ranks[other], ranks[at]) for other in among)}

    first = front(range(30))
    second = front(set(range(30)) - first)
    assert set(shortlist(ranks, len(first))) == first
    assert set(shortlist(ranks, len(first | second))) == first | second
    assert sorted(shortlist(ranks, 99)) == list(range(30))
    thinned = shortlist(ranks, len(first) - 1)
    assert set(thinned) < first and min(range(30), key=lambda at: ranks[at].score) in thinned


def test_thinning_keeps_the_ends_and_the_large_steps_and_twins_come_last():
    ranks = [Rank(qubits, score) for qubits, score in enumerate([9, 8.9, 5, 4.8, 4.7])]
    assert [shortlist(ranks, most) for most in (1, 2, 3)] == [[4], [0, 4], [0, 2, 4]]
    assert shortlist([Rank(1, 1, None, "a"), Rank(1, 1, None, "a"), Rank(2, 5)], 2) == [0, 2]


@pytest.mark.parametrize("seed", range(10))
def test_ancillas_get_places_of_their_own_and_the_locality_is_the_true_one(seed):
    rng = np.random.default_rng(seed)
    data = [(x, y) for x in range(4) for y in range(3)]
    near = [[q for q, (x, y) in enumerate(data) if abs(x - u) + abs(y - v) < 2] for u, v in data]
    checks = [rng.choice(near[rng.integers(12)], 3, replace=False) for _ in range(6 * seed + 1)]
    layout = lay_out(qc.BinaryMatrix.from_supports(checks, 12), data)
    assert len({*data, *map(tuple, layout.ancillas)}) == 12 + len(checks)
    assert not np.any(layout.ancillas % 0.5)
    groups = [[at, *(data[q] for q in check)] for at, check in zip(layout.ancillas, checks, strict=True)]
    assert layout.locality == 1 + math.ceil(max(np.ptp(group, axis=0).max() for group in groups))
    assert seed > 2 or layout.locality == 3


def test_a_code_without_places_is_laid_in_rows():
    assert lay_out(qc.create("code", "surface", distance=5).checks.support).locality == 2
    assert lay_out(qc.create("code", "toric", distance=5).checks.support).locality > 3


@pytest.mark.parametrize(
    ("data", "ancillas", "message"),
    [
        ([(0, 0)], None, "need one"),
        ([0, 0, 1, 0], None, "need one"),
        ([(0, 0), "ab"], None, "need one"),
        ([(0, 0), (0.5, 0)], None, "multiples of 1"),
        ([(0, 0), (math.nan, 0)], None, "multiples of 1"),
        ([(0, 0), (1, 0)], [(0.1, 0)], "multiples of 0.5"),
        ([(0, 0), (-0.0, 0)], None, "share"),
        ([(0, 0), (1, 0)], [(1, 0)], "share"),
        (None, [(0.5, 0)], "have none"),
    ],
)
def test_places_that_are_no_chip(data, ancillas, message):
    with pytest.raises(NoLayout, match=message):
        lay_out(qc.BinaryMatrix([[1, 1]]), data, ancillas)
