"""Gate calls: modifiers, broadcasting over registers, and definitions, each of which is counted once."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from openqasm3 import ast

import qeccat_core as qc
from qeccat_qasm import circuit, decompose, library
from qeccat_qasm.circuit import Block, Step, Wires
from qeccat_qasm.expressions import Evaluator, known
from qeccat_qasm.scope import Frame, Qubits, Value, Variable
from qeccat_qasm.source import Source


class Definition(NamedTuple):
    node: ast.QuantumGateDefinition
    source: Source


class Modified(NamedTuple):
    """What is done to a gate: its `controls`, and the `powers` that it is raised to, innermost first."""

    controls: Wires = ()
    powers: tuple[float, ...] = ()


class _Use(NamedTuple):
    """All that decides what a call costs."""

    name: str
    angles: tuple[Value, ...]
    powers: tuple[float, ...]
    controls: int
    targets: int


class Gates:
    """`run` gives the steps of a definition's body, with each of its gates modified in the same way.

    rounded: the first rotation that is very nearly a Clifford or a T gate.
    """

    def __init__(
        self, evaluator: Evaluator, run: Callable[[Definition, Frame, Modified], list[Step]]
    ) -> None:
        self._evaluator, self._run = evaluator, run
        self.defined: dict[str, Definition] = {}
        self.opaque: set[str] = set()
        self.rounded: str | None = None
        self.spelled_out: set[str] = set()
        self._counted: dict[_Use, Step] = {}
        self._inside: list[str] = []

    def define(self, definition: Definition) -> None:
        name = definition.node.name.name
        if name in self.defined and self.defined[name].source.name:  # the library's own have no file
            raise qc.InputError(f"the gate {qc.show(name)} is defined twice")
        self.defined[name] = definition
        self._counted.clear()

    def steps(self, node: ast.QuantumGate | ast.QuantumPhase, outer: Modified) -> Iterator[Step]:
        """A call, inside a gate that is itself modified by `outer`."""
        phase = isinstance(node, ast.QuantumPhase)
        name, arguments = (
            ("gphase", [node.argument])
            if isinstance(node, ast.QuantumPhase)
            else (node.name.name, node.arguments)
        )
        polarities, powers = self._modifiers(node) if node.modifiers else ([], ())
        angles = tuple([self._evaluator.value(argument, real=True) for argument in arguments])
        operands = [self._evaluator.qubits(operand) for operand in node.qubits]
        if len(operands) < len(polarities):
            raise qc.InputError(
                f"{qc.show(name)} has {len(polarities)} control(s), but {len(operands)} qubit(s)"
            )
        operands = operands[: len(polarities)] if phase else operands
        controls = len(outer.controls) + len(polarities)
        use = _Use(name, angles, powers + outer.powers, controls, len(operands) - len(polarities))
        if use not in self._counted:
            self._counted[use] = self._count(use)
        part, places = self._counted[use]
        for wires in _broadcast(name, operands):
            flips = [
                (circuit.ONE_QUBIT, (wire,)) for wire, on in zip(wires, polarities, strict=False) if not on
            ]
            wires = outer.controls + wires
            yield from (*flips, (part, tuple([wires[place] for place in places])), *flips)

    def _modifiers(self, node: ast.QuantumGate | ast.QuantumPhase) -> tuple[list[bool], tuple[float, ...]]:
        polarities: list[bool] = []
        powers: list[float] = []
        for each in node.modifiers:
            word = each.modifier.name
            if word in ("ctrl", "negctrl"):
                count = self._evaluator.whole(each.argument, word) if each.argument else 1
                if not 0 < count <= len(node.qubits):
                    raise qc.InputError(f"{word}({qc.show(count)}) does not fit {len(node.qubits)} qubit(s)")
                polarities += [word == "ctrl"] * count
            else:
                powers.append(
                    known(self._evaluator.value(each.argument, True), word) if each.argument else -1
                )
        return polarities, tuple(reversed(powers))

    def _count(self, use: _Use) -> Step:
        """The call on wires that count from 0, controls first."""
        if use.name in self.defined:
            steps = self._defined(use, self.defined[use.name])
        elif use.name in self.opaque:
            raise qc.InputError(
                f"the gate {qc.show(use.name)} is opaque, and cannot be costed; define it with `gate`"
            )
        elif use.name in library.STANDARD:
            steps = self._standard(use, library.STANDARD[use.name])
        else:
            raise qc.InputError(
                f"the gate {qc.show(use.name)} is not defined, and cannot be costed; define it with `gate`"
            )
        return steps[0] if len(steps) == 1 else circuit.packed(steps)

    def _standard(self, use: _Use, gate: library.Standard) -> list[Step]:
        own = max(use.targets - gate.targets, 0) if gate.controls is None else gate.controls
        _require_shape(use, gate.angles, own + gate.targets)
        if use.name == "gphase" and not use.controls:
            return []
        angles = [float(known(angle, f"the angle of {qc.show(use.name)}")) for angle in use.angles]
        unitary = gate.unitary(*angles)
        for exponent in use.powers:
            unitary = library.power(unitary, exponent)
        for angle in angles:
            nearest = round(angle / (math.pi / 4))
            if nearest and library.eighths(angle) is None and abs(angle - nearest * math.pi / 4) < 1e-4:
                self.rounded = self.rounded or f"{use.name}({angle:.10g})"
        wires, first = tuple(range(use.controls + use.targets)), use.controls + own
        return decompose.priced(decompose.decompose(unitary, wires[:first], wires[first:]))

    def _defined(self, use: _Use, definition: Definition) -> list[Step]:
        node = definition.node
        _require_shape(use, len(node.arguments), len(node.qubits))
        if use.name in self._inside:
            raise qc.InputError(f"the gate {qc.show(use.name)} uses itself")
        names = {each.name: Variable(angle) for each, angle in zip(node.arguments, use.angles, strict=True)}
        names |= {
            each.name: Variable(Qubits((at,), True)) for at, each in enumerate(node.qubits, use.controls)
        }
        if len(names) < len(node.arguments) + len(node.qubits):
            raise qc.InputError(f"the gate {qc.show(use.name)} has two arguments of one name")
        frame, controls = Frame("gate", names), tuple(range(use.controls))
        body = [statement for _, statement in definition.source.located(node.body)]
        self._inside.append(use.name)
        if len(body) == 1 and isinstance(body[0], ast.QuantumGate):  # another name for one gate
            steps = self._run(definition, frame, Modified(controls, use.powers))
        else:
            if any(power != int(power) for power in use.powers):
                raise qc.InputError(
                    f"a fractional power of {qc.show(use.name)}, a sequence, cannot be costed"
                )
            times = math.prod(map(int, use.powers))
            steps = (
                self._run(definition, frame, Modified(controls[-1:], (-1,) * (times < 0))) if times else []
            )
            steps = steps[::-1] if times < 0 else steps
            steps = [circuit.packed(steps, abs(times))] if abs(times) > 1 else steps
            steps = [decompose.gathered(controls, steps)] if len(controls) > 1 and steps else steps
        self._inside.pop()
        if use.name.startswith(("cc", "mcx", "c3x", "c4x")):
            tally = Block(steps, 0).tally
            self.spelled_out |= (
                {use.name} if not tally.toffolis and tally.t_gates + tally.rotations else set()
            )
        return steps


def _require_shape(use: _Use, angles: int, qubits: int) -> None:
    for what, given, needed in (("angle", len(use.angles), angles), ("qubit", use.targets, qubits)):
        if given != needed:
            raise qc.InputError(f"{qc.show(use.name)} takes {needed} {what}(s), but is given {given}")


def _broadcast(name: str, operands: Sequence[Qubits]) -> Iterator[Wires]:
    sizes = {len(operand.wires) for operand in operands if not operand.single}
    if len(sizes) > 1:
        raise qc.InputError(f"{qc.show(name)} is given registers of {qc.listing(sorted(sizes))} qubits")
    for at in range(sizes.pop() if sizes else 1):
        wires = tuple([operand.wires[0 if operand.single else at] for operand in operands])
        if len(set(wires)) < len(wires):
            raise qc.InputError(f"{qc.show(name)} is given one qubit twice")
        yield wires
