"""T gates, rotations and depth, against the formulas of the manual worked by hand."""

import math

import pytest

import qeccat_core as qc
from qeccat_estimate import Workload
from qeccat_estimate.gates import require_costable

FLAT = {"name": "unfolded", "error": 1e-9}


def custom(**counts):
    return {"name": "custom", "logical_qubits": 50, **counts}


def test_t_gates_take_one_state_each_from_a_t_factory(estimate):
    row = estimate(algorithm=custom(t_gates=10**6, toffolis=1000, cnots=0), factory=FLAT)
    d = row.code_distance
    assert (row.t_gates, row.toffolis, row.rotations, row.t_states) == (10**6, 1000, 0, 10**6)
    assert row.expected_errors.magic_states == pytest.approx((10**6 + 4000) * 1e-9)
    assert row.runtime_seconds == pytest.approx((10**6 * (2.5 * d + 0.4) + 1000 * (9 * d + 1.1)) * 5e-7)


def test_a_toffoli_state_serves_two_t_gates_and_needs_a_catalyst(estimate):
    row = estimate(algorithm=custom(t_gates=10**6), factory={"name": "cat-toffoli", "row": 9})
    assert row.expected_errors.magic_states == pytest.approx(500_000 * 2.28e-9)
    assert (row.logical_qubits, row.data_qubits) == (50, 51 * row.code_distance)
    assert any("1812.01238" in each.source for each in row.assumption_sources)


@pytest.mark.parametrize("architecture", ["repetition-cat", "ldpc-cat", "surface", "scaling-law"])
def test_rotations_cost_factories_and_a_share_of_the_budget(estimate, architecture):
    row = estimate(
        algorithm=custom(rotations=10**4), architecture=architecture, estimate={"error_budget": 0.01}
    )
    each = math.ceil(0.53 * math.log2(10**4 / (0.01 / 3)) + 5.3)
    assert (row.t_per_rotation, row.t_states) == (each, each * 10**4)
    assert row.num_factories > 0 and row.expected_errors.magic_states > 0
    assert 0.01 / 3 / 2 ** (1 / 0.53) < row.expected_errors.synthesis <= 0.01 / 3
    assert row.failure_probability == pytest.approx(-math.expm1(-sum(row.expected_errors.values())))
    assert (row.failure_probability <= 0.01) == (architecture != "scaling-law")


def test_depth_bounds_the_run_time_from_below_and_on_request_from_above(estimate):
    serial, shallow, deep = (
        estimate(algorithm=custom(toffolis=10**5, **more)) for more in ({}, {"depth": 1000}, {"depth": 10**9})
    )
    assert shallow.runtime_seconds == serial.runtime_seconds
    assert deep.runtime_seconds == pytest.approx(10**9 * deep.code_distance * 5e-7)
    fast = estimate(algorithm=custom(toffolis=10**5, depth=1000), estimate={"parallel": True})
    assert fast.runtime_seconds == pytest.approx(1000 * (9 * fast.code_distance + 1.1) * 5e-7)
    assert fast.num_factories > 20 * serial.num_factories


def test_rotations_in_few_layers_may_run_together(estimate):
    tables = {"factory": FLAT, "estimate": {"parallel": True}}
    row = estimate(algorithm=custom(rotations=10**4, rotation_depth=200), **tables)
    assert row.runtime_seconds == pytest.approx(
        200 * row.t_per_rotation * (9 * row.code_distance + 1.1) * 5e-7
    )
    with pytest.raises(qc.InputError, match="neither depth nor rotation_depth"):
        estimate(algorithm=custom(rotations=10**4), **tables)


def test_a_count_that_cannot_be_costed_is_named(estimate):
    with pytest.raises(qc.InputError, match="rotation_depth = 11.*10 rotations"):
        estimate(algorithm=custom(rotations=10, rotation_depth=11))
    for count in (None, math.nan, -1, "n**2"):
        with pytest.raises(qc.InputError, match="t_gates"):
            require_costable(
                Workload(logical_qubits=1, toffolis=1, t_gates=count, source="", confidence="user")
            )
