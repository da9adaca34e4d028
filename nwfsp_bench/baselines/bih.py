"""The Best Insertion Heuristic of Bianco, Dell'Olmo and Giordani (thesis, 4.1.2)."""

import numpy as np

from nwfsp_bench.problem.kernel import INFINITY, kernel
from nwfsp_bench.problem.segments import best_insertion, fill_tables, insert_job, new_tables, path_of
from nwfsp_bench.problem.times import Ints


@kernel
def bih(costs: Ints, release: Ints) -> Ints:
    """Insert the (job, position) with the least partial makespan; ties: lowest job, then earliest position. O(n^3)."""
    jobs = len(release) - 1
    path = path_of(np.empty(0, np.int64), jobs)
    tables = new_tables(path)
    placed = np.zeros(jobs, np.int64)
    for count in range(jobs):
        fill_tables(costs, release, path, count, tables)
        best, best_job, best_position = INFINITY, 0, 1
        for job in range(jobs):
            if not placed[job]:
                makespan, position = best_insertion(costs, release, path, count, tables, job)
                if makespan < best:
                    best, best_job, best_position = makespan, job, position
        insert_job(path, count, best_position, best_job)
        placed[best_job] = 1
    return path[1:-1]
