"""The NEH heuristic (Nawaz, Enscore and Ham, 1983)."""

import numpy as np

from nwfsp_bench.problem.kernel import kernel
from nwfsp_bench.problem.segments import best_insertion, fill_tables, insert_job, new_tables, path_of
from nwfsp_bench.problem.times import Ints


def neh(costs: Ints, release: Ints) -> Ints:
    """Insert the jobs, longest first, each at its best position; ties: lowest job, then earliest position. O(n^2)."""
    path = path_of(np.empty(0, np.int64), len(release) - 1)
    insert_all(costs, release, path, new_tables(path), np.argsort(-costs[:-1, -1], kind="stable"))
    return path[1:-1]


@kernel
def insert_all(costs: Ints, release: Ints, path: Ints, tables: Ints, missing: Ints) -> int:
    """Complete `path` with the jobs of `missing` in turn and return its makespan."""
    count = len(release) - 1 - len(missing)
    makespan = 0
    for job in missing:
        fill_tables(costs, release, path, count, tables)
        makespan, position = best_insertion(costs, release, path, count, tables, job)
        insert_job(path, count, position, job)
        count += 1
    return makespan
