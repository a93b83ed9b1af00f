"""Writing an operation's circuit: preparations, CNOTs, rounds of checks and measurements."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_operations.patches import (
    Block,
    Patch,
    Supports,
    is_graphlike,
    joined,
    representatives,
    require_usable,
)
from qeccat_operations.tracking import Known, Tracker

__all__ = ["Block", "Builder", "Detector", "Patch"]

MOST_OPERATIONS = 2_000_000  # rounds times (qubits + entries of the checks)

_STIM = {("prepare", "X"): "RX", ("prepare", "Z"): "R", ("measure", "X"): "MX", ("measure", "Z"): "M"}


class Detector(NamedTuple):
    """A line of the circuit that only an experiment in this `basis` has."""

    text: str
    basis: str
    graph: int
    histories: frozenset[int]
    check: frozenset[int]


class Builder:
    """A noiseless circuit under construction. It finds the detectors itself.

    A basis is "X" or "Z". A record is the number of a measurement. Preparations share their time step with
    the next round's, and measurements with the last round's.
    """

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.lines: list[str | Detector] = []
        self.record_bases: list[str] = []
        self.num_qubits = 0
        self.num_rounds = 0
        self._trackers = {"X": Tracker(), "Z": Tracker()}
        self._ancillas: list[int] = []
        self._measured: set[int] = set()
        self._step, self._busy = "perfect", set[int]()
        self._time = self._size = 0
        self._keeps_products = False
        self._unrecorded = itertools.count(-1, -1)  # names for checks that a preparation fixes

    def qubits(self, count: int) -> list[int]:
        """New qubits, which must be prepared before they are used."""
        qc.limits.require("qubits in the operation", self.num_qubits + count, qc.limits.QUBITS)
        self.num_qubits += count
        return list(range(self.num_qubits - count, self.num_qubits))

    def block(
        self,
        code: qc.StabilizerCode,
        *,
        fresh: bool = False,
        logical_x: Supports | None = None,
        logical_z: Supports | None = None,
    ) -> Block:
        """A block on new qubits: a perfectly encoded input, or if `fresh`, one that the operation prepares.

        It is an output unless it is measured. Outcomes and corrections refer to the code's logical
        operators, or to those given here, which may differ from them by checks.
        """
        require_usable(code)
        qubits, first = self.qubits(code.n), sum(len(block.logicals) for block in self.blocks)
        x, z = (
            [[qubits[qubit] for qubit in support] for support in representatives(code, basis, chosen)]
            for basis, chosen in (("X", logical_x), ("Z", logical_z))
        )
        self.blocks.append(block := Block(code, qubits, range(first, first + code.k), x, z, fresh))
        if not fresh:
            if self._step != "perfect":
                raise qc.InputError("an operation must name its input blocks before it does anything")
            self._perfect_round(block)
        return block

    def prepare(self, qubits: Sequence[int], basis: str) -> None:
        """Reset each qubit to |+> or |0>."""
        self._act("prepare", basis, qubits)
        loose = set(qubits)
        self._measured -= loose
        for tracker in self._trackers.values():
            tracker.forget(loose)
        for number, block in enumerate(self.blocks):
            if loose.issuperset(block.qubits):
                loose.difference_update(block.qubits)
                own = (support for kind, support in block.checks() if kind == basis and support)
                self._trackers[basis].known += [
                    Known(support, frozenset(), number, frozenset([next(self._unrecorded)]))
                    for support in own
                ]
        self._trackers[basis].fresh |= loose

    def cnot(self, controls: Sequence[int], targets: Sequence[int]) -> None:
        """One layer of CNOTs, each control to its target."""
        if len(controls) != len(targets) or len({*controls, *targets}) != 2 * len(controls):
            raise qc.InputError("a layer of CNOTs needs one target for each control, and no qubit twice")
        self._act("gate", "CX", [qubit for pair in zip(controls, targets, strict=True) for qubit in pair])
        self._trackers["X"].spread(dict(zip(controls, targets, strict=True)))
        self._trackers["Z"].spread(dict(zip(targets, controls, strict=True)))

    def transversal_cnot(self, control: Block, target: Block) -> None:
        """A CNOT from each qubit of one block to its like in another, with detectors that suit matching.

        A wrong check outcome beside the gate would fire three detectors. So on a graphlike code later
        detectors compare the checks as the gate has spread them, which gives each block a graph of its own.
        """
        self.cnot(control.qubits, target.qubits)
        self._keeps_products = is_graphlike(control.code)

    def rounds(self, patches: Sequence[Patch], count: int) -> list[list[int]]:
        """Measure the patches' checks `count` times. Returns each one's records in the first round."""
        for patch in patches:
            require_usable(patch.code)
        whole = joined(patches)
        self._size += count * (whole.code.qubits + whole.code.checks.support.nnz)
        qc.limits.require("steps on single qubits in the operation", self._size, MOST_OPERATIONS)
        checks, steps = whole.checks(), qc.syndrome_round(whole.code)
        self._ancillas += self.qubits(max(len(checks) - len(self._ancillas), 0))
        places = np.array([*whole.qubits, *self._ancillas])
        first: list[int] = []
        for _ in range(count):
            records = self._round(steps, places, staggered=whole.code.schedule.staggered)
            outcomes = [records[ancilla] for ancilla in self._ancillas[: len(checks)]]
            self._compare(whole, checks, outcomes)
            self._time, self.num_rounds, first = self._time + 1, self.num_rounds + 1, first or outcomes
        ends = np.cumsum([len(patch.code.checks) for patch in patches]).tolist()
        return [first[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def measure(self, qubits: Sequence[int], basis: str) -> dict[int, int]:
        """Measure each qubit. Returns their records."""
        records = self._act("measure", basis, qubits)
        self._measured.update(qubits)
        self._trackers["Z" if basis == "X" else "X"].forget(records.keys())
        self._detect(self._trackers[basis].read(records), basis)
        return records

    def finish(self) -> list[Block]:
        """End with a perfect round on the outputs, which it returns. An operation does not call this."""
        self._begin("perfect", ())
        outputs = [block for block in self.blocks if self._measured.isdisjoint(block.qubits)]
        if outputs:
            whole = joined(outputs)
            if self._perfect_round(whole) < sum(bool(support) for _, support in whole.checks()):
                raise qc.InputError("it leaves checks of an output unknown; end with a round that has them")
        return outputs

    def _round(
        self, steps: Sequence[Sequence[qc.Operation]], places: Numbers, *, staggered: bool
    ) -> dict[int, int]:
        records: dict[int, int] = {}
        for at, step in enumerate(steps):
            acting = [(each, places[each.qubits].ravel().tolist()) for each in step if each.kind != "idle"]
            kind = "prepare" if at == 0 else "measure" if at == len(steps) - 1 else "gate"
            self._begin(kind, [qubit for _, qubits in acting for qubit in qubits])
            for each, qubits in acting:
                records |= self._write(each.kind, each.name, qubits)
            if staggered and at == 0:
                self._step = "overlapped"  # with the round before, so nobody waits for it
        return records

    def _perfect_round(self, patch: Patch) -> int:
        """Returns the number of its detectors."""
        checks = [(basis, support) for basis, support in patch.checks() if support]
        start, before = len(self.record_bases), len(self.lines) + 1
        products = ("*".join(f"{basis}{qubit}" for qubit in sorted(support)) for basis, support in checks)
        self.lines.append(f"MPP[noiseless] {' '.join(products)}" if checks else "")
        self.record_bases += [basis for basis, _ in checks]
        self._compare(patch, checks, range(start, start + len(checks)))
        return len(self.lines) - before

    def _compare(
        self, patch: Patch, checks: Sequence[tuple[str, frozenset[int]]], records: Iterable[int]
    ) -> None:
        graphs = {qubit: number for number, block in enumerate(self.blocks) for qubit in block.qubits}
        measured: dict[str, list[Known]] = {"X": [], "Z": []}
        for (basis, support), record in zip(checks, records, strict=True):
            graph = graphs.get(min(support, default=-1), 0)
            measured[basis].append(Known(support, frozenset([record]), graph))
        for basis, tracker in self._trackers.items():
            found = tracker.check(measured[basis], set(patch.qubits), keep_products=self._keeps_products)
            self._detect(found, basis)

    def _detect(self, detectors: Sequence[Known], basis: str) -> None:
        now = len(self.record_bases)
        for each in detectors:
            targets = " ".join(f"rec[{record - now}]" for record in sorted(each.records))
            text = f"DETECTOR({each.graph}, {self._time}) {targets}"
            self.lines.append(Detector(text, basis, each.graph, each.histories, each.check))

    def _act(self, kind: str, name: str, qubits: Sequence[int]) -> dict[int, int]:
        if kind != "gate" and name not in self._trackers:
            raise qc.InputError(f'the basis is {qc.show(name)}, but it must be "X" or "Z"')
        if not len(qubits):
            return {}
        self._begin(kind, qubits)
        return self._write(kind, name, qubits)

    def _begin(self, kind: str, qubits: Sequence[int]) -> None:
        """Join the open time step if it is of this kind and leaves these qubits free, or else start one."""
        if kind != self._step or kind == "gate" or not self._busy.isdisjoint(qubits):
            self.lines.append("TICK[noiseless]" if self._step in ("perfect", "overlapped") else "TICK")
            self._step, self._busy = kind, set()
        self._busy.update(qubits)

    def _write(self, kind: str, name: str, qubits: Sequence[int]) -> dict[int, int]:
        self.lines.append(f"{_STIM.get((kind, name), name)} {' '.join(map(str, qubits))}")
        if kind != "measure":
            return {}
        self.record_bases += [name] * len(qubits)
        return {qubit: at for at, qubit in enumerate(qubits, len(self.record_bases) - len(qubits))}
