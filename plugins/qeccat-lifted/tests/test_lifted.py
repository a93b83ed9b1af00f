import random

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_lifted import lifted_product, parse_base


def build(**settings):
    return qc.create("code", "lifted-product", **settings)


@pytest.mark.parametrize(
    "preset", ["416-18-20", "544-80-12", "714-100-16", "1020-136-20", "882-24-24", "882-48-16"]
)
def test_published_sizes(preset):
    code = build(preset=preset)
    n, k, published = map(int, preset.split("-"))
    assert (code.n, code.k) == (n, k) and code.distance <= published
    assert code.distance_is_bound == (preset in ("416-18-20", "882-24-24"))


def test_only_a_published_code_states_a_distance():
    base = [[0, 0, 0, 0, 0], [0, 2, 4, 7, 11], [0, 3, 10, 14, 15]]
    assert build(lift=16, base=base).distance == 12
    assert build(lift=17, base=base).distance is None
    assert build(lift=16, base=base, second_base="1+x").distance is None


def test_lift_one_is_the_hypergraph_product():
    first, second = np.array([[1, 1, 0], [0, 1, 1]]), np.array([[1, 1, 1, 0]])
    code = build(lift=1, base="0 0 -; - 0 0", second_base="0 0 0 -")
    assert np.array_equal(code.x_checks, np.hstack([np.kron(first, np.eye(4)), np.kron(np.eye(2), second.T)]))
    assert np.array_equal(code.z_checks, np.hstack([np.kron(np.eye(3), second), np.kron(first.T, np.eye(1))]))
    assert code.factors == (qc.BinaryMatrix(first), qc.BinaryMatrix(second))


def test_random_products_commute_and_have_at_least_the_counted_k():
    rng = random.Random(1)
    for _ in range(25):
        lift = rng.randint(2, 7)
        m1, n1, m2, n2 = (rng.randint(1, 3) for _ in range(4))
        first, second = (
            parse_base(
                [[rng.choice([0, 1, 5, "1+x", "x^2+x^-1"]) for _ in range(n)] + [3] for _ in range(m)], lift
            )
            for m, n in ((m1, n1), (m2, n2))
        )
        code = lifted_product(first, second)  # a code refuses checks that do not commute
        assert first.T.binary() == first.binary().T
        assert code.n == lift * ((n1 + 1) * (n2 + 1) + m1 * m2)
        assert code.k >= lift * (n1 + 1 - m1) * (n2 + 1 - m2)


def test_a_product_of_circulants_is_as_written_out():
    x = np.roll(np.eye(5, dtype=int), 1, axis=1)
    one, zero, a, b = x @ x.T, 0 * x, np.eye(5) + x, x @ x
    code = build(lift=5, base="1+x 0", second_base="2 - 0")
    top = [[a, zero, zero, one, zero, zero, b.T], [zero, a, zero, zero, one, zero, zero]]
    assert np.array_equal(code.x_checks, np.block([*top, [zero, zero, a, zero, zero, one, one]]))
    assert np.array_equal(
        code.z_checks,
        np.block([[b, zero, one, zero, zero, zero, a.T], [zero, zero, zero, b, zero, one, one]]),
    )


def test_tailoring_shows_phase_flips_copies_of_the_first_factor():
    first = parse_base("0 1 3; 2 - 0", 5)
    code = lifted_product(first, parse_base("0 4", 5), bias_tailored=True)
    copies, transposed = first.binary(after=2).toarray(), first.T.binary().toarray()
    expected = np.block([[copies, np.zeros((20, 10))], [np.zeros((15, 30)), transposed]])
    assert np.array_equal(code.checks.x, expected) and not code.is_css


@pytest.mark.parametrize(
    "base",
    [
        "0 2 -; 1+x 4 0",
        "0, 9, –\r\n1 + x, x^4, 7\r\n",
        ["0 2 .", "x+1 x⁴ 0"],
        [[0, 2.0, "-"], ["1+x", "x^-3", "0"]],
    ],
)
def test_spellings(base):
    assert build(lift=7, base=base).digest() == build(lift=7, base="0 2 -; 1+x 4 0").digest()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"base": "0 1; 2"}, "row 2 has 1 entries and row 1 has 2"),
        ({"base": [[0, -1]]}, "row 1, column 2: -1 is ambiguous"),
        ({"base": "0 1.5"}, "not an exponent"),
        ({"base": "0 x+y"}, "y is not a variable"),
        ({"base": "0 " + "9" * 5000}, "not an exponent"),
        ({"base": " ; "}, "it is empty"),
        ({"base": [[]]}, "it is empty"),
        ({"base": [0, 1]}, "code.base = "),
        ({"second_base": "- x+x"}, "code.second_base = .*every entry is zero"),
        ({"base": "0 " * 300}, "past the limit"),
        ({"lift": 0}, "at least 1"),
        ({"lift": None}, "give lift, or else a preset"),
        ({"preset": "416-18-20"}, "the preset fixes it"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(qc.InputError, match=message):
        build(**{"lift": 7, "base": "0 1"} | settings)


def test_any_text_gives_a_matrix_or_a_clear_error():
    rng = random.Random(2)
    pieces = [*"0011223     ;;,--x+^*.y[²٣\n\0", "1+x", "9" * 30]
    read = 0
    for _ in range(3000):
        try:
            base = parse_base("".join(rng.choices(pieces, k=rng.randint(0, 9))), 5)
        except qc.InputError as error:
            assert str(error).isprintable() and len(str(error)) < 150
        else:
            read += 1
            assert base.binary().nnz == 5 * len(base.terms) > 0
    assert read > 100


@pytest.mark.parametrize(
    "text",
    [
        "B = [0 2 -; 1 + x^(-1) 4 0];",
        (0, 2, "-; 1 + x^4", 4, 0),
        "[0, 2, -]\n[1+x^4, 4, 0]",
        "array([['0', '2', '-'], ['1+x^4', '4', '0']])",
        "\\begin{pmatrix} 0 & 2 & - \\\\ 1 + x^{4} & 4 & 0 \\end{pmatrix}",
    ],
)
def test_a_pasted_base_matrix(text):
    assert parse_base(text, 5).binary() == parse_base("0 2 -; 1+x^4 4 0", 5).binary()
