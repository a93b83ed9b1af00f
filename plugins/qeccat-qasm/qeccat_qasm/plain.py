"""The statements that make up nearly all of a large file, such as `rz(3*pi/8) q[4];`.

The reference parser is slow, so they are matched here, into the nodes that it would give.
"""

import re
from functools import lru_cache

from openqasm3 import ast

KEYWORDS = frozenset(
    "OPENQASM angle array barrier bit bool box break cal case complex const continue creg ctrl def "
    "default defcal defcalgrammar delay duration durationof else end extern false float for gate gphase "
    "if im in include input int inv let measure mutable negctrl nop output pow pragma qreg qubit readonly "
    "reset return stretch switch true uint void while".split()
)

_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_FACTOR = r"(?:(?:[0-9]{1,30}+(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|pi)"
_ANGLE = rf"\s*+-?{_FACTOR}(?:\s*+[*/]\s*+{_FACTOR}){{0,8}}\s*+"
_OPERAND = rf"(?:{_NAME}(?:\[[0-9]{{1,9}}\])?|\$[0-9]{{1,9}})"
_CALL = re.compile(
    rf"({_NAME})\s*+(?:\(({_ANGLE}(?:,{_ANGLE})*+)\)\s*+)?({_OPERAND}(?:\s*+,\s*+{_OPERAND})*+)\s*+;"
)
_MEASURE = re.compile(rf"(?:({_OPERAND})\s*+=\s*+)?measure\s++({_OPERAND})\s*+(?:->\s*+({_OPERAND})\s*+)?;")
_IF = re.compile(
    rf"if\s*+\(\s*+({_OPERAND})\s*+(?:==\s*+([0-9]{{1,30}})\s*+)?\)\s*+(?:\{{([^{{}}]*+)\}}|([^{{}}]*+))"
)


@lru_cache(1 << 14)
def statement(text: str) -> ast.Statement | None:
    """The node for one statement, or None if it is not plain. Nodes are shared, and have no span."""
    if branch := _IF.fullmatch(text):
        return _branch(branch)
    if call := _CALL.fullmatch(text):
        name, operands = call[1], [_operand(each.strip()) for each in call[3].split(",")]
        if name == "barrier" and not call[2]:
            return ast.QuantumBarrier(list(operands))  # type: ignore[arg-type]
        if name == "reset" and not call[2] and len(operands) == 1:
            return ast.QuantumReset(operands[0])
        if name not in KEYWORDS:
            angles = [_angle(each.strip()) for each in call[2].split(",")] if call[2] else []
            return ast.QuantumGate([], _name(name), angles, operands)
    if (measure := _MEASURE.fullmatch(text)) and not (measure[1] and measure[3]):
        target = measure[1] or measure[3]
        measurement = ast.QuantumMeasurement(_operand(measure[2]))
        return ast.QuantumMeasurementStatement(measurement, _operand(target) if target else None)
    return None


def _branch(match: re.Match[str]) -> ast.BranchingStatement | None:
    body = (match[3] or match[4] or "").strip()
    inner = None if re.match(r"if\b", body) else statement(body)
    if inner is None or match[1] in KEYWORDS:
        return None
    bits = _operand(match[1])
    condition = bits if isinstance(bits, ast.Identifier) else ast.IndexExpression(bits.name, bits.indices[0])
    if match[2]:
        equal = ast.BinaryExpression(ast.BinaryOperator["=="], condition, ast.IntegerLiteral(int(match[2])))
        return ast.BranchingStatement(equal, [inner], [])
    return ast.BranchingStatement(condition, [inner], [])


@lru_cache(1 << 14)
def _name(text: str) -> ast.Identifier:
    return ast.Identifier(text)


@lru_cache(1 << 14)
def _operand(text: str) -> ast.Identifier | ast.IndexedIdentifier:
    name, _, index = text.partition("[")
    return (
        ast.IndexedIdentifier(_name(name), [[ast.IntegerLiteral(int(index[:-1]))]]) if index else _name(name)
    )


@lru_cache(1 << 14)
def _angle(text: str) -> ast.Expression:
    first, *rest = re.split(r"\s*([*/])\s*", text.removeprefix("-"))
    angle = _factor(first)
    if text[0] == "-":
        angle = ast.UnaryExpression(ast.UnaryOperator["-"], angle)
    for sign, factor in zip(rest[::2], rest[1::2], strict=True):
        angle = ast.BinaryExpression(ast.BinaryOperator[sign], angle, _factor(factor))
    return angle


def _factor(text: str) -> ast.Expression:
    if text == "pi":
        return _name(text)
    return ast.IntegerLiteral(int(text)) if text.isdigit() else ast.FloatLiteral(float(text))
