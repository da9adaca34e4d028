"""Validation of arrays of times."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.problem.limits import MAX_TIME

Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]


def as_times(values: Any, shape: tuple[int, ...], label: str, dtype: type = np.int64) -> Ints:
    """`values` as a read-only array of that shape, or a DataError naming the first bad cell.

    A read-only array of the right type that owns its memory is adopted; anything else is copied.
    """
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.shape != shape:
            raise DataError(f"{label} has shape {array.shape}; expected {shape}")
        if array.dtype.kind in "iu" and array.min() >= 0 and array.max() <= MAX_TIME:
            adopt = array.dtype == dtype and array.flags.owndata and not array.flags.writeable
            return frozen(array if adopt else np.array(array, dtype=dtype, order="C"))
        values = array.tolist()
    _check_nested(values, shape, label)
    return frozen(np.array(values, dtype=dtype))


def frozen(array: Ints) -> Ints:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def length(values: Any, label: str) -> int:
    """The number of rows in a list or array."""
    if isinstance(values, list | tuple) or getattr(values, "ndim", 0) > 0:
        return len(values)
    raise DataError(f"{label} is {'missing' if values is None else shown(values)}; expected a list")


def _check_nested(values: Any, shape: tuple[int, ...], label: str) -> None:
    if length(values, label) != shape[0]:
        raise DataError(f"{label} has {len(values)} entries; expected {shape[0]}")
    if len(shape) > 1:
        for index, row in enumerate(values):
            _check_nested(row, shape[1:], f"{label}[{index}]")
    elif set(map(type, values)) != {int} or min(values) < 0 or max(values) > MAX_TIME:
        for index, value in enumerate(values):
            if fault := time_fault(value):
                raise DataError(f"{label}[{index}] {fault}")


def time_fault(value: Any) -> str | None:
    """Why `value` is no time, as the end of a sentence; None if it is one."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "is missing"
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        return f"is {shown(value)}, not a number"
    if value < 0:
        return f"is negative ({shown(value)})"
    if value > MAX_TIME:
        return f"is above the limit of {MAX_TIME:,}"
    if value != int(value):
        return f"is fractional ({value}); times are whole numbers"
    return None
