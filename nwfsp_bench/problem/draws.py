"""A small random number generator for kernels. Its whole state is an array, which each draw advances."""

import numpy as np

from nwfsp_bench.jit.kernel import kernel, leaf
from nwfsp_bench.problem.seeds import derive_seed
from nwfsp_bench.problem.times import Ints


def random_state(seed: int) -> Ints:
    """The state that `below`, `random_real` and `shuffled` advance."""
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
def random_real(random: Ints) -> float:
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
