"""How far a cooling has come, from 0 (hot) to 1 (cold), at each of its calls."""

from collections.abc import Iterator

import numpy as np

from nwfsp_bench.problem.clock import Clock

ITERATIONS_PER_CALL = 4


def steps(iterations: int) -> list[float]:
    """A schedule that takes that many iterations."""
    return np.linspace(0, 1, max(2, iterations // ITERATIONS_PER_CALL)).tolist()


def until(clock: Clock, end: float) -> Iterator[float]:
    """A schedule that lasts until the share `end` of the budget is used."""
    start = clock.used()
    while (used := clock.used()) < end:
        yield (used - start) / (end - start)
