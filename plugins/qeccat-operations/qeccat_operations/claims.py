"""What an operation says that it does, and the stabilizer flows that follow from that."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs

import qeccat_core as qc

Records = Collection[int]


@attrs.frozen
class Claim:
    """`gates` is a Stim circuit on the logical qubits, such as "CX 0 1"; those it omits must not change.

    outcomes:  for each measurement in `gates`, the records whose parity is its result.
    correct_x: for a logical qubit, the records whose parity says that software must apply X to it afterwards.
    correct_z: likewise for Z.
    """

    gates: str
    outcomes: Sequence[Records] = ()
    correct_x: Mapping[int, Records] = attrs.field(factory=dict)
    correct_z: Mapping[int, Records] = attrs.field(factory=dict)

    def records(self, flow: "Flow") -> set[int]:
        """The records that a flow's two ends differ by."""
        corrections = self.correct_z if flow.basis == "X" else self.correct_x
        parts = [self.outcomes[at] for at in flow.outcomes] + [corrections.get(at, ()) for at in flow.after]
        total = set[int]()
        for record in (record for part in parts for record in part):
            total ^= {record}
        return total


class Flow(NamedTuple):
    """The product in `basis` on the logical qubits `before` becomes that on `after`, times the `outcomes`."""

    basis: str
    before: tuple[int, ...]
    after: tuple[int, ...]
    outcomes: tuple[int, ...]

    def __str__(self) -> str:
        before, after = ([f"{self.basis}{at}" for at in side] for side in (self.before, self.after))
        after += [f"m{at}" for at in self.outcomes]
        return f"{' '.join(before) or 1} -> {' '.join(after) or 1}"


def claimed_flows(claim: Claim, count: int, inputs: Collection[int], outputs: Collection[int]) -> list[Flow]:
    """Generators of all that the claim says about `count` logical qubits, from the inputs to the outputs."""
    import stim

    try:
        ideal = stim.Circuit(claim.gates)
    except ValueError as error:
        raise qc.InputError(f"its claim is not a Stim circuit: {error}") from None
    measurements = ideal.num_measurements
    if ideal.num_qubits > count or measurements != len(claim.outcomes):
        raise qc.InputError(
            f"its claim has {ideal.num_qubits} logical qubits and {measurements} measurements, "
            f"but it has {count} and gives {len(claim.outcomes)} outcomes"
        )
    ideal.append("I", range(count))
    # Terms that are not at hand come first, so that elimination leaves them in as few flows as it can.
    ends = [(side, at) for side in ("before", "after") for at in range(count)]
    absent = [(side, at) for side, at in ends if at not in (inputs if side == "before" else outputs)]
    terms = list(dict.fromkeys([*absent, *(("outcomes", at) for at in range(measurements)), *ends]))
    bit = {term: 1 << at for at, term in enumerate(terms)}
    rows: dict[str, list[int]] = {"X": [], "Z": []}
    for flow in ideal.flow_generators():
        sides = {"before": flow.input_copy(), "after": flow.output_copy()}
        bases = {"_XYZ"[pauli[at]] for pauli in sides.values() for at in pauli.pauli_indices()}
        if bases not in ({"X"}, {"Z"}) or sides["before"].sign != sides["after"].sign:
            raise qc.InputError(f"its claim must take X to X and Z to Z, with no sign, but has {flow}")
        used = [(side, at) for side, pauli in sides.items() for at in pauli.pauli_indices()]
        used += [("outcomes", at % measurements) for at in flow.measurements_copy()]
        rows[bases.pop()].append(sum(bit[term] for term in used))
    flows = [
        Flow(basis, *(tuple(at for s, at in terms if s == side and row & bit[s, at]) for side in _SIDES))
        for basis, own in rows.items()
        for row in _reduced(own)
        if row % (1 << len(absent)) == 0
    ]
    if len(flows) < len(inputs) + len(outputs):
        raise qc.InputError("its claim must prepare each fresh block, and measure each that is no output")
    return flows


_SIDES = ("before", "after", "outcomes")


def _reduced(rows: Iterable[int]) -> list[int]:
    """The reduced echelon form, with each row's lowest bit as its pivot."""
    basis: list[int] = []
    for row in rows:
        for other in basis:
            row ^= other if row & other & -other else 0
        if row:
            basis = [other ^ row if other & row & -row else other for other in basis] + [row]
    return sorted(basis, key=lambda row: row & -row)
