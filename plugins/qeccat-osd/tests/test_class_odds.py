"""The odds of a class, against the sum over all its solutions."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_osd.pool import NEW, admit, flip
from qeccat_osd.state import UNIT
from qeccat_osd.sums import class_gain
from qeccat_osd.tables import new_room, new_tables


def gain(supports, priors, solutions, walk):
    """For the first of `solutions`, in a review that met them all: the estimated and the exact log odds."""
    checks = qc.BinaryMatrix.from_supports(supports, 1 + max(map(max, supports))).T
    faults = qc.FaultModel(checks, np.zeros((1, len(supports))), priors)
    tables = new_tables(faults)
    pool = new_room(tables).pool
    for solution in solutions:
        flip(tables.faults, pool, -1, np.array(solution, np.uint32), NEW)
        admit(tables.faults, pool)
    estimate = class_gain(tables.faults, tables.effects, pool, 0, walk) - pool.weights[0] * UNIT
    errors = np.arange(2 ** len(supports))[:, None] >> np.arange(len(supports)) & 1
    syndromes = checks.apply(errors)
    alike = (syndromes == syndromes[sum(2**fault for fault in solutions[0])]).all(axis=1)
    return estimate, np.logaddexp.reduce(errors[alike] @ np.log(faults.priors / (1 - faults.priors)))


def test_a_walk_finds_what_no_run_met():
    """A hexagon has two matchings, which differ in six faults; rare chords cut it into triangles."""
    sides, chords = [[i, (i + 1) % 6] for i in range(6)], [[0, 2], [2, 4], [0, 4]]
    model = sides + chords, [0.02] * 6 + [0.004] * 3, [[0, 2, 4]]
    estimate, exact = gain(*model, True)
    assert estimate == pytest.approx(exact, abs=0.03)
    assert gain(*model, False)[0] == pytest.approx(exact - np.log(2), abs=0.03)


def test_two_changes_that_touch_count_once_each():
    """Two hexagons share a detector, so that changing both looks like one change."""
    rings = [0, 1, 2, 3, 4, 5], [0, 6, 7, 8, 9, 10]
    sides = [[ring[i], ring[(i + 1) % 6]] for ring in rings for i in range(6)]
    met = [[0, 2, 4, 6, 8, 10], [1, 3, 5, 7, 9, 11], [0, 2, 4, 7, 9, 11]]
    estimate, exact = gain(sides, 0.02, met, False)
    assert estimate == pytest.approx(exact, abs=1e-4)
