import itertools
import random

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_distance import distance
from qeccat_lifted import BaseMatrix, lifted_product
from qeccat_product import hypergraph_product
from qeccat_product.groups import Group

HAMMING = qc.create("classical", "hamming").checks


def balanced(**settings):
    return qc.create("code", "balanced-product", **settings)


def searched(code):
    """The distance found from the checks alone, so that no product theorem takes part."""
    bounds = distance(qc.StabilizerCode(code.checks), seconds=120)
    assert bounds.exact
    return bounds.upper


def textbook(a, b):
    (m1, n1), (m2, n2) = a.shape, b.shape
    return (
        np.hstack([np.kron(a, np.eye(n2)), np.kron(np.eye(m1), b.T)]),
        np.hstack([np.kron(np.eye(n1), b), np.kron(a.T, np.eye(m2))]),
    )


def test_hamming_times_hamming():
    code = qc.create("code", "hypergraph-product")
    assert (code.n, code.k, code.distance, searched(code)) == (58, 16, 3, 3)
    assert code.factors == (HAMMING, HAMMING)


@pytest.mark.parametrize(("name", "n", "k"), [("repetition", 25, 1), ("ring", 32, 2)])
def test_lines_give_the_surface_code_and_rings_the_toric_code(name, n, k):
    code = qc.create("code", "hypergraph-product", first={"name": name, "bits": 4})
    assert (code.n, code.k, code.distance) == (n, k, 4)


def test_random_products_have_the_textbook_form_and_the_stated_distance():
    rng = np.random.default_rng(2)
    stated = set()
    for _ in range(60):
        a, b = (rng.random(rng.integers(2, 6, 2)) < 0.6 for _ in range(2))
        code = hypergraph_product(a, b)
        assert code.checks == qc.StabilizerCode.css(*textbook(a, b)).checks
        assert code.distance == (searched(code) if code.k else None)
        stated.add(code.distance)
    assert stated >= {None, 1, 2, 3}


def test_bias_tailoring_leaves_phase_flips_the_classical_factors():
    code = qc.create(
        "code", "hypergraph-product", first={"name": "repetition", "bits": 3}, bias_tailored=True
    )
    assert not code.is_css and code.factors is None
    assert code.checks.x.column_weights.max() == 2
    assert code.checks.hadamard(range(9, 13)) == hypergraph_product([[1, 1, 0], [0, 1, 1]]).checks


def test_an_expander_is_a_random_code_times_itself():
    settings = {"bits": 16, "girth": 6, "seed": 2}
    code = qc.create("code", "expander", **settings)
    assert code.checks == hypergraph_product(qc.create("classical", "random-ldpc", **settings)).checks
    assert (code.n, code.k, code.distance, searched(code)) == (400, 16, 6, 6)


def test_a_larger_expander_fails_less_at_three_percent():
    rng, failures = np.random.default_rng(5), []
    for settings in ({"bits": 8}, {"bits": 24, "girth": 6, "seed": 2732}):
        code = qc.create("code", "expander", **settings)
        faults = qc.FaultModel(code.z_checks, code.logical_z.z, np.full(code.n, 0.03))
        errors = rng.random((1000, code.n)) < 0.03
        flips = qc.create("decoder", "bp-osd").compile(faults).decode(code.z_checks.apply(errors))
        failures.append((flips != code.logical_z.z.apply(errors)).any(axis=1).sum())
    assert failures[0] - failures[1] > 4 * np.sqrt(sum(failures))


@pytest.mark.parametrize(
    ("name", "order", "abelian"),
    [
        ("C1", 1, True),
        ("z6 x Z4", 24, True),
        ("D5", 10, False),
        ("S4", 24, False),
        ("A4", 12, False),
        ("A5", 60, False),
        ("A6", 360, False),
        ("C7:C3", 21, False),
        ("C3 × S3", 18, False),
    ],
)
def test_named_groups(name, order, abelian):
    table = Group(name).table
    assert (len(table), np.array_equal(table, table.T)) == (order, abelian)
    a, b, c = np.random.default_rng(0).integers(order, size=(3, 200))
    assert np.array_equal(table[table[a, b], c], table[a, table[b, c]])


def test_words_keep_their_order():
    group = Group("D5")
    assert group.element("b a b") == group.element("A^-1") == group.element("a**2*a^(2)")
    assert group.element("a b") != group.element("b a")


def test_the_trivial_group_gives_the_hypergraph_product():
    text = ";".join(",".join(map(str, row)) for row in HAMMING.toarray())
    assert balanced(group="C1", first=text).checks == hypergraph_product(HAMMING).checks


def test_a_cyclic_group_gives_the_lifted_product():
    first = BaseMatrix([(0, 0, 0), (0, 0, 1), (0, 2, 3), (1, 1, 5), (1, 2, 2)], (2, 3), 7)
    second = BaseMatrix([(0, 0, 4), (0, 1, 0), (0, 1, 2)], (1, 2), 7)
    code = balanced(group="C7", first="1 + a, 0, a^3; -, a^5, a^2", second="a^4, 1 + a^2")
    assert code.checks == lifted_product(first, second).checks


@pytest.mark.parametrize(("name", "subgroup"), [("S3", "a, b"), ("S3", "b"), ("S3", "1"), ("A4", "a")])
def test_a_non_abelian_product_is_the_hypergraph_product_divided_by_the_group(name, subgroup):
    """The definition, followed literally: expand both codes, multiply them, and merge each orbit."""
    group = Group(name)
    table, size = group.table, group.order
    left = sum(np.eye(size)[table[group.element(word)]] for word in ("1", "a", "b", "a b a"))
    right = sum(np.eye(size)[table[:, group.element(word)]] for word in ("1", "b a"))
    members = group.span(map(group.element, subgroup.split(",")))
    orbit = [
        min(table[g, h] * size + table[table[h].argmin(), other] for h in members)
        for g, other in itertools.product(range(size), repeat=2)
    ]
    firsts = np.unique(orbit)
    merge = np.kron(np.eye(2), np.equal.outer(orbit, firsts))
    expected = qc.StabilizerCode.css(*(checks[firsts] @ merge % 2 for checks in textbook(left, right)))
    code = balanced(group=name, first="1 + a + b + a b a", second="1 + b a", subgroup=subgroup)
    assert code.n == 2 * size**2 // len(members) and code.k > 0
    assert code.checks == expected.checks


@pytest.mark.parametrize("preset", ["72-8-8", "90-8-10", "144-8-12"])
def test_published_balanced_products(preset):
    code = balanced(preset=preset)
    assert f"{code.n}-{code.k}-{searched(code)}" == f"{code.n}-{code.k}-{code.distance}" == preset


def test_the_other_sign_misses_the_published_distance():
    """With x^3 = y^-3 in place of x^3 = y^3."""
    code = balanced(group="C12", first="1 + a + a^5", second="1 + a + a^8", subgroup="a^3")
    assert (code.n, code.k, searched(code)) == (72, 8, 6)


def test_a_bundle_without_twists_is_the_product_with_a_ring():
    bundle = qc.create("code", "fibre-bundle", base="hamming", fibre=5, twists="none")
    assert bundle.checks == hypergraph_product(HAMMING, qc.create("classical", "ring", bits=5)).checks


def test_a_twisted_bundle_is_the_lifted_product_with_one_plus_x():
    twists = np.random.default_rng(3).integers(-9, 9, HAMMING.nnz)
    base = BaseMatrix(list(zip(*HAMMING.entries(), twists % 6, strict=True)), HAMMING.shape, 6)
    bundle = qc.create("code", "fibre-bundle", base="hamming", fibre=6, twists=twists.tolist())
    assert bundle.checks == lifted_product(base, BaseMatrix([(0, 0, 0), (0, 0, 1)], (1, 1), 6)).checks


def test_a_twist_raises_the_distance_of_a_torus():
    """The lattice spanned by (0, 8) and (2, 2) has no vector shorter than 4."""
    settings = {"base": {"name": "ring", "bits": 2}, "fibre": 8}
    codes = [
        qc.create("code", "fibre-bundle", twists=twists, **settings) for twists in ("none", [2, 0, 0, 0])
    ]
    assert list(map(searched, codes)) == [2, 4]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("hypergraph-product", {"first": {"name": "ring", "bits": 30_000}}, "past the limit"),
        ("expander", {"bits": 40_000}, "past the limit"),
        ("expander", {"bits": 8, "girth": 5}, "code.girth = 5"),
        ("fibre-bundle", {"base": "hamming", "fibre": 10**15}, "past the limit"),
        ("fibre-bundle", {"base": "hamming", "fibre": 4, "twists": [1]}, "needs 12 twists"),
        ("fibre-bundle", {"base": "hamming", "fibre": 4, "twist_step": 3}, "must divide"),
        ("balanced-product", {}, "give group and first, or else a preset: .*72-8-8"),
        ("balanced-product", {"preset": "72-8-8", "group": "C3"}, "group = .*the preset fixes it"),
        ("balanced-product", {"group": "S9", "first": "1"}, "limit of 5,000"),
        ("balanced-product", {"group": "Q8", "first": "1"}, "is not a group"),
        ("balanced-product", {"group": [[0, 0]], "first": "1"}, "each of 0 to 1 once"),
        ("balanced-product", {"group": "C3", "first": "1 + b"}, "no generator b"),
        ("balanced-product", {"group": "C3", "first": "1, a; a"}, "row 1"),
        ("balanced-product", {"group": "C3", "first": "1 a; a 1"}, "commas"),
        ("balanced-product", {"group": "C3", "first": "a a^2; a^2 a"}, "commas"),
        ("balanced-product", {"group": "C200", "first": "1", "subgroup": "1"}, "past the limit"),
    ],
)
def test_refusals(name, settings, message):
    with pytest.raises(qc.InputError, match=message):
        qc.create("code", name, **settings)


def test_any_text_gives_a_code_or_a_clear_error():
    rng = random.Random(4)
    built = 0
    for _ in range(800):
        text = "".join(rng.choices([*"aabb1102+++,;^-*() \n", "c", "²", "٣"], k=rng.randrange(7)))
        group = rng.choice(["S3", "S3", "".join(rng.choices("CDSA0134x: ", k=rng.randrange(4)))])
        try:
            built += balanced(group=group, first=text).n > 0
        except qc.InputError:
            continue
    assert built > 25


@pytest.mark.parametrize("text", ["[1 + a, 1; 0, a];", "[[1 + a, 1], [0, a]]", "[1 + a, 1]\n[0, a]"])
def test_a_matrix_over_a_group_may_have_brackets(text):
    plain, pasted = (
        qc.create("code", "balanced-product", group="C3", first=each) for each in ("1+a,1;0,a", text)
    )
    assert pasted.checks == plain.checks
