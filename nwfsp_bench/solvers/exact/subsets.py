"""Dynamic programming over sets of jobs, for very small shops."""

import numpy as np

from nwfsp_bench.problem.kernel import INFINITY, kernel
from nwfsp_bench.problem.times import Ints

MAX_SUBSET_JOBS = 13


@kernel
def best_by_subsets(costs: Ints, release: Ints) -> Ints:
    """An optimal sequence, from the earliest start of each last job of each set. O(2^n n^2)."""
    jobs = len(release) - 1
    start = np.full((1 << jobs, jobs), INFINITY, np.int64)
    previous = np.zeros((1 << jobs, jobs), np.int64)
    for job in range(jobs):
        start[1 << job, job] = release[job]
    for done in range(1, 1 << jobs):
        for last in range(jobs):
            if start[done, last] == INFINITY:
                continue
            for job in range(jobs):
                time = max(start[done, last] + costs[last, job], release[job])
                if not done >> job & 1 and time < start[done | 1 << job, job]:
                    start[done | 1 << job, job], previous[done | 1 << job, job] = time, last
    done, last = (1 << jobs) - 1, 0
    for job in range(jobs):
        if start[done, job] + costs[job, jobs] < start[done, last] + costs[last, jobs]:
            last = job
    sequence = np.empty(jobs, np.int64)
    for position in range(jobs - 1, -1, -1):
        sequence[position] = last
        done, last = done ^ 1 << last, previous[done, last]
    return sequence
