import itertools

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_bch import _PRIMITIVE, Bch, _powers


@pytest.mark.parametrize("n", _PRIMITIVE)
def test_each_polynomial_is_primitive(n):
    assert sorted(_powers(n).tolist()) == list(range(1, n + 1))


@pytest.mark.parametrize(
    "n, designed, classical_k",
    [(7, 3, 4), (31, 5, 21), (31, 7, 16), (63, 7, 45), (127, 15, 78), (255, 15, 199)],
)
def test_k_follows_from_the_well_known_classical_codes(n, designed, classical_k):
    assert Bch(length=n, designed_distance=designed).build().k == 2 * classical_k - n


@pytest.mark.parametrize("n, designed", [(15, 3), (31, 5), (31, 7), (63, 5)])
def test_errors_below_half_the_distance_all_have_their_own_syndrome(n, designed):
    columns = Bch(length=n, designed_distance=designed).build().x_checks.T.toarray()
    sets = [list(s) for weight in range(designed // 2 + 1) for s in itertools.combinations(range(n), weight)]
    assert len({np.bitwise_xor.reduce(columns[s]).tobytes() for s in sets}) == len(sets)


@pytest.mark.parametrize(
    "n, designed, words",
    [(1000, 31, "1023"), (1023, 33, "only up to 31"), (1023, 30, "31 gives"), (32767, 255, "past the limit")],
)
def test_refusals(n, designed, words):
    with pytest.raises(qc.InputError, match=words):
        qc.create("code", "bch", length=n, designed_distance=designed)
