"""Declarations, assignments and measurements: the statements that give names their values."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from openqasm3 import ast

import qeccat_core as qc
from qeccat_qasm import circuit
from qeccat_qasm.circuit import Step, Wires
from qeccat_qasm.expressions import Evaluator, known
from qeccat_qasm.scope import Kind, Qubits, Scope, Unknown, Value, Variable

WIRES = 1_000_000

Target = ast.Identifier | ast.IndexedIdentifier


class Variables(Evaluator):
    """Each qubit and each bit has one of the `wires`. `unbound` are the given inputs not yet declared."""

    def __init__(self, call: Callable[[ast.FunctionCall], Value | None], inputs: Mapping[str, float]) -> None:
        super().__init__(Scope(), call)
        self.wires = 0
        self.qubit_wires: list[int] = []
        self.unbound = dict(inputs)
        self._physical: dict[str, Qubits] = {}

    def _allocate(self, count: int) -> range:
        qc.limits.require("qubits and bits", self.wires + count, WIRES)
        self.wires += count
        return range(self.wires - count, self.wires)

    def _new_qubits(self, count: int, single: bool) -> Qubits:
        wires = self._allocate(count)
        self.qubit_wires += wires
        return Qubits(wires, single)

    def qubits(self, node: ast.QASMNode) -> Qubits:
        """A physical qubit such as $3 needs no declaration."""
        if not (isinstance(node, ast.Identifier) and node.name[0] == "$"):
            return super().qubits(node)
        if any(frame.role == "gate" for frame in self.scope.frames):
            raise qc.InputError(f"a gate cannot use {node.name}; pass it as an argument")
        if node.name not in self._physical:
            self._physical[node.name] = self._new_qubits(1, True)
        return self._physical[node.name]

    def barrier(self, node: ast.QuantumBarrier) -> Wires:
        if node.qubits:
            return tuple({wire for operand in node.qubits for wire in self.qubits(operand).wires})
        return () if any(frame.role == "gate" for frame in self.scope.frames) else tuple(self.qubit_wires)

    def declared(self, node: ast.Statement) -> list[Step]:
        """Carry out a declaration or an assignment. Returns any measurements in it."""
        match node:
            case ast.QubitDeclaration():
                size = self.whole(node.size, "a register's size") if node.size else 1
                if size < 1:
                    raise qc.InputError(f"the register {qc.show(node.qubit.name)} has {size} qubits")
                self.scope.declare(node.qubit.name, Variable(self._new_qubits(size, not node.size)))
            case ast.AliasStatement():
                value = self.value(node.value)
                if not isinstance(value, Qubits):
                    raise qc.InputError(
                        f"{qc.show(node.target.name)} is an alias of bits, which cannot be followed"
                    )
                self.scope.declare(node.target.name, Variable(value))
            case ast.IODeclaration():
                name, kind = node.identifier.name, self.kind(node.type)
                is_input = node.io_identifier.name == "input"
                given = is_input and name in self.unbound
                variable = self._variable(kind, kind.cast(self.unbound.pop(name)) if given else Unknown(name))
                variable.constant = is_input
                self.scope.declare(name, variable)
            case ast.ConstantDeclaration():
                kind = self.kind(node.type)
                value = self.converted(node.init_expression, kind)
                self.scope.declare(node.identifier.name, Variable(value, kind, constant=True))
            case ast.ClassicalDeclaration():
                name, kind, start = node.identifier.name, self.kind(node.type), node.init_expression
                measures = isinstance(start, ast.QuantumMeasurement)
                value = self.converted(start, kind) if start and not measures else Unknown(name)
                self.scope.declare(name, self._variable(kind, value))
                if isinstance(start, ast.QuantumMeasurement):
                    return self.measured(start, node.identifier)
            case ast.ClassicalAssignment():
                self._assign(node)
            case _:
                raise qc.InputError(f"{type(node).__name__} cannot be costed")
        return []

    def _variable(self, kind: Kind, value: Value) -> Variable:
        return Variable(value, kind, self._allocate(kind.bits or 1) if kind.name == "bit" else ())

    def _assign(self, node: ast.ClassicalAssignment) -> None:
        name, target = _name(node.lvalue), node.lvalue
        variable = self.scope.read(name)
        real = variable.kind.name in ("float", "angle")
        value = self.value(node.rvalue, real)
        if sign := node.op.name[:-1]:
            before = self.value(target)
            if variable.kind.name == "angle" and sign in ("<<", ">>"):
                value = Unknown(name)
            else:
                value = self.binary(sign, before, value, real)
        if isinstance(target, ast.IndexedIdentifier):
            value = self._with_part(variable, target, value)
        self.scope.assign(name, value)

    def _with_part(self, variable: Variable, target: ast.IndexedIdentifier, part: Value) -> Value:
        """The whole variable once one of its items or bits is replaced; unknown for anything more."""
        whole, (index, *more) = variable.value, target.indices
        if not more and isinstance(index, list) and len(index) == 1 and isinstance(whole, int | tuple):
            at = self.positions(index, len(whole) if isinstance(whole, tuple) else variable.kind.bits or 64)
            if isinstance(at, int) and isinstance(whole, tuple):
                return (*whole[:at], part, *whole[at + 1 :])
            if isinstance(at, int) and isinstance(whole, int) and isinstance(part, int):
                return whole & ~(1 << at) | (part & 1) << at
        return Unknown(target.name.name)

    def measured(self, node: ast.QASMNode, target: Target | None) -> list[Step]:
        if not isinstance(node, ast.QuantumMeasurement):
            raise qc.InputError("a measurement that only a calibration defines cannot be costed")
        qubits = self.qubits(node.qubit).wires
        bits: Sequence[int] = ()
        if target is not None:
            bits = self.scope.read(_name(target)).wires
            if bits and isinstance(target, ast.IndexedIdentifier):
                with qc.located(qc.show(_name(target))):
                    at = self.positions(target.indices[0], len(bits))
                bits = [bits[each] for each in ([at] if isinstance(at, int) else at)]
            if bits and len(bits) != len(qubits):
                raise qc.InputError(f"{len(qubits):,} qubit(s) are measured into {len(bits):,} bit(s)")
            self.scope.assign(_name(target), Unknown(_name(target)))
        return [(circuit.MEASUREMENT, (qubit, *bits[at : at + 1])) for at, qubit in enumerate(qubits)]

    def loop_values(self, node: ast.ForInLoop) -> tuple[Iterable[Value], int]:
        """What a loop runs over, and how many turns that makes."""
        over = node.set_declaration
        if isinstance(over, ast.RangeDefinition):
            span = self.span(over)
            return span, max(-((span.start - span.stop) // span.step), 0)  # len() ends at 2^63
        values: Value
        if isinstance(over, ast.DiscreteSet):
            values = tuple(self.converted(each, self.kind(node.type)) for each in over.values)
        elif isinstance(over, ast.Identifier) and (wires := self.scope.read(over.name).wires):
            held = self.value(over)
            values = tuple(
                held >> at & 1 if isinstance(held, int) else Unknown(over.name, frozenset([wire]))
                for at, wire in enumerate(wires)
            )
        else:
            values = self.value(over)
        if not isinstance(values, tuple):
            known(values, "what the loop runs over")
            raise qc.InputError("a loop must run over a range, a set, an array or bits")
        return values, len(values)

    def bound(self, node: ast.SubroutineDefinition, call: ast.FunctionCall) -> dict[str, Variable]:
        """A subroutine's arguments in this call."""
        names = {}
        for formal, given in zip(node.arguments, call.arguments, strict=True):
            if isinstance(formal, ast.QuantumArgument):
                qubits = self.qubits(given)
                size = self.whole(formal.size, "a register's size") if formal.size else 1
                if size != len(qubits.wires):
                    raise qc.InputError(
                        f"{qc.show(formal.name.name)} takes {size} qubit(s), but is given {len(qubits.wires)}"
                    )
                names[formal.name.name] = Variable(Qubits(qubits.wires, not formal.size))
            else:
                kind = self.kind(formal.type)
                names[formal.name.name] = Variable(self.converted(given, kind), kind)
        return names

    def forget_mutable(self, formals: Sequence[ast.QASMNode], arguments: Sequence[ast.Expression]) -> None:
        """A call may have changed the arrays that it was given as `mutable`."""
        for formal, given in zip(formals, arguments, strict=True):
            if isinstance(formal, ast.ClassicalArgument | ast.ExternArgument) and formal.access:
                while isinstance(given, ast.IndexExpression):
                    given = given.collection
                if formal.access.name == "mutable" and isinstance(given, ast.Identifier):
                    self.scope.assign(given.name, Unknown(given.name))


def _name(target: Target) -> str:
    return target.name if isinstance(target, ast.Identifier) else target.name.name
