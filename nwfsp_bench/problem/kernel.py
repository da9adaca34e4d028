"""What every compiled function shares: the decorator and a small random number generator."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros as _trailing_zeros

from nwfsp_bench.problem.compiler_switch import refuse_uncompiled
from nwfsp_bench.problem.kernel_cache import kernel_cache
from nwfsp_bench.problem.seeds import derive_seed
from nwfsp_bench.problem.times import Ints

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


def random_state(seed: int) -> Ints:
    """The state that `below`, `unit` and `shuffled` advance."""
    return np.array([derive_seed(seed, bits=64)], dtype=np.uint64)


@leaf
def _word(random: Ints) -> int:
    """32 bits of SplitMix64 (Steele, Lea and Flood, 2014)."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z >> np.uint64(32))  # type: ignore[return-value]


@leaf
def below(random: Ints, limit: int) -> int:
    """A draw from 0..limit-1."""
    return (_word(random) * limit) >> 32


@leaf
def unit(random: Ints) -> float:
    """A draw from the open interval (0, 1)."""
    return (_word(random) + 0.5) / 2**32


@kernel
def shuffled(random: Ints, size: int) -> Ints:
    """A random permutation of 0..size-1."""
    items = np.empty(size, np.int64)
    for index in range(size):
        other = below(random, index + 1)
        items[index] = items[other]
        items[other] = index
    return items
