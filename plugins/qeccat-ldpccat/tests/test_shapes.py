"""Shapes, gate orders and places."""

import contextlib
import random

import pytest

import qeccat_core as qc
from qeccat_ldpccat import Automaton, LdpcCat


def test_a_shape_numbers_its_qubits_by_rows_and_cuts_its_checks():
    family = Automaton(shape=["+++", "ab.a"], masks="110 111", orders="210 3102")
    code = family.build()
    assert family.places() == [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (3, 1)]
    assert code.schedule.visits.tolist() == [[0, -1, 3, -1], [1, 0, 2, 4], [-1, 2, 5, -1]]
    assert code.k == 3


def test_the_published_planar_code_can_be_drawn():
    published = LdpcCat(distance=9, boundary="planar")
    places = set(published.places())
    shape = ["".join("++aab"[y] if (x, y) in places else "." for x in range(30)) for y in range(5)]
    drawn = Automaton(shape=shape, masks="101/100 001/101")
    assert drawn.places() == published.places()
    assert drawn.build().schedule.visits.tolist() == published.build().schedule.visits.tolist()


@pytest.mark.parametrize("form", [{"masks": "110"}, {"stencil": "110", "height": 3}])
def test_an_order_moves_the_gates_and_leaves_the_checks(form):
    plain, ordered = Automaton(width=4, **form).build(), Automaton(width=4, orders="201", **form).build()
    assert ordered.schedule.visits.tolist() == plain.schedule.visits[:, [1, 2, 0]].tolist()
    assert ordered.x_checks.supports() == plain.x_checks.supports()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"masks": "110"}, "width is missing"),
        ({"masks": "110", "shape": "++ aa", "width": 2}, "no width"),
        ({"masks": "110", "shape": "++ ab"}, 'row 1, column 1 of the shape has "b"'),
        ({"masks": "110", "shape": "aa aa"}, "no free qubit"),
        ({"masks": "110", "shape": "++"}, "no check"),
        ({"masks": "110", "width": 3, "orders": "012 012"}, "one for each mask"),
        ({"masks": "110", "width": 3, "orders": "011"}, "3 different digits"),
        ({"masks": "110 110", "width": 3, "orders": "012 102"}, "row 1, column . twice in layer 0"),
        ({"masks": "110", "width": 1, "orders": "012"}, "wraps onto itself"),
    ],
)
def test_a_bad_table_is_explained(table, words):
    with pytest.raises(qc.InputError, match=words):
        qc.create("code", "automaton", **table)


def test_any_shape_gives_a_valid_code_or_a_clear_error():
    rng, built = random.Random(2), 0
    for _ in range(400):
        shape = "".join(rng.choices("+ab. é", [8, 5, 5, 2, 4, 0.2], k=rng.randrange(16)))
        orders = rng.choice([None, ["".join(rng.sample("01234", size)) for size in (3, 4)]])
        with contextlib.suppress(qc.InputError):
            code = qc.create("code", "automaton", shape=shape, masks="100/010 011/100", orders=orders)
            code.schedule.validate(code.checks)
            assert code.k == shape.count("+")
            built += 1
    assert built > 150
