"""The nearest-neighbour heuristic (thesis, 2.5.1)."""

import numpy as np

from nwfsp_bench.problem.kernel import INFINITY, kernel
from nwfsp_bench.problem.times import Ints


@kernel
def nearest(costs: Ints, release: Ints) -> Ints:
    """From the dummy, always take the job that can start first; ties go to the lowest job. O(n^2)."""
    jobs = len(release) - 1
    sequence = np.empty(jobs, np.int64)
    placed = np.zeros(jobs, np.int64)
    previous, now = jobs, 0
    for position in range(jobs):
        best, best_start = 0, INFINITY
        for job in range(jobs):
            start = max(now + costs[previous, job], release[job])
            if not placed[job] and start < best_start:
                best, best_start = job, start
        sequence[position] = best
        placed[best] = 1
        previous, now = best, best_start
    return sequence
