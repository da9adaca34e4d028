"""The global random number generators that users' code draws from without being asked."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np


def seed_globals(seed: int) -> None:
    """Python's, numpy's and, where numba is in use, the two that compiled code has."""
    _seed(seed % 2**32)
    if "numba" in sys.modules:
        _compiled()(seed % 2**32)


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """As `seed_globals`, in the caller's own process: its streams go on afterwards as if untouched."""
    python, numpy = random.getstate(), np.random.get_state()
    try:
        seed_globals(seed)
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


def _seed(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


@cache
def _compiled() -> Callable[[int], None]:
    from nwfsp_bench.jit.kernel import kernel

    return kernel(_seed)
