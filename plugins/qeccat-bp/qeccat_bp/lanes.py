"""A numba type for `LANES` float32 numbers in vector registers: one shot in each lane.

Inside a kernel such a vector takes `+ - * /`, the bitwise `& ^`, and the functions below. LLVM maps it
onto whatever vectors the processor has. No operation is fused or reordered, so every lane and every
processor rounds alike.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from qeccat_bp.state import Table

LANES = 16  # a vector fills one 64-byte cache line

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


# llvmlite and numba publish no types.
Builder: TypeAlias = ir.IRBuilder
Value: TypeAlias = ir.Value
Emitter: TypeAlias = Callable[..., Value]
Primitive: TypeAlias = Callable[..., Any]  # numba checks its calls against the signature above it


class Vector(Protocol):
    """`LANES` numbers. It exists only inside kernels."""

    def __add__(self, other: "Vector") -> "Vector": ...
    def __sub__(self, other: "Vector") -> "Vector": ...
    def __mul__(self, other: "Vector") -> "Vector": ...
    def __truediv__(self, other: "Vector") -> "Vector": ...
    def __and__(self, other: "Vector") -> "Vector": ...
    def __xor__(self, other: "Vector") -> "Vector": ...


def zero_vectors(count: int) -> Table:
    """A (count, LANES) array of zeros whose rows start on cache lines."""
    padded = np.zeros((count + 1) * LANES, np.float32)
    start = -padded.ctypes.data % (4 * LANES) // 4
    return padded[start : start + count * LANES].reshape(count, LANES)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_vector = _VectorType("qeccat_bp.lanes")
_table = types.float32[:, ::1]


def _operator(function: Callable[..., object], emit: Emitter) -> None:
    type_callable(function)(lambda context: lambda a, b: _vector if a == b == _vector else None)
    lower_builtin(function, _vector, _vector)(lambda context, builder, _, args: emit(builder, *args))


def _bitwise(instruction: str) -> Emitter:
    def emit(builder: Builder, a: Value, b: Value) -> Value:
        bits = getattr(builder, instruction)(builder.bitcast(a, _INTEGERS), builder.bitcast(b, _INTEGERS))
        return builder.bitcast(bits, _FLOATS)

    return emit


_operator(operator.add, ir.IRBuilder.fadd)
_operator(operator.sub, ir.IRBuilder.fsub)
_operator(operator.mul, ir.IRBuilder.fmul)
_operator(operator.truediv, ir.IRBuilder.fdiv)
_operator(operator.and_, _bitwise("and_"))
_operator(operator.xor, _bitwise("xor"))


def _primitive(signature: Signature) -> Callable[[Emitter], Primitive]:
    """Turn `emit(builder, *arguments)` into a function that kernels can call."""

    def decorate(emit: Emitter) -> Primitive:
        typed = signature, lambda context, builder, _, args: emit(builder, *args)
        by_arity = (
            lambda context, a: typed,
            lambda context, a, b: typed,
            lambda context, a, b, c: typed,
        )
        return intrinsic(by_arity[len(signature.args) - 1])

    return decorate


def _address(builder: Builder, table: Value, row: Value) -> Value:
    data = builder.extract_value(table, 4)  # numba's arrays: owner, parent, size, item size, data, ...
    return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [row], source_etype=_FLOATS)


@_primitive(_vector(_table, types.intp))
def load(builder: Builder, table: Value, row: Value) -> Value:
    """One row of a (rows, LANES) array."""
    return builder.load(_address(builder, table, row), align=4, typ=_FLOATS)


@_primitive(types.void(_table, types.intp, _vector))
def store(builder: Builder, table: Value, row: Value, vector: Value) -> None:
    """Overwrite one row of a (rows, LANES) array."""
    builder.store(vector, _address(builder, table, row), align=4)


@_primitive(_vector(types.float32))
def splat(builder: Builder, number: Value) -> Value:
    """The same number in every lane."""
    first = builder.insert_element(_FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


@_primitive(_vector(_vector))
def magnitude(builder: Builder, vector: Value) -> Value:
    """The absolute values."""
    return _bitwise("and_")(builder, vector, _INTEGERS([0x7FFFFFFF] * LANES))


@_primitive(_vector(_vector, _vector))
def minimum(builder: Builder, a: Value, b: Value) -> Value:
    """The smaller number in each lane."""
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_primitive(_vector(_vector, _vector))
def maximum(builder: Builder, a: Value, b: Value) -> Value:
    """The larger number in each lane."""
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_primitive(types.int64(_vector))
def sign_bits(builder: Builder, vector: Value) -> Value:
    """An integer whose bit i is the sign bit of lane i."""
    negative = builder.icmp_signed("<", builder.bitcast(vector, _INTEGERS), _INTEGERS(None))
    return builder.zext(builder.bitcast(negative, ir.IntType(LANES)), ir.IntType(64))


@_primitive(_vector(_vector))
def power_of_two(builder: Builder, exponent: Value) -> Value:
    """2**exponent, for whole exponents from -126 to 127."""
    biased = builder.add(builder.fptosi(exponent, _INTEGERS), _INTEGERS([127] * LANES))
    return builder.bitcast(builder.shl(biased, _INTEGERS([23] * LANES)), _FLOATS)


@_primitive(_vector(_vector))
def binary_exponent(builder: Builder, vector: Value) -> Value:
    """floor(log2(x)), for positive normal numbers."""
    biased = builder.lshr(builder.bitcast(vector, _INTEGERS), _INTEGERS([23] * LANES))
    return builder.sitofp(builder.sub(biased, _INTEGERS([127] * LANES)), _FLOATS)
