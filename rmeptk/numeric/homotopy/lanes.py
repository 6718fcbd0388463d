"""A Numba type for several complex numbers, one of each of several paths, in vector registers.

Numba does not vectorize loops this short by itself. LLVM maps these operations to whatever
vector instructions the processor has. In memory, a value is one row of a C-contiguous array of
singles or doubles: `PART_BYTES` of real parts, then as many of imaginary parts.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model

PART_BYTES = 64

# By the bits of a number. An exchange of rows for one lane costs all lanes, and singles, which
# fill twice as many, need only stay near their paths.
_PIVOT_RATIOS = {32: 32.0, 64: 8.0}
_FUSE = ("contract",)  # allows fused multiply-adds, and no other liberty
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, real: Any) -> None:
        super().__init__(name=f"rmeptk.Lanes({real})")
        self.real = real


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        number = manager.lookup(kind.real).get_value_type()
        part = ir.VectorType(number, 8 * PART_BYTES // kind.real.bitwidth)
        super().__init__(manager, kind, ir.LiteralStructType([part, part]))


register_model(_Lanes)(_Model)


def _operation(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Any]:
    """What Numba wants of an intrinsic, from a function of the builder and the arguments."""
    return signature, lambda _context, builder, _signature, arguments: emit(builder, *arguments)


def _pack(builder: Any, real: Any, imag: Any) -> Any:
    empty = ir.LiteralStructType([real.type, imag.type])(ir.Undefined)
    return builder.insert_value(builder.insert_value(empty, real, 0), imag, 1)


def _parts(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _everywhere(builder: Any, number: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.count)(None))


def _fused(builder: Any, total: Any, left: Any, right: Any, negated: bool = False) -> Any:
    combine = builder.fsub if negated else builder.fadd
    return combine(total, builder.fmul(left, right, flags=_FUSE), flags=_FUSE)


def _square(builder: Any, value: Any) -> Any:
    real, imag = _parts(builder, value)
    return _fused(builder, builder.fmul(real, real), imag, imag)


def _addresses(context: Any, builder: Any, array: Any, arguments: Any) -> list[Any]:
    data = context.make_array(array)(context, builder, arguments[0]).data
    pair = context.get_value_type(_Lanes(array.dtype))
    row = builder.gep(builder.bitcast(data, pair.as_pointer()), [arguments[1]])
    return [builder.gep(row, [_INDEX(0), _INDEX(part)]) for part in (0, 1)]


def _load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, array, arguments)
        return _pack(builder, *(builder.load(address, align=4) for address in addresses))

    return _Lanes(array.dtype)(array, types.intp), generate


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, array, arguments)
        for part, address in zip(_parts(builder, arguments[2]), addresses, strict=True):
            builder.store(part, address, align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, value), generate


def _spread(_: Any, like: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(_Lanes(like.dtype)).elements[0]
        parts = (
            context.cast(builder, part, number.underlying_float, like.dtype)
            for part in _parts(builder, arguments[1])
        )
        return _pack(builder, *(_everywhere(builder, part, vector) for part in parts))

    return _Lanes(like.dtype)(like, number), generate


def _conjugate(_: Any, value: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        real, imag = _parts(builder, value)
        return _pack(builder, real, builder.fneg(imag))

    return _operation(value(value), emit)


def _reciprocal(_: Any, value: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        (real, imag), square = _parts(builder, value), _square(builder, value)
        return _pack(builder, builder.fdiv(real, square), builder.fdiv(builder.fneg(imag), square))

    return _operation(value(value), emit)


def _product(_: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        (a, b), (c, d) = _parts(builder, left), _parts(builder, right)
        real = _fused(builder, builder.fmul(a, c), b, d, negated=True)
        return _pack(builder, real, _fused(builder, builder.fmul(a, d), b, c))

    return _operation(left(left, right), emit)


def _add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, *values: Any) -> Any:
        (real, imag), (a, b), (c, d) = (_parts(builder, value) for value in values)
        real = _fused(builder, _fused(builder, real, a, c), b, d, negated=True)
        return _pack(builder, real, _fused(builder, _fused(builder, imag, a, d), b, c))

    return _operation(total(total, left, right), emit)


def _add_multiple(_: Any, total: Any, number: Any, value: Any) -> Any:
    def emit(builder: Any, total: Any, number: Any, value: Any) -> Any:
        factor = _everywhere(builder, number, total.type.elements[0])
        pairs = zip(_parts(builder, total), _parts(builder, value), strict=True)
        return _pack(builder, *(_fused(builder, old, factor, part) for old, part in pairs))

    return _operation(total(total, total.real, value), emit)


def _larger(_: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, *values: Any) -> Any:
        first, second = (_square(builder, value) for value in values)
        ratio = second.type(_PIVOT_RATIOS[left.real.bitwidth] ** 2)
        lanes = builder.fcmp_ordered(">", first, builder.fmul(second, ratio))
        return builder.zext(builder.bitcast(lanes, ir.IntType(first.type.count)), _INDEX)

    return _operation(types.int32(left, right), emit)


def _choose(_: Any, mask: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, mask: Any, left: Any, right: Any) -> Any:
        count = left.type.elements[0].count
        bits = builder.trunc(mask, ir.IntType(count))
        lanes = builder.bitcast(bits, ir.VectorType(ir.IntType(1), count))
        pairs = zip(_parts(builder, left), _parts(builder, right), strict=True)
        return _pack(builder, *(builder.select(lanes, *pair) for pair in pairs))

    return _operation(left(types.int32, left, right), emit)


#: ``load(array, row)`` and ``store(array, row, value)``; no bounds are checked.
load, store = intrinsic(_load), intrinsic(_store)
#: ``spread(array, number)`` is that complex number in every lane, in the array's precision.
spread = intrinsic(_spread)
conjugate, reciprocal, product = intrinsic(_conjugate), intrinsic(_reciprocal), intrinsic(_product)
#: ``add_product(total, left, right)`` is total + left·right, in four fused instructions.
add_product = intrinsic(_add_product)
#: ``add_multiple(total, number, value)`` is the same for one real number, in two.
add_multiple = intrinsic(_add_multiple)
#: ``larger(left, right)`` is the bit mask of the lanes in which left is a far better pivot.
larger = intrinsic(_larger)
#: ``choose(mask, left, right)`` has left in the lanes of the mask, and right in the others.
choose = intrinsic(_choose)
