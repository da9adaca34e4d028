"""What every compiled function shares: the decorators, and a number that stands for infinity."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.cpython.unsafe.numbers import trailing_zeros as _trailing_zeros

from nwfsp_bench.jit.cache import kernel_cache
from nwfsp_bench.jit.switch import refuse_uncompiled

F = TypeVar("F", bound=Callable[..., object])

INFINITY = 2**62
trailing_zeros: Any = _trailing_zeros


def kernel(function: F, **options: Any) -> F:
    """Compile on first use and keep the result on disk."""
    if vars(numba.config)["DISABLE_JIT"]:
        return cast(F, refuse_uncompiled)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = kernel_cache(function)
    return cast(F, compiled)


def leaf(function: F) -> F:
    """A kernel that neither makes nor returns arrays. It skips reference counting, which dominates small helpers."""
    return kernel(function, _nrt=False)


def inlined(function: F) -> F:
    """A leaf that becomes part of its callers, so that vectors stay in registers."""
    return kernel(function, _nrt=False, forceinline=True)
