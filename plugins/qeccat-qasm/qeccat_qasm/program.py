"""Following a program's statements, as far as they can be followed without running it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from openqasm3 import ast

import qeccat_core as qc
from qeccat_qasm import circuit
from qeccat_qasm.circuit import Step
from qeccat_qasm.expressions import known
from qeccat_qasm.files import Files
from qeccat_qasm.gates import Definition, Gates, Modified
from qeccat_qasm.scope import Frame, Qubits, Unknown, Value, Variable
from qeccat_qasm.source import Source
from qeccat_qasm.variables import Variables

STEPS = 2_000_000

_IGNORED = ("CalibrationGrammarDeclaration", "CalibrationStatement", "QuantumNop")


class _Jump(Exception):
    """A break, continue, return or end that is sure to be taken."""

    def __init__(self, node: ast.Statement, value: Value | None = None) -> None:
        self.node, self.value = node, value


class Program:
    """After `run`: its `steps`, and how often each of "branch", "jump" and "delay" was `met`."""

    def __init__(self, path: Path, inputs: Mapping[str, float]) -> None:
        self.files = Files(path)
        self.variables = Variables(self._call, inputs)
        self.gates = Gates(self.variables, self._gate_body)
        self.steps: list[Step] = []
        self.met: set[str] = set()
        self.source, self.line = self.files.library, 0
        self._scope = self.variables.scope
        self._subroutines: dict[str, tuple[ast.SubroutineDefinition | ast.ExternDeclaration, Source]] = {}
        self._modified = Modified()
        self._work = 0

    def run(self) -> None:
        self._file(self.files.library)
        main = self.files.main()
        try:
            self._file(main)
        except _Jump:
            pass
        except (qc.InputError, OverflowError, RecursionError) as error:
            cause = {OverflowError: "a number is too large", RecursionError: "it is nested too deeply"}
            inside = f"{self.source.name}: " * (self.source is not main)
            raise qc.InputError(f"{inside}line {self.line}: {cause.get(type(error), error)}") from None

    def _file(self, source: Source) -> None:
        self.gates.opaque |= source.opaque
        self._follow(source, source.program)

    def _follow(self, source: Source, statements: Iterable[ast.Statement]) -> None:
        """An error leaves `source` and `line` where it arose."""
        outer = self.source, self.line
        for line, statement in source.located(statements):
            self.source, self.line = source, line or self.line
            self._spend(1)
            self._statement(statement)
        self.source, self.line = outer

    def _block(self, statements: Iterable[ast.Statement], frame: Frame) -> None:
        with self._scope.entered(frame):
            self._follow(self.source, statements)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > STEPS:
            raise qc.InputError(f"following the program takes over the limit of {STEPS:,} steps")

    def _emit(self, steps: Iterable[Step]) -> None:
        before = len(self.steps)
        self.steps.extend(list(steps))
        self._spend(max(len(self.steps) - before - 1, 0))

    def _statement(self, node: ast.Statement) -> None:
        variables = self.variables
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._emit(self.gates.steps(node, self._modified))
            case ast.QuantumMeasurementStatement():
                self._emit(variables.measured(node.measure, node.target))
            case ast.QuantumReset():
                self._emit((circuit.ONE_QUBIT, (wire,)) for wire in variables.qubits(node.qubits).wires)
            case ast.QuantumBarrier():
                wires = variables.barrier(node)
                self._spend(len(wires) // 20)
                self.steps.append((circuit.WAIT, wires))
            case ast.QuantumGateDefinition():
                self.gates.define(Definition(node, self.source))
            case ast.SubroutineDefinition() | ast.ExternDeclaration():
                self._subroutines[node.name.name] = node, self.source
            case ast.CalibrationDefinition():
                pass  # a pulse is no logical cost; a gate that has nothing else is refused where it is used
            case ast.Include():
                with self.files.included(node.filename, self.source) as source:
                    if source:
                        self._file(source)
            case ast.ExpressionStatement():
                variables.value(node.expression)
            case ast.ForInLoop():
                self._loop(node)
            case ast.WhileLoop():
                raise qc.InputError("a `while` loop cannot be costed; write it as a `for` loop with a bound")
            case ast.BranchingStatement():
                self._branch(variables.value(node.condition), node.if_block, node.else_block)
            case ast.SwitchStatement():
                self._switch(node)
            case ast.Box() | ast.CompoundStatement():
                self._block(node.body if isinstance(node, ast.Box) else node.statements, Frame("block"))
            case ast.BreakStatement() | ast.ContinueStatement() | ast.ReturnStatement() | ast.EndStatement():
                self._jump(node)
            case ast.DelayInstruction():
                self.met.add("delay")
            case _ if type(node).__name__ not in _IGNORED:
                self._emit(variables.declared(node))

    def _gate_body(self, definition: Definition, frame: Frame, modified: Modified) -> list[Step]:
        outer = self.steps, self._modified
        self.steps, self._modified = [], modified
        with self._scope.entered(frame):
            self._follow(definition.source, definition.node.body)
        steps, (self.steps, self._modified) = self.steps, outer
        return steps

    def _branch(self, condition: Value, *blocks: Sequence[ast.Statement]) -> None:
        if not isinstance(condition, Unknown):
            self._block(blocks[0 if known(condition, "a condition") else 1], Frame("block"))
            return
        self.met.add("branch")
        start = len(self.steps)
        for block in blocks:
            self._block(block, Frame("block", unsure=True))
        if wires := {wire for _, wires in self.steps[start:] for wire in wires}:
            self._spend(len(condition.wires) // 20)
            self.steps.insert(start, (circuit.WAIT, tuple(wires | condition.wires)))

    def _switch(self, node: ast.SwitchStatement) -> None:
        target = self.variables.value(node.target)
        default = node.default.statements if node.default else []
        if isinstance(target, Unknown):
            self._branch(target, *(block.statements for _, block in node.cases), default)
            return
        chosen = (
            block.statements
            for labels, block in node.cases
            if any(self.variables.whole(label, "a case") == target for label in labels)
        )
        self._block(next(chosen, default), Frame("block"))

    def _loop(self, node: ast.ForInLoop) -> None:
        values, count = self.variables.loop_values(node)
        least = STEPS
        with self._scope.entered(Frame("loop")):
            for done, value in enumerate(values):
                counter = Variable(value, self.variables.kind(node.type))
                start, changes, work = len(self.steps), self._scope.changes, self._work
                self._spend(1)
                try:
                    self._block(node.block, Frame("turn", {node.identifier.name: counter}))
                except _Jump as jump:
                    if isinstance(jump.node, ast.BreakStatement):
                        return
                    if not isinstance(jump.node, ast.ContinueStatement):
                        raise
                if not counter.read and changes == self._scope.changes:  # every later turn is the same
                    order = -1 if self._modified.powers else 1  # in the inverse of a gate
                    self.steps[start:] = [circuit.packed(self.steps[start:][::order], count - done)]
                    return
                least = min(least, self._work - work)
                if done == 4 and least * count > 4 * STEPS:
                    self._spend(STEPS)

    def _jump(self, node: ast.Statement) -> None:
        value: Value | None = None
        if isinstance(node, ast.ReturnStatement) and isinstance(node.expression, ast.QuantumMeasurement):
            self._emit(self.variables.measured(node.expression, None))
        elif isinstance(node, ast.ReturnStatement) and node.expression:
            value = self.variables.value(node.expression)
        roles: dict[type, str] = {ast.ReturnStatement: "call", ast.EndStatement: "program"}
        roles |= {ast.BreakStatement: "loop", ast.ContinueStatement: "turn"}
        if self._scope.surely_leaves(roles[type(node)]):
            raise _Jump(node, value)
        self.met.add("jump")

    def _call(self, call: ast.FunctionCall) -> Value | None:
        """What a subroutine returns, or None if there is no such subroutine."""
        name = call.name.name
        if name not in self._subroutines:
            return None
        node, source = self._subroutines[name]
        if len(call.arguments) != len(node.arguments):
            raise qc.InputError(
                f"{qc.show(name)} takes {len(node.arguments)} argument(s), not {len(call.arguments)}"
            )
        if isinstance(node, ast.ExternDeclaration):
            for argument in call.arguments:
                self.variables.value(argument)
            self.variables.forget_mutable(node.arguments, call.arguments)
            return Unknown(name)
        frame = Frame("call", self.variables.bound(node, call))
        value, place = None, (self.source, self.line)
        try:
            with self._scope.entered(frame):
                self._follow(source, node.body)
        except _Jump as jump:
            if not isinstance(jump.node, ast.ReturnStatement):
                raise
            value, (self.source, self.line) = jump.value, place
        self.variables.forget_mutable(node.arguments, call.arguments)
        if value is None or frame.unsure or isinstance(value, Qubits):
            return Unknown(name)
        return self.variables.kind(node.return_type).cast(value)
