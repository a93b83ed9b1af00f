"""The space's screens against brute force, and what it offers against the limits."""

import itertools
import json

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_ldpccat import Automata, Automaton, LdpcCat
from qeccat_ldpccat.masks import write_mask
from qeccat_ldpccat.space import ends, gates, grids, stacks, tables, trellis
from qeccat_ldpccat.space.grids import EMPTY, FREE

RULES = grids.all_rules(4, 3)
LIMITS = {
    "logical_qubits": 14,
    "error_per_cycle": 1e-6,
    "check_weight": 4,
    "locality": 3,
    "min_distance": 1,
    "max_qubits": None,
    "max_blocks": None,
}


def codewords(code):
    """Every nonzero one, from the core's algebra."""
    basis = code.logical_z.z.toarray().astype(np.uint8)
    return (np.arange(1, 2**code.k)[:, None] >> np.arange(code.k) & 1).astype(np.uint8) @ basis % 2


def test_the_trellis_agrees_with_trying_every_word():
    rng = np.random.default_rng(1)
    for _ in range(150):
        n = rng.integers(4, 12)
        members = np.array([rng.choice(n, 4, replace=False) for _ in range(rng.integers(1, 10))])
        members[rng.random(members.shape) < 0.2] = -1
        words = np.arange(1, 2**n)[:, None] >> np.arange(n + 1) & 1  # index -1 is always 0
        words = words[~(words[:, members].sum(axis=2) % 2).any(axis=1), :n]
        steps, odds, weights = trellis.sections(members, n), rng.random(n), words.sum(axis=1)
        assert trellis.distance(*steps) == weights.min(initial=trellis.NONE)
        assert trellis.spectrum(*steps, 6)[1:].tolist() == np.bincount(weights, minlength=7)[1:7].tolist()
        assert trellis.weigh(*steps, odds) == pytest.approx((odds**words).prod(axis=1).sum())


def test_too_wide_a_trellis_is_refused():
    members = np.arange(2 * trellis.MOST_OPEN + 2).reshape(2, -1).T.copy()
    assert trellis.sections(members, members.size)[1] == 0


# Counted over all 2^34 codewords of the planar codes of Ruiz et al., arXiv:2401.09541.
@pytest.mark.parametrize(("distance", "count"), [(5, 66), (9, 109), (12, 32), (16, 17), (22, 66)])
def test_the_published_codes_have_their_lightest_operators(distance, count):
    family = LdpcCat(distance=distance, boundary="planar")
    by_column = np.argsort(np.lexsort(np.array(family.places()).T[::-1]))
    visits = family.build().schedule.visits
    steps = trellis.sections(np.where(visits < 0, -1, by_column[visits]), len(by_column))
    assert trellis.spectrum(*steps, distance).tolist() == [1] + [0] * (distance - 1) + [count]


@pytest.mark.parametrize(("weight", "side", "rows"), [(3, 3, 4), (4, 3, 4), (3, 2, 5)])
def test_the_quick_bound_loses_no_good_stack(weight, side, rows):
    rules, seeds, risks = grids.all_rules(weight, side), side - 1, []
    odds = 0.4 * 0.9 ** np.arange(weight + 1)
    for stack in itertools.product(range(len(rules)), repeat=rows - seeds):
        degrees = np.bincount((rules[list(stack), :, 0] + np.arange(seeds, rows)[:, None]).ravel())
        if degrees.max() <= weight:
            members, _, heights = grids.wire(
                grids.grow(np.array(stack), rules, seeds, stacks.STRIP, 0), rules
            )
            risks.append(trellis.weigh(*trellis.sections(members, len(heights)), odds[degrees][heights]))
    assert stacks.count(weight, side, rows) == len(risks)
    choices, words = stacks.layerable(weight, side, rows), stacks.narrow_words(seeds)
    _, found = stacks.best(choices, np.arange(len(risks)), rules, words, odds, 3)
    assert np.log(found) == pytest.approx(np.unique(np.log(risks).round(7))[:3], abs=1e-6)


def test_a_grown_grid_is_the_planar_automaton():
    rng = np.random.default_rng(2)
    for stack in rng.integers(len(RULES), size=(30, 4)):
        masks = [write_mask(2, [(2 + up, x) for up, x in RULES[rule, 1:].tolist()]) for rule in stack]
        code = Automaton(width=5, masks=masks, boundary="planar").build()
        grid, weights = grids.grow(stack, RULES, 2, 5, 0), codewords(code).sum(axis=1)
        least = weights.min()
        assert np.count_nonzero(grid != EMPTY) == code.n
        assert grids.light_operators(grid, RULES, 2) == (
            least,
            [(weights == least + w).sum() for w in (0, 1)],
        )


def test_any_grid_is_scheduled_in_four_layers_and_written_as_it_is():
    rng, column, tested = np.random.default_rng(3), np.array([FREE, FREE, 22, 22, 27]), 0
    orders = gates.row_orders(column, RULES, rng)
    for _ in range(600):
        grid = np.repeat(column[:, None], 6, axis=1)
        changed = rng.random(grid.shape) < 0.2
        grid[changed] = rng.integers(EMPTY, len(RULES), changed.sum())
        grid = tables.pruned(grid, RULES)
        members, degrees, _ = grids.wire(grid, RULES)
        if degrees.max() <= 4:
            schedule = gates.scheduled(grid, RULES, column, orders[rng.integers(len(orders))])
            family = qc.configure("code", tables.code_table(grid, schedule, 2))
            by_column = np.argsort(np.lexsort(np.array(family.component.places()).T[::-1]))
            built = sorted(sorted(by_column[check]) for check in family.built.x_checks.supports())
            assert built == sorted(sorted(check[check >= 0]) for check in members)
            assert family.built.has_own_schedule and family.built.schedule.depth <= 4
            tested += 1
    assert tested > 100


def offers(space, limits, generation=0, parents=()):
    batches = space.generations(limits)[generation]
    common = {"limits": limits, "generation": generation, "batches": batches, "parents": parents}
    found = [each for b in range(batches) for each in space.explore(common | {"batch": b, "seed": b})]
    return json.loads(json.dumps([each for each in found if not isinstance(each, int)]))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"logical_qubits": 1},
        {"logical_qubits": 13, "min_distance": 7},
        {"locality": 2},
        {"check_weight": 2},
        {"check_weight": 9, "locality": None},
    ],
)
def test_what_is_offered_is_true_and_within_the_limits(changes):
    limits, space = LIMITS | changes, Automata(rows=(4, 5), stacks=5000, keep=1, moves=300, parents=1)
    first = offers(space, limits)
    assert first and first == offers(space, limits)
    for offer in first + offers(space, limits, 1, first[-1:]):
        family = qc.configure("code", offer["code"])
        code, places = family.built, np.array(offer["data"])
        assert places.tolist() == [list(place) for place in family.component.places()]
        assert code.k >= limits["logical_qubits"] and code.schedule.depth <= limits["check_weight"]
        assert max(np.ptp(places[c], axis=0).max() for c in code.x_checks.supports()) < (
            limits["locality"] or 3
        )
        counts = np.bincount(codewords(code).sum(axis=1), minlength=99)
        assert offer["distance"] == np.flatnonzero(counts)[0] >= limits["min_distance"]
        assert offer["counts"] == counts[offer["distance"] :][:8].tolist()
        for other in (qc.configure("code", table).built for table in offer["orders"]):
            assert other.x_checks.supports() == code.x_checks.supports()


def test_reshaping_the_ends_saves_qubits_and_keeps_the_distance_when_the_strip_is_widened():
    stack, odds = np.array([22, 19, 27, 49]), 0.4 * 0.9 ** np.arange(5)
    strip = ends.first_strip(stack, RULES, 2, 60)
    column, rng = ends.middle(strip), np.random.default_rng(1)
    assert grids.distance(strip, RULES) == 12
    front = ends.shortened(strip, column, RULES, odds, 60, 12, 3000, rng)
    plain, *wide = (ends.widened(each, column, 60) for each in (strip, *front))
    assert np.count_nonzero(wide[0] != EMPTY) < np.count_nonzero(plain != EMPTY)
    for grid in wide:
        assert grids.distance(grid, RULES) == 12 and np.count_nonzero(grid == FREE) >= 60
        assert grids.wire(grid, RULES)[1].max() <= 4


@pytest.mark.parametrize(
    ("settings", "changes", "words"),
    [
        ({}, {"check_weight": 1}, "2 or more"),
        ({"rows": (2,)}, {}, "2 rows are free"),
        ({}, {"max_qubits": 20}, "3 rows already take 28"),
        ({}, {"logical_qubits": 10**6, "max_blocks": 1}, "raise max_blocks"),
    ],
)
def test_limits_that_it_cannot_serve_are_refused(settings, changes, words):
    with pytest.raises(qc.InputError, match=words):
        Automata(**settings).generations(LIMITS | changes)
