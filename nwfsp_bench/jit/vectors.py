"""Sixteen int32s as one value inside a kernel. LLVM maps it to the processor's vector registers, whatever their size.

Plain loops over arrays would vectorise too, but keep their running minima in memory.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _operation(result: Any, emit: Callable[..., Any]) -> Any:
    """A function of up to four values for kernels. A plain integer among them stands for itself in every lane."""

    def spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, _Lanes):
            return value
        first = builder.insert_element(_VECTOR(ir.Undefined), context.cast(builder, value, kind, types.int32), _INT(0))
        return builder.shuffle_vector(first, first, _VECTOR([0] * LANES))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(spread(context, builder, *one) for one in zip(signature.args, values, strict=True)))

    typers: list[Any] = [
        lambda _, a: (result(a), generate),
        lambda _, a, b: (result(a, b), generate),
        None,
        lambda _, a, b, c, d: (result(a, b, c, d), generate),
    ]
    return intrinsic(typers[emit.__code__.co_argcount - 2])


def _any(builder: Any, flags: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(LANES)(0))


def _smallest(builder: Any, values: Any) -> Any:
    name = f"llvm.vector.reduce.smin.v{LANES}i32"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, ir.FunctionType(_INT, [_VECTOR]), name), [values]
    )


every = _operation(_Lanes(), lambda _, a: a)
counting = _operation(_Lanes(), lambda builder, a: builder.add(a, _VECTOR(list(range(LANES)))))  # a, a + 1, ...
lower = _operation(_Lanes(), lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
higher = _operation(_Lanes(), lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
if_equal = _operation(_Lanes(), lambda builder, a, b, c, d: builder.select(builder.icmp_signed("==", a, b), c, d))
if_below = _operation(_Lanes(), lambda builder, a, b, c, d: builder.select(builder.icmp_signed("<", a, b), c, d))
any_equal = _operation(types.boolean, lambda builder, a, b: _any(builder, builder.icmp_signed("==", a, b)))
any_differs = _operation(types.boolean, lambda builder, a, b: _any(builder, builder.icmp_signed("!=", a, b)))
smallest = _operation(types.int32, _smallest)


def _define(symbol: Any, instruction: str) -> None:
    operation = _operation(_Lanes(), lambda builder, a, b: getattr(builder, instruction)(a, b))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if isinstance(a, _Lanes) else None)


for _name in ("add", "sub", "mul", "and_", "or_"):
    _define(getattr(operator, _name), _name)
_define(operator.rshift, "ashr")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the lanes from `array[row, column]` on, in a C-ordered int32 matrix."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row, column = (context.cast(builder, values[at], signature.args[at], types.intp) for at in (1, 2))
    rows, columns = cgutils.unpack_tuple(builder, array.shape)
    if vars(config)["BOUNDSCHECK"]:
        for index, size in ((row, rows), (column, builder.sub(columns, columns.type(LANES - 1)))):
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, size)):
                context.call_conv.return_user_exc(builder, IndexError, ("lanes are out of bounds",))
    cell = builder.gep(array.data, [builder.add(builder.mul(row, columns), column)])
    return builder.bitcast(cell, _VECTOR.as_pointer())


def _is_matrix(array: Any) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (types.int32, 2, "C")


def _load(_: Any, array: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_Lanes()(array, row, column), generate) if _is_matrix(array) else None


def _store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, signature, values), align=4)

    return (types.void(array, row, column, lanes), generate) if _is_matrix(array) else None


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
