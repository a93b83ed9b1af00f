"""Properties of the search, a comparison with plain loops, and what it says when it finds nothing."""

import itertools
import math
import random
import re

import pytest

import qeccat_core as qc
from qeccat_estimate import Context
from qeccat_estimate.testing import CAT_NOISE

MACHINES = [
    {"name": "repetition-cat"},
    {"name": "repetition-cat", "factory": {"name": "15-to-1", "source": "unfolded"}},
    {"name": "ldpc-cat"},
    {"name": "surface"},
]


def random_algorithm(rng):
    counts = {key: int(10 ** rng.uniform(2, 10)) for key in ("toffolis", "cnots", "measurements")}
    return {"name": "custom", "logical_qubits": int(10 ** rng.uniform(0, 4)), **counts}


def region(logical, group, d):
    lines = logical + math.ceil(logical / group) + 1
    return (2 * d - 1) * lines + 2 * (3 * lines - 1)


def by_loops(algorithm, ratio, budget):
    """Every repetition-cat machine within the budget, from the formulas of the manual."""
    host = qc.create("architecture", "repetition-cat").host(Context(workload=None, noise=CAT_NOISE))
    made = qc.create("factory", "cat-toffoli").designs(host)
    rows = list(
        zip(
            *(a.tolist() for a in (made.repetition_distance, made.error, made.seconds, made.acceptance)),
            strict=True,
        )
    )
    logical, toffolis = algorithm["logical_qubits"], algorithm["toffolis"]
    for d, photons in itertools.product(range(3, 62, 2), range(1, 35)):
        cnot = 2 * d + 0.2
        toffoli = 4.5 * cnot + 0.2
        cycles = toffolis * toffoli + algorithm["cnots"] * cnot + algorithm["measurements"] * 0.2
        rate = 0.056 * (photons**0.86 * ratio / 0.013) ** ((d + 1) / 2) + (d - 1) * math.exp(-2 * photons)
        for own, error, seconds, acceptance in rows:
            failure = -math.expm1(-logical * cycles * rate - toffolis * error)
            if failure <= budget:
                count = math.ceil(seconds / (toffoli * 5e-7 * acceptance))
                qubits = region(logical, 2, d) + region(4 * count, 4, own) - 2 * min(d, own) - 3
                runtime = cycles * 5e-7
                yield {
                    "qubits": qubits,
                    "runtime": runtime,
                    "volume": qubits * photons * runtime / (1 - failure),
                }


@pytest.mark.parametrize("seed", range(8))
def test_the_search_agrees_with_plain_loops(run, seed):
    rng = random.Random(seed)
    algorithm, ratio, budget = random_algorithm(rng), 10 ** rng.uniform(-6, -4), rng.uniform(0.01, 0.9)
    settings = {"error_budget": budget, "sweep": {"objective": ["volume", "qubits", "runtime"]}}
    machines = list(by_loops(algorithm, ratio, budget))
    tables = {
        "noise": {"name": "cat", "kappa_ratio": ratio},
        "architecture": {"name": "repetition-cat", "max_distance": 61},
    }
    for row in run(**tables, algorithm=algorithm, estimate=settings).estimates:
        found = {"qubits": row.total_qubits, "runtime": row.runtime_seconds}
        found["volume"] = (
            row.total_qubits * row.mean_photons * row.runtime_seconds / (1 - row.failure_probability)
        )
        assert found[row.objective] == pytest.approx(min(machine[row.objective] for machine in machines))


@pytest.mark.parametrize("machine", MACHINES)
def test_parts_add_up_and_budget_and_caps_hold(run, machine):
    rng = random.Random(1)
    jobs = []
    for _ in range(10):
        caps = {
            "max_qubits": 10 ** rng.randint(4, 8),
            "max_runtime": 10 ** rng.uniform(3, 8),
            "max_factories": rng.randint(1, 40),
        }
        job = {
            "error_budget": 10 ** rng.uniform(-3, -0.1),
            "objective": rng.choice(["volume", "qubits", "runtime"]),
        }
        jobs.append(job | {key: cap for key, cap in caps.items() if rng.random() < 0.5})
    algorithms = [random_algorithm(rng) for _ in range(4)]
    rows = run(
        algorithm=algorithms,
        architecture=machine | ({} if "ldpc" in machine["name"] else {"max_distance": 41}),
        estimate=jobs,
    ).estimates
    costed = [(row, jobs[at // 4]) for at, row in enumerate(rows) if row.status == "feasible"]
    assert len(costed) >= 10
    for row, job in costed:
        parts = [row.data_qubits, row.syndrome_qubits, row.routing_qubits, row.factory_qubits]
        assert sum(parts) == row.total_qubits <= job.get("max_qubits", math.inf) and min(parts) > 0
        assert row.failure_probability <= job["error_budget"]
        assert row.failure_probability == pytest.approx(-math.expm1(-sum(row.expected_errors.values())))
        assert row.runtime_seconds <= job.get("max_runtime", math.inf)
        assert row.num_factories <= job.get("max_factories", math.inf)


@pytest.mark.parametrize("machine", [*MACHINES, {"name": "scaling-law"}])
@pytest.mark.parametrize(
    "algorithm", [{"name": "ecdlp-256"}, {"name": "custom", "logical_qubits": 50, "toffolis": 20_000}]
)
def test_better_hardware_or_a_looser_budget_never_needs_more_qubits(run, machine, algorithm):
    noise = "architecture.p" if machine["name"] == "surface" else "noise.kappa_ratio"
    if "factory" in machine:
        machine = machine | {"max_distance": 61}
    top = 0.02 if machine["name"] == "surface" else 2e-3
    for sweep in (
        {noise: [top * 0.7**step for step in range(25)] + [0.0]},
        {"error_budget": [1e-6 * 2**step for step in range(20)]},
        {"noise.gamma": [1.0, 1.5, 2.0, 3.0, 4.3]},
    ):
        rows = run(
            algorithm=algorithm, architecture=machine, estimate={"objective": "qubits", "sweep": sweep}
        ).estimates
        qubits = [row.total_qubits or math.inf for row in rows]
        assert qubits == sorted(qubits, reverse=True) and qubits[-1] < math.inf


def test_with_fewer_factories_the_processor_waits(estimate):
    row = estimate(
        architecture="ldpc-cat", factory={"name": "cat-toffoli", "row": 11}, estimate={"max_factories": 6}
    )
    other_gates = (403_923_072 * (22 * 14 / 9 + 1 / 9) + 30_109_710 * 22 + 3_240_960 / 9) * 900e-9
    assert row.runtime_seconds == pytest.approx(356_281_316 * 81e-6 / 0.00975 / 6 + other_gates)
    assert row.total_qubits == 38_581 - 54 * 79 and any("waits" in warning for warning in row.warnings)


@pytest.mark.parametrize("architecture", ["repetition-cat", "ldpc-cat", "surface"])
def test_a_cap_picks_a_point_of_the_frontier(run, estimate, architecture):
    front = estimate(architecture=architecture, estimate={"frontier": True}).frontier
    assert len(front) >= 3 and all(point.failure_probability <= 1 / 3 for point in front)
    for slower, faster in itertools.pairwise(front):
        assert slower.total_qubits < faster.total_qubits and slower.runtime_seconds > faster.runtime_seconds
    settings = {"objective": "runtime", "sweep": {"max_qubits": [point.total_qubits for point in front[::3]]}}
    rows = run(architecture=architecture, estimate=settings).estimates
    assert [row.runtime_seconds for row in rows] == [point.runtime_seconds for point in front[::3]]


def test_a_distance_padded_to_save_factories_is_pointed_out(estimate):
    tiny = {"name": "custom", "logical_qubits": 1, "toffolis": 10**10}
    for algorithm, padded in ((tiny, True), ("ecdlp-256", False)):
        warnings = estimate(algorithm=algorithm, estimate={"objective": "qubits"}).warnings
        assert any("larger than the errors need" in warning for warning in warnings) == padded


def advised(row):
    return float(re.search(r" to (\d[\d.e-]*)", row.infeasible.fix)[1])


@pytest.mark.parametrize(
    "ratio, words", [(8e-4, "the largest searched"), (2e-3, "threshold"), (0.5, "threshold")]
)
def test_too_much_loss_is_infeasible_and_the_advice_works(estimate, ratio, words):
    row = estimate(noise={"name": "cat", "kappa_ratio": ratio})
    assert (row.status, row.infeasible.term, row.code_distance) == ("infeasible", "phase flips", None)
    assert words in row.infeasible.reason and row.warnings[0].startswith("infeasible")
    assert any("raise architecture.max_distance" in each for each in row.warnings) == (words != "threshold")
    assert estimate(noise={"name": "cat", "kappa_ratio": advised(row)}).status == "feasible"


@pytest.mark.parametrize(
    "tables",
    [
        {"architecture": {"name": "surface", "p": 0.01}},
        {"architecture": "scaling-law", "noise": {"name": "cat", "kappa_ratio": 1e-4}},
        {"architecture": "ldpc-cat", "noise": {"name": "cat", "kappa_ratio": 1e-3}},
        {"noise": {"name": "cat", "kappa_ratio": 1.1e-3, "mean_photons": 19}},
    ],
)
def test_above_threshold_even_one_gate_is_infeasible(estimate, tables):
    row = estimate(
        algorithm={"name": "custom", "logical_qubits": 1, "toffolis": 0, "measurements": 1}, **tables
    )
    assert row.status == "infeasible" and "threshold" in row.infeasible.reason


def test_too_few_photons_are_blamed_on_bit_flips(estimate):
    told = estimate(noise={"name": "cat", "mean_photons": 12}).infeasible
    assert told.term == "bit flips" and "mean_photons" in told.fix


def test_a_budget_that_no_factory_meets(estimate):
    row = estimate(
        algorithm={"name": "custom", "logical_qubits": 10, "toffolis": 2_500_000_000},
        factory={"name": "unfolded", "error": 1e-10},
        estimate={"error_budget": 0.01},
    )
    assert (row.status, row.infeasible.term) == ("infeasible", "magic states")
    assert "1e10 magic states" in row.infeasible.reason and "below 1e-12" in row.infeasible.fix


def test_terms_that_only_together_break_the_budget(estimate):
    tables = {"noise": {"name": "cat", "mean_photons": 19}, "factory": {"name": "cat-toffoli", "row": 10}}
    row = estimate(**tables, estimate={"error_budget": 0.1})
    assert row.infeasible.term == "magic states"
    assert estimate(**tables, estimate={"error_budget": advised(row)}).status == "feasible"


@pytest.mark.parametrize("key, cap", [("max_qubits", 1000), ("max_runtime", 60.0), ("max_factories", 1)])
def test_a_cap_that_cannot_be_met_is_named_with_one_that_can(estimate, key, cap):
    architecture = {"name": "repetition-cat", "max_distance": 13}
    row = estimate(architecture=architecture, estimate={key: cap})
    assert (row.status, row.infeasible.term) == ("infeasible", key)
    assert estimate(architecture=architecture, estimate={key: advised(row)}).status == "feasible"
    assert (
        estimate(architecture=architecture, estimate={key: advised(row) * 0.99 // 1}).status == "infeasible"
    )
