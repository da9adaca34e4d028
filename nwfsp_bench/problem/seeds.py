"""Random numbers that are the same on every platform and numpy release."""

import hashlib
import math

import numpy as np

from nwfsp_bench.problem.times import Ints


def derive_seed(seed: int, *names: object, bits: int = 53) -> int:
    """The top `bits` bits of SHA-256 of `seed/name/...`. The default fits a JSON number in every language."""
    digest = hashlib.sha256("/".join(map(str, (seed, *names))).encode(errors="replace")).digest()
    return int.from_bytes(digest[:8], "big") >> (64 - bits)


class Stream:
    """Draws from PCG64's raw output, the one stream that numpy promises never to change."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def integers(self, low: int, high: int | Ints, *shape: int) -> Ints:
        """`low + word mod (high - low + 1)`, one 64-bit word per cell in row order. Both ends are included."""
        words = self._bits.random_raw(math.prod(shape)).reshape(shape)
        return (words % np.asarray(high - low + 1, dtype=np.uint64)).astype(np.int64) + low

    def permutation(self, size: int) -> Ints:
        """0..size-1 in the order of one word each."""
        return np.argsort(self._bits.random_raw(size), kind="stable")
