"""Lattice surgery on phase-flip codes (Gouzien et al., arXiv:2302.06639; Ruiz et al., arXiv:2401.09541).

Each logical X of such a code is X on one qubit, so a line of XX checks between two of them measures XX.
"""

from collections.abc import Sequence

import numpy as np

import qeccat_core as qc
from qeccat_operations.builder import Builder, Patch
from qeccat_operations.claims import Claim


class CatSurgery:
    def __init__(
        self, builder: Builder, code: qc.StabilizerCode, pair: tuple[int, int], routing: int | None
    ) -> None:
        self._builder, self._code, self._pair = builder, code, pair
        self._blocks = []
        for number in range(max(pair) // code.k + 1):
            logical_x = code.logical_x.x.supports()
            if code.k == 1 and number == pair[0]:  # the far end, so that two repetition codes meet end to end
                logical_x = [code.logical_z.z.supports()[0][-1:]]
            self._blocks.append(builder.block(code, logical_x=logical_x))
        self._ends = [self._blocks[at // code.k].logical_x[at % code.k][0] for at in pair]
        # A block of many logical qubits is reached from a second layer, with a cat above each of the two.
        self._route = builder.qubits((0 if code.k == 1 else 2) if routing is None else routing)

    def measure_xx(self, rounds: int) -> Claim:
        builder, (first, second) = self._builder, self._pair
        builder.prepare(self._route, "Z")
        line = self._line([self._ends[0], *self._route, self._ends[1]])
        *_, outcome = builder.rounds([*self._blocks, line], rounds)
        records = builder.measure(self._route, "Z")
        return Claim(f"MXX {first} {second}", [outcome], correct_x={second: records.values()})

    def cnot(self, rounds: int) -> Claim:
        builder, (control, target) = self._builder, self._pair
        sources = self._logical_z(control)[::-1]
        copies = builder.qubits(len(sources))
        builder.prepare(copies + self._route, "Z")
        builder.cnot(sources, copies)
        *_, outcomes = builder.rounds(
            [*self._blocks, self._line([*copies, *self._route, self._ends[1]])], rounds
        )
        records = builder.measure(copies + self._route, "Z")
        return Claim(
            f"CX {control} {target}",
            correct_x={target: records.values()},
            correct_z={control: outcomes[len(copies) - 1 :]},
        )

    def _logical_z(self, logical: int) -> list[int]:
        """Its qubits, from that of its logical X on, depth first so that neighbours tend to share a check."""
        block = self._blocks[logical // self._code.k]
        support = block.logical_z[logical % self._code.k]
        near: dict[int, list[int]] = {qubit: [] for qubit in support}
        for _, check in block.checks():
            shared = sorted(qubit for qubit in check if qubit in near)
            for qubit in shared:
                near[qubit] += shared
        order: dict[int, None] = {}
        stack = [*support, self._ends[0]]
        while stack:
            if (qubit := stack.pop()) not in order:
                order[qubit] = None
                stack += near[qubit]
        return list(order)

    def _line(self, qubits: Sequence[int]) -> Patch:
        """XX on each two neighbours, in layers that the blocks leave free, or else in added ones."""
        schedule = self._code.schedule
        busy = [set[int]() for _ in qubits]
        for block in self._blocks:
            for at in (0, -1):
                if qubits[at] in block.qubits:
                    busy[at] = set(np.nonzero(schedule.visits == block.qubits.index(qubits[at]))[1].tolist())
        layers = range(schedule.depth + 3)
        visits: list[list[int | None]] = [[] for _ in qubits[1:]]
        for left in range(len(visits)):
            options = [
                (max(a, b), a, b)
                for a in layers
                for b in layers
                if a != b and a not in busy[left] and b not in busy[left + 1]
            ]
            last, a, b = min(options)
            visits[left] = [{a: left, b: left + 1}.get(layer) for layer in range(last + 1)]
            busy[left + 1].add(b)
        checks = qc.BinaryMatrix.from_supports([(at, at + 1) for at in range(len(visits))], len(qubits))
        return Patch(qc.StabilizerCode.css(checks, schedule=qc.Schedule(visits)), qubits)
