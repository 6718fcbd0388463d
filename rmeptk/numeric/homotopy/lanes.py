"""A Numba type for eight complex numbers, one of each of eight paths, in vector registers.

Numba does not vectorize loops this short by itself. LLVM maps these operations to whatever
vector instructions the processor has. In memory, a value is one row of a C-contiguous array
with 16 columns: the real parts, then the imaginary parts.
"""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 8

_PART = ir.VectorType(ir.DoubleType(), WIDTH)
_PAIR = ir.LiteralStructType([_PART, _PART])
_FUSE = ("contract",)  # allows fused multiply-adds, and no other liberty


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="rmeptk.Lanes")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _PAIR)


register_model(_Lanes)(_Model)
_LANES = _Lanes()


def _pack(builder: Any, real: Any, imag: Any) -> Any:
    return builder.insert_value(builder.insert_value(_PAIR(ir.Undefined), real, 0), imag, 1)


def _parts(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = builder.gep(builder.bitcast(data, _PAIR.as_pointer()), [arguments[1]])
    index = ir.IntType(32)
    return [builder.gep(row, [index(0), index(part)]) for part in (0, 1)]


def _load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        return _pack(builder, *(builder.load(address, align=8) for address in addresses))

    return _LANES(array, types.intp), generate


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        for part, address in zip(_parts(builder, arguments[2]), addresses, strict=True):
            builder.store(part, address, align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), generate


def _spread(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index, empty = ir.IntType(32), _PART(ir.Undefined)
        first = ir.VectorType(index, WIDTH)([0] * WIDTH)
        parts = [builder.insert_element(empty, p, index(0)) for p in _parts(builder, arguments[0])]
        return _pack(builder, *(builder.shuffle_vector(part, empty, first) for part in parts))

    return _LANES(types.complex128), generate


def _conjugate(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real, imag = _parts(builder, arguments[0])
        return _pack(builder, real, builder.fneg(imag))

    return _LANES(_LANES), generate


def _reciprocal(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real, imag = _parts(builder, arguments[0])
        square = builder.fadd(builder.fmul(real, real), builder.fmul(imag, imag))
        return _pack(builder, builder.fdiv(real, square), builder.fdiv(builder.fneg(imag), square))

    return _LANES(_LANES), generate


def _add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (real, imag), (a, b), (c, d) = (_parts(builder, value) for value in arguments)
        real = builder.fadd(real, builder.fmul(a, c, flags=_FUSE), flags=_FUSE)
        real = builder.fsub(real, builder.fmul(b, d, flags=_FUSE), flags=_FUSE)
        imag = builder.fadd(imag, builder.fmul(a, d, flags=_FUSE), flags=_FUSE)
        imag = builder.fadd(imag, builder.fmul(b, c, flags=_FUSE), flags=_FUSE)
        return _pack(builder, real, imag)

    return _LANES(_LANES, _LANES, _LANES), generate


#: ``load(array, row)`` and ``store(array, row, value)``; no bounds are checked.
load, store = intrinsic(_load), intrinsic(_store)
#: ``spread(number)`` is that number in every lane.
spread = intrinsic(_spread)
conjugate, reciprocal = intrinsic(_conjugate), intrinsic(_reciprocal)
#: ``add_product(total, left, right)`` is total + left·right, in four fused instructions.
add_product = intrinsic(_add_product)
