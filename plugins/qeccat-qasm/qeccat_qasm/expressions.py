"""The values of expressions, by walking their trees."""

import math
import operator
from collections.abc import Callable, Sequence

from openqasm3 import ast

import qeccat_core as qc
from qeccat_qasm.scope import Kind, Number, Qubits, Scope, Unknown, Value

BITS = 100_000  # of an integer

_BINARY: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": lambda a, b: a - b * _quotient(a, b),
    "**": operator.pow,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_UNARY: dict[str, Callable[..., Number]] = {"-": operator.neg, "!": operator.not_, "~": operator.invert}
_FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: vars(math)[name] for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor", "pow")},
    **{arc + name: vars(math)[f"a{name}"] for name in ("sin", "cos", "tan") for arc in ("arc", "a")},
    "ln": math.log,
    "ceiling": math.ceil,
    "mod": _BINARY["%"],
    "popcount": int.bit_count,
}
_KINDS = {
    ast.IntType: "int",
    ast.UintType: "uint",
    ast.BitType: "bit",
    ast.FloatType: "float",
    ast.AngleType: "angle",
}
Index = ast.DiscreteSet | Sequence[ast.Expression | ast.RangeDefinition]


def _quotient(a: Number, b: Number) -> Number:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def computed(name: str, function: Callable[..., Number], values: Sequence[Value]) -> Value:
    """The function's value, which is unknown if any argument is."""
    if unknown := [value for value in values if isinstance(value, Unknown)]:
        return Unknown(unknown[0].name, frozenset().union(*(value.wires for value in unknown)))
    numbers = [value for value in values if isinstance(value, int | float)]
    if len(numbers) < len(values):
        raise qc.InputError(f"{name} takes numbers, not qubits or arrays")
    try:
        if name in ("**", "<<") and all(isinstance(number, int) for number in numbers):
            if numbers[1] * (int(numbers[0]).bit_length() - 1 if name == "**" else 1) > BITS:
                raise OverflowError
        result = function(*numbers)
        if result.bit_length() > BITS if isinstance(result, int) else not math.isfinite(result):
            raise OverflowError
    except (ArithmeticError, TypeError, ValueError):
        raise qc.InputError(f"{name} of {qc.listing(map(qc.show, numbers))} has no usable value") from None
    return result


class Evaluator:
    """`call` runs a subroutine. `divided` says whether an angle held a quotient such as 1/2, read as 0.5."""

    def __init__(self, scope: Scope, call: Callable[[ast.FunctionCall], Value | None]) -> None:
        self.scope, self._call, self.divided = scope, call, False

    def value(self, node: ast.QASMNode, real: bool = False) -> Value:
        """With `real`, as in an angle, the quotient of two integers keeps its fraction."""
        match node:
            case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral() | ast.BitstringLiteral():
                return node.value
            case ast.Identifier():
                variable = self.scope.read(node.name)
                if isinstance(variable.value, Unknown) and variable.wires:
                    return Unknown(node.name, frozenset(variable.wires))
                return variable.value
            case ast.IndexedIdentifier():
                value = self._indexed(node.name, node.indices[0])
                for index in node.indices[1:]:
                    value = self._part(value, index, node.name.name)
                return value
            case ast.IndexExpression():
                return self._indexed(node.collection, node.index)
            case ast.UnaryExpression():
                return self._unary(node, real)
            case ast.BinaryExpression():
                return self.binary(node.op.name, self.value(node.lhs, real), self.value(node.rhs, real), real)
            case ast.Cast():
                return self.converted(node.argument, self.kind(node.type))
            case ast.FunctionCall():
                return self._function(node, real)
            case ast.Concatenation():
                return _joined(self.value(node.lhs), self.value(node.rhs))
            case ast.ArrayLiteral():
                return tuple(self.value(each, real) for each in node.values)
            case ast.SizeOf():
                array = self.value(node.target)
                for _ in range(min(self.whole(node.index, "a dimension"), 32) if node.index else 0):
                    array = array[0] if isinstance(array, tuple) and array else Unknown("sizeof")
                return len(array) if isinstance(array, tuple) else Unknown("sizeof")
            case ast.DurationLiteral() | ast.DurationOf() | ast.ImaginaryLiteral():
                return Unknown("a duration or a complex number")
        raise qc.InputError(f"{type(node).__name__} cannot be costed")

    def binary(self, sign: str, left: Value, right: Value, real: bool) -> Value:
        if sign == "/" and isinstance(left, int) and isinstance(right, int) and right:
            if not (real and left % right):
                return _quotient(left, right)
            self.divided = True
        return computed(sign, _BINARY[sign], (left, right))

    def _unary(self, node: ast.UnaryExpression, real: bool) -> Value:
        value = computed(node.op.name, _UNARY[node.op.name], (self.value(node.expression, real),))
        if node.op.name != "~" or isinstance(value, Unknown):
            return value
        if isinstance(node.expression, ast.Identifier):  # the complement depends on the width
            return self.scope.read(node.expression.name).kind.cast(value)
        return Unknown("~")

    def _function(self, node: ast.FunctionCall, real: bool) -> Value:
        name = node.name.name
        if (returned := self._call(node)) is not None:
            return returned
        if name not in _FUNCTIONS:
            raise qc.InputError(f"the function {qc.show(name)} is not defined, and cannot be costed")
        return computed(name, _FUNCTIONS[name], [self.value(each, real) for each in node.arguments])

    def kind(self, node: ast.ClassicalType | None) -> Kind:
        if isinstance(node, ast.ArrayType | ast.ArrayReferenceType):
            return self.kind(node.base_type)
        if isinstance(node, ast.IntType | ast.UintType | ast.BitType | ast.FloatType | ast.AngleType):
            bits = (
                self.whole(node.size, "a width")
                if node.size
                else 1
                if isinstance(node, ast.BitType)
                else None
            )
            if bits is not None and not 0 < bits <= 10 * BITS:
                raise qc.InputError(f"a width of {qc.show(bits)} bits is not between 1 and {10 * BITS:,}")
            return Kind(_KINDS[type(node)], bits)
        return Kind("bool" if isinstance(node, ast.BoolType) else "other")

    def converted(self, node: ast.QASMNode, kind: Kind) -> Value:
        return kind.cast(self.value(node, real=kind.name in ("float", "angle")))

    def whole(self, node: ast.QASMNode, what: str) -> int:
        value = known(self.value(node), what)
        if value != int(value):
            raise qc.InputError(f"{what} is {value}, but must be a whole number")
        return int(value)

    def qubits(self, node: ast.QASMNode) -> Qubits:
        if not isinstance(value := self.value(node), Qubits):
            raise qc.InputError("a classical value stands where a qubit must")
        return value

    def span(self, node: ast.RangeDefinition, size: int | None = None) -> range:
        """A range, with its end included. In a register of this `size`, the ends are optional."""
        if size is None and not (node.start and node.end):
            raise qc.InputError("a loop's range needs both its ends")
        step = self.whole(node.step, "a range") if node.step else 1
        if not step:
            raise qc.InputError("a range has a step of 0")
        defaults = (0, -1) if step > 0 else (-1, 0)
        start, end = (
            self.whole(given, "a range") if given else default
            for given, default in zip((node.start, node.end), defaults, strict=True)
        )
        if size is not None:
            start, end = _position(start, size), _position(end, size)
        return range(start, end + (1 if step > 0 else -1), step)

    def positions(self, index: Index, size: int) -> int | Sequence[int]:
        if isinstance(index, ast.DiscreteSet):
            return [_position(self.whole(each, "an index"), size) for each in index.values]
        if len(index) > 1:
            raise qc.InputError("a register takes one index")
        if isinstance(index[0], ast.RangeDefinition):
            return self.span(index[0], size)
        return _position(self.whole(index[0], "an index"), size)

    def _indexed(self, node: ast.Expression, index: Index) -> Value:
        if not isinstance(node, ast.Identifier):
            return self._part(self.value(node), index, "a value")
        variable = self.scope.read(node.name)
        value, bits = variable.value, variable.kind.bits
        if isinstance(value, Qubits | tuple):
            return self._part(value, index, node.name)
        if isinstance(value, float) or not (isinstance(value, int) or variable.wires):
            return Unknown(node.name)
        with qc.located(qc.show(node.name)):
            at = self.positions(index, bits or 64)
        chosen = [at] if isinstance(at, int) else at
        if isinstance(value, int):
            return sum((value >> bit & 1) << place for place, bit in enumerate(chosen))
        return Unknown(node.name, frozenset(variable.wires[bit] for bit in chosen))

    def _part(self, value: Value, index: Index, name: str) -> Value:
        if not isinstance(value, Qubits | tuple):
            return Unknown(name)
        if isinstance(value, tuple) and isinstance(index, list) and len(index) > 1:
            if any(isinstance(each, ast.RangeDefinition) for each in index):
                return Unknown(name)
            return self._part(self._part(value, index[:1], name), index[1:], name)
        try:
            at = self.positions(index, len(value if isinstance(value, tuple) else value.wires))
        except qc.InputError as error:
            raise qc.InputError(f"{qc.show(name)}: {error}") from None
        if isinstance(value, tuple):
            return value[at] if isinstance(at, int) else tuple(value[each] for each in at)
        return (
            Qubits((value.wires[at],), True) if isinstance(at, int) else Qubits([value.wires[i] for i in at])
        )


def known(value: Value, what: str) -> Number:
    """The number, or an error that says why `what` cannot be costed."""
    if isinstance(value, Unknown):
        raise qc.InputError(
            f"{what} depends on {qc.show(value.name)}, which is not known before the program runs; "
            "if it is an input, give its value in the setting `inputs`"
        )
    if not isinstance(value, int | float) or (isinstance(value, float) and not math.isfinite(value)):
        raise qc.InputError(f"{what} must be a finite number")
    return value


def _position(index: int, size: int) -> int:
    if not -size <= index < size:
        raise qc.InputError(f"the index {qc.show(index)} is outside its size of {size:,}")
    return index % size


def _joined(left: Value, right: Value) -> Value:
    if isinstance(left, Qubits) and isinstance(right, Qubits):
        wires = [*left.wires, *right.wires]
        if len(set(wires)) < len(wires):
            raise qc.InputError("++ joins registers that share a qubit")
        return Qubits(wires)
    if isinstance(left, Qubits) or isinstance(right, Qubits):
        raise qc.InputError("++ joins qubits to a classical value")
    return Unknown("++")
