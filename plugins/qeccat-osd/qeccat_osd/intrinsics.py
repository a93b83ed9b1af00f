"""What numba lacks: blocks of `WORDS` 64-bit words in vector registers, and a prefetch."""

from collections.abc import Callable
from typing import TypeAlias

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model

WORDS = 8  # a block fills one cache line

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)

# llvmlite and numba publish no types.
Builder: TypeAlias = ir.IRBuilder
Value: TypeAlias = ir.Value
Type: TypeAlias = types.Type
Typed: TypeAlias = tuple[Signature, Callable[..., Value]]  # what an intrinsic takes, and what emits its code


class _BlockType(types.Type):
    pass


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: Type) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_block = _BlockType("qeccat_osd.block")
_table = types.uint64[::1]


def _address(builder: Builder, table: Value, index: Value) -> Value:
    data = builder.extract_value(table, 4)  # numba's arrays: owner, parent, size, item size, data, ...
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index], source_etype=_VECTOR)


@intrinsic
def load(context: object, table: Type, index: Type) -> Typed:
    """Block `index` of a flat uint64 array."""

    def emit(context: BaseContext, builder: Builder, signature: Signature, args: list[Value]) -> Value:
        return builder.load(_address(builder, *args), align=8, typ=_VECTOR)

    return _block(_table, types.intp), emit


@intrinsic
def store(context: object, table: Type, index: Type, block: Type) -> Typed:
    """Overwrite block `index` of a flat uint64 array."""

    def emit(context: BaseContext, builder: Builder, signature: Signature, args: list[Value]) -> None:
        builder.store(args[2], _address(builder, *args[:2]), align=8)

    return types.void(_table, types.intp, _block), emit


@intrinsic
def xor(context: object, a: Type, b: Type) -> Typed:
    """The sum of two blocks over GF(2)."""
    return _block(_block, _block), lambda context, builder, signature, args: builder.xor(*args)


@intrinsic
def weigh(context: object, bits: Type, prices: Type) -> Typed:
    """The sum over words of the number of set bits times the price, a signed 32-bit number."""

    def emit(context: BaseContext, builder: Builder, signature: Signature, args: list[Value]) -> Value:
        def call(name: str, result: ir.Type, vector: Value) -> Value:
            kind = ir.FunctionType(result, [_VECTOR])
            return builder.call(builder.module.declare_intrinsic(f"{name}.v{WORDS}i64", (), kind), [vector])

        narrow = builder.sext(builder.trunc(args[1], ir.VectorType(ir.IntType(32), WORDS)), _VECTOR)
        products = builder.mul(call("llvm.ctpop", _VECTOR, args[0]), narrow)
        return call("llvm.vector.reduce.add", ir.IntType(64), products)

    return types.int64(_block, _block), emit


@intrinsic
def prefetch(context: object, array: Type, index: Type) -> Typed:
    """Ask for the cache line of `array[index]`, without waiting for it. Kept for programs that import it."""

    def emit(context: BaseContext, builder: Builder, signature: Signature, args: list[Value]) -> None:
        item = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        address, number = builder.bitcast(item, ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind)
        builder.call(function, [address, number(0), number(3), number(1)])  # to read, to keep, data

    return types.void(array, types.intp), emit
