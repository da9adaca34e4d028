"""Seeded ATSP matrices of any size, in integer arithmetic.

The four families follow those of Cirasella, Johnson, McGeoch and Zhang (2001), on a smaller grid.
"""

import math
from collections.abc import Callable

import numpy as np

from nwfsp_bench.problem.seeds import Stream, derive_seed
from nwfsp_bench.problem.times import Ints

_SIDE = 1000


def _random(stream: Stream, cities: int) -> Ints:
    """Independent distances."""
    return stream.integers(1, _SIDE, cities, cities)


def _closure(stream: Stream, cities: int) -> Ints:
    """Shortest paths through independent distances, drawn ten times as wide because the closure shrinks them."""
    matrix = stream.integers(1, 10 * _SIDE, cities, cities).astype(np.int32)
    for via in range(cities):
        np.minimum(matrix, matrix[:, via, None] + matrix[via], out=matrix)
    return matrix.astype(np.int64)


def _drilling(stream: Stream, cities: int) -> Ints:
    """Holes on a tilted table: going up costs double, going down nothing, and the two motors run in turn."""
    x, y = stream.integers(0, _SIDE, 2, cities)
    return np.abs(x - x[:, None]) + 2 * np.maximum(y - y[:, None], 0)


def _crane(stream: Stream, cities: int) -> Ints:
    """A stacker crane's empty run, rounded down, from one load's destination to the next load's source."""
    sources = stream.integers(0, _SIDE, cities, 2)
    reach = _SIDE // math.isqrt(cities)
    destinations = sources + stream.integers(-reach, reach, cities, 2)
    squares = sum((sources[:, axis] - destinations[:, axis, None]) ** 2 for axis in (0, 1))
    return np.sqrt(squares).astype(np.int64)  # exact: IEEE square roots are correctly rounded and the squares small


FAMILIES: dict[str, Callable[[Stream, int], Ints]] = {
    "random": _random,
    "closure": _closure,
    "drilling": _drilling,
    "crane": _crane,
}


def seeded_matrix(family: str, cities: int, seed: int) -> Ints:
    matrix = FAMILIES[family](Stream(derive_seed(seed, family, cities)), cities)
    np.fill_diagonal(matrix, 0)
    return matrix
