"""A numba type for `LANES` 16-bit integers in a vector register.

Inside a kernel such a vector takes `+ - & ^ >>`, which wrap around, and the functions below. Integers round
alike on every processor.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from qeccat_osd.intrinsics import Builder, Type, Value

LANES = 16

Table = NDArray[np.int16]  # (rows, LANES)
Primitive: TypeAlias = Callable[..., Any]  # numba checks its calls against the types above it

_SHORTS = ir.VectorType(ir.IntType(16), LANES)
_WIDE = ir.VectorType(ir.IntType(32), LANES)


class Shorts(Protocol):
    """`LANES` numbers. It exists only inside kernels."""

    def __add__(self, other: "Shorts") -> "Shorts": ...
    def __sub__(self, other: "Shorts") -> "Shorts": ...
    def __and__(self, other: "Shorts") -> "Shorts": ...
    def __xor__(self, other: "Shorts") -> "Shorts": ...
    def __rshift__(self, other: "Shorts") -> "Shorts": ...


def blank_table(rows: int) -> Table:
    """Zeros, with no row across two cache lines."""
    padded = np.zeros((rows + 2) * LANES, np.int16)
    return padded[-padded.ctypes.data % 64 // 2 :][: rows * LANES].reshape(rows, LANES)


class _ShortsType(types.Type):
    pass


@register_model(_ShortsType)
class _ShortsModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: Type) -> None:
        super().__init__(manager, numba_type, _SHORTS)


_shorts, _table = _ShortsType("qeccat_osd.shorts"), types.int16[:, ::1]


def _define(function: Callable[..., object], emit: Callable[..., Value]) -> None:
    type_callable(function)(lambda _: lambda a, b: _shorts if a == b == _shorts else None)
    lower_builtin(function, _shorts, _shorts)(lambda _, builder, __, args: emit(builder, *args))


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.xor, ir.IRBuilder.xor)
_define(operator.rshift, ir.IRBuilder.ashr)


def _takes(*given: Type, gives: Type = _shorts) -> Callable[[Callable[..., Value]], Primitive]:
    def decorate(emit: Callable[..., Value]) -> Primitive:
        typed = gives(*given), lambda _, builder, __, args: emit(builder, *args)
        return intrinsic(
            [lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed][len(given) - 1]
        )

    return decorate


def _row(builder: Builder, table: Value, row: Value) -> Value:
    start = builder.bitcast(builder.extract_value(table, 4), _SHORTS.as_pointer())  # field 4 is the data
    return builder.gep(start, [row], source_etype=_SHORTS)


@_takes(_table, types.intp)
def get(builder: Builder, table: Value, row: Value) -> Value:
    """One row of a table."""
    return builder.load(_row(builder, table, row), align=2, typ=_SHORTS)


@_takes(_table, types.intp, _shorts, gives=types.void)
def put(builder: Builder, table: Value, row: Value, vector: Value) -> None:
    """Overwrite one row of a table."""
    builder.store(vector, _row(builder, table, row), align=2)


@_takes(types.int16)
def every(builder: Builder, number: Value) -> Value:
    """The same number in every lane."""
    alone = builder.insert_element(_SHORTS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(alone, alone, _WIDE(None))


@_takes(_shorts, _shorts)
def lesser(builder: Builder, a: Value, b: Value) -> Value:
    """The smaller number in each lane."""
    return builder.select(builder.icmp_signed("<", a, b), a, b)


@_takes(_shorts, _shorts)
def greater(builder: Builder, a: Value, b: Value) -> Value:
    """The larger number in each lane."""
    return builder.select(builder.icmp_signed(">", a, b), a, b)


@_takes(_shorts, _shorts)
def equal(builder: Builder, a: Value, b: Value) -> Value:
    """All bits in the lanes where the two agree."""
    return builder.sext(builder.icmp_signed("==", a, b), _SHORTS)


@_takes(_shorts, _shorts)
def times(builder: Builder, a: Value, b: Value) -> Value:
    """a * b / 65536, rounded down."""
    product = builder.mul(builder.sext(a, _WIDE), builder.sext(b, _WIDE))
    return builder.trunc(builder.lshr(product, _WIDE([16] * LANES)), _SHORTS)


@_takes(_shorts, gives=types.int64)
def negatives(builder: Builder, vector: Value) -> Value:
    """An integer whose bit i says whether lane i is negative."""
    bits = builder.bitcast(builder.icmp_signed("<", vector, _SHORTS(None)), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))
