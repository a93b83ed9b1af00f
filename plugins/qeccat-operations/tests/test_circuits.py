import itertools

import attrs
import numpy as np
import pytest
import stim

import qeccat_core as qc
from qeccat_operations import Claim, circuit_distance, logical_circuit
from qeccat_operations.problem import OperationProblem

CAT = qc.create("noise", "cat", mean_photons=11, kappa_ratio=1e-4)
DEPOLARIZING = qc.create("noise", "depolarizing", p=1e-3)
TRANSVERSAL = [("prepare", {}), ("prepare", {"basis": "z"}), ("measure", {}), ("measure", {"basis": "z"})]
TRANSVERSAL += [("transversal-cnot", {})]
SURGERY = [("measure-xx", {}), ("surgery-cnot", {})]
SURGERY += [("measure-xx", {"logicals": [1, 0], "routing": 3})]
SURGERY += [("surgery-cnot", {"control": 1, "target": 0, "routing": 2})]


def build(name, code, rounds=None, **settings):
    return logical_circuit(qc.create("operation", name, **settings), code, rounds or code.distance)


def problem(logical):
    basis, noise = ("x", CAT) if logical.blocks[0].code.is_phase_flip else ("both", DEPOLARIZING)
    return OperationProblem(logical, basis, logical.circuit(basis, noise))


def pauli(logical, basis, logicals):
    total = stim.PauliString(logical.qubits)
    for block in logical.blocks:
        for at, support in zip(
            block.logicals, block.logical_x if basis == "X" else block.logical_z, strict=True
        ):
            if at in logicals:
                total *= stim.PauliString("*".join(f"{basis}{qubit}" for qubit in support))
    return total


@pytest.mark.parametrize("name", ["transversal-cnot", "surgery-cnot"])
@pytest.mark.parametrize("family", ["repetition", "surface"])
def test_stim_finds_the_flows_of_a_cnot_and_not_those_of_its_reverse(name, family):
    logical = build(name, qc.create("code", family, distance=3))
    body = stim.Circuit()
    for instruction in logical.circuit():
        if instruction.name not in ("MPP", "DETECTOR", "OBSERVABLE_INCLUDE"):
            body.append(instruction)

    def holds(basis, before, after):
        flow = stim.Flow(input=pauli(logical, basis, before), output=pauli(logical, basis, after))
        return body.solve_flow_measurements([flow]) != [None]

    assert (
        holds("X", [0], [0, 1]) and holds("X", [1], [1]) and holds("Z", [0], [0]) and holds("Z", [1], [0, 1])
    )
    assert not holds("X", [0], [0]) and not holds("Z", [1], [1]) and not holds("X", [1], [0, 1])


@pytest.mark.parametrize(("name", "settings"), TRANSVERSAL[::2] + SURGERY)
@pytest.mark.parametrize(
    "table",
    [
        {"name": "repetition", "distance": 4},
        {"name": "surface", "distance": 2},
        {"name": "surface", "distance": 3},
        {"name": "ldpc-cat", "distance": 5, "boundary": "planar"},
    ],
    ids=lambda table: f"{table['name']}-{table['distance']}",
)
def test_it_keeps_the_distance_and_misses_no_detector(table, name, settings):
    code = qc.configure("code", table).built
    logical = build(name, code, **settings)
    found = problem(logical)
    assert found.distance(120) == (code.distance, code.distance)
    if stim.__version__[:4] != "1.15":  # which cannot list them
        assert logical.circuit().missing_detectors(unknown_input=True).num_detectors == 0
    if code.k == 1:
        assert found.compile(qc.create("decoder", "mwpm")).compiled


def test_surgery_inside_and_between_ldpc_blocks_spares_every_other_logical_qubit():
    code = qc.create("code", "ldpc-cat", distance=5)
    for control, target in [(33, 17), (5, 40), (67, 0)]:
        logical = build("surgery-cnot", code, 2, control=control, target=target)
        flows = {str(flow) for flow in logical.flows}
        others = set(range(logical.logical_qubits)) - {control, target}
        assert {f"{p}{at} -> {p}{at}" for at in others for p in "XZ"} < flows and len(flows) == 2 * len(
            others
        ) + 4


@pytest.mark.parametrize(("name", "settings"), TRANSVERSAL)
@pytest.mark.parametrize("table", [{"name": "toric", "distance": 2}, {"name": "bb", "preset": "72-12-6"}])
def test_any_css_code_has_the_transversal_operations(table, name, settings):
    code = qc.configure("code", table).built
    assert len(build(name, code, 2, **settings).flows) == code.k * (4 if "cnot" in name else 1)


@pytest.mark.parametrize("family", ["repetition", "surface"])
def test_too_few_rounds_expose_the_joint_outcome(family):
    logical = build("measure-xx", qc.create("code", family, distance=3), rounds=2)
    assert "1 -> X0 X1 m0" in map(str, logical.flows) and problem(logical).distance(1) == (2, 2)


def test_the_bounds_that_ignore_time_agree_with_a_search_of_the_whole_model():
    code = qc.create("code", "ldpc-cat", distance=5)
    for name, rounds in itertools.product(["measure-xx", "surgery-cnot"], [3, 4]):
        found = problem(build(name, code, rounds))
        assert found.distance(120) == circuit_distance(found.faults, seconds=120) == (rounds, rounds)


def test_the_largest_ldpc_cat_code_is_proved_to_keep_its_distance():
    assert problem(build("measure-xx", qc.create("code", "ldpc-cat", distance=22))).distance(120) == (22, 22)


@pytest.mark.parametrize("name", ["transversal-cnot", "surgery-cnot"])
def test_matching_corrects_any_two_faults_at_distance_five(name):
    faults = problem(build(name, qc.create("code", "repetition", distance=5))).faults
    faults = qc.FaultModel(faults.checks, faults.observables, 1e-4, pieces=faults.pieces)
    pairs = qc.BinaryMatrix.from_supports(
        itertools.combinations(range(faults.num_faults), 2), faults.num_faults
    )
    predicted = qc.create("decoder", "mwpm").compile(faults).decode((pairs @ faults.checks.T).toarray())
    assert np.array_equal(predicted, (pairs @ faults.observables.T).toarray())


@attrs.frozen
class Idle:
    def perform(self, builder, code, rounds):
        builder.rounds([builder.block(code)], rounds)
        return Claim("")


@pytest.mark.parametrize(
    ("table", "noise"),
    [
        ({"name": "ldpc-cat", "distance": 5}, CAT),
        ({"name": "surface", "distance": 3}, DEPOLARIZING),
        ({"name": "bb", "preset": "72-12-6"}, DEPOLARIZING),
    ],
)
def test_doing_nothing_has_the_faults_of_the_memory(table, noise):
    code = qc.configure("code", table).built
    logical, memory = (
        logical_circuit(Idle(), code, 2),
        qc.Memory(code=code, noise=noise, level="circuit", basis="x", rounds=2),
    )

    def listed(faults):
        columns = qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()
        return dict(zip(map(tuple, columns), faults.priors, strict=True))

    ours = OperationProblem(logical, "x", logical.circuit("x", noise)).faults
    assert listed(ours) == pytest.approx(listed(qc.create("simulator", "frame").prepare(memory).faults))


@attrs.frozen
class Spoilt:
    name: str
    how: str

    def perform(self, builder, code, rounds):
        claim = qc.create("operation", self.name).perform(builder, code, rounds)
        if self.how == "spectator":
            block = builder.blocks[0]
            builder.cnot([block.logical_x[7][0]], builder.qubits(1))
            builder.rounds([block], 1)
            return claim
        if self.how == "sign":
            builder.lines.append(f"X {builder.blocks[0].logical_x[0][0]}")
            return claim
        changes = {"reversed": {"gates": "CX 1 0"}, "x": {"correct_x": {}}, "z": {"correct_z": {}}}
        return attrs.evolve(claim, **changes.get(self.how, {"outcomes": [[]]}))


@pytest.mark.parametrize(
    ("family", "name", "how", "flow"),
    [
        ("repetition", "transversal-cnot", "reversed", "X0 -> X0"),
        ("repetition", "transversal-cnot", "sign", "Z0 -> Z0"),
        ("repetition", "surgery-cnot", "x", "Z1 -> Z0 Z1"),
        ("surface", "surgery-cnot", "z", "X0 -> X0 X1"),
        ("surface", "measure-xx", "outcome", "1 -> X0 X1 m0"),
        ("ldpc-cat", "measure-xx", "spectator", "X7 -> X7|leaves checks"),
    ],
)
def test_a_wrong_circuit_fails_the_check(family, name, how, flow):
    with pytest.raises(qc.InputError, match=flow):
        logical_circuit(Spoilt(name, how), qc.create("code", family, distance=5), 2)


@pytest.mark.parametrize(
    ("name", "settings", "table", "message"),
    [
        ("prepare", {}, {"name": "xzzx", "distance": 3}, "needs a CSS code"),
        ("measure-xx", {}, {"name": "toric", "distance": 3}, "lattice surgery needs"),
        ("surgery-cnot", {"target": 2}, {"name": "repetition", "distance": 3}, "two blocks have 2"),
        ("surgery-cnot", {"target": 0}, {"name": "repetition", "distance": 3}, "differ"),
        ("measure-xx", {"logicals": [1]}, {"name": "repetition", "distance": 3}, "two different"),
        ("prepare", {}, {"name": "repetition", "distance": 5000}, "past the limit"),
    ],
)
def test_refusals(name, settings, table, message):
    with pytest.raises(qc.InputError, match=message):
        build(name, qc.configure("code", table).built, **settings)
