"""Recursive Guided Insertion, over all positions or beside the nearest jobs (2.4.2.2, 2.4.2.3)."""

import numpy as np

from nwfsp_bench.jit.kernel import INFINITY, kernel
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.memetic.tour import Tour, cuts_for, distance, new_tour, pop, push, try_exchange

_NEIGHBOURS = 5


@kernel
def rgi(costs: Ints, release: Ints, sequence: Ints, critical: Ints, random: Ints) -> Ints:
    """Move each critical job to the position that `d` favours most. O(n) per job."""
    return _guided_insertion(costs, release, new_tour(costs, release, sequence, critical), random, 0)


@kernel
def rgi_nn(costs: Ints, release: Ints, sequence: Ints, critical: Ints, random: Ints) -> Ints:
    """The same, but only before one of its five nearest successors or after one of its five nearest predecessors."""
    return _guided_insertion(costs, release, new_tour(costs, release, sequence, critical), random, _NEIGHBOURS)


@kernel
def _guided_insertion(costs: Ints, release: Ints, tour: Tour, random: Ints, neighbours: int) -> Ints:
    jobs, path, tables = len(release) - 1, tour.path, tour.tables
    everywhere: Ints = np.arange(1, jobs + 2)
    while tour.pending[0]:
        i = tour.place[pop(tour, random)]
        if i == 0:
            continue
        saved = (
            distance(costs, release, path, tables, i - 1, i)
            + distance(costs, release, path, tables, i, i + 1)
            - distance(costs, release, path, tables, i - 1, i + 1)
        )
        best, target = saved, 0
        for n in _near_positions(costs, release, tour, path[i], neighbours) if neighbours else everywhere:
            added = (
                distance(costs, release, path, tables, n - 1, i)
                + distance(costs, release, path, tables, i, n)
                - distance(costs, release, path, tables, n - 1, n)
            )
            if added < best and n != i and n != i + 1:
                best, target = added, n
        before, after = path[i - 1], path[i + 1]
        if target and try_exchange(costs, release, tour, *cuts_for(i, i + 1, target)):
            push(tour, before)
            push(tour, after)
    return path[1:-1].copy()


@kernel
def _near_positions(costs: Ints, release: Ints, tour: Tour, job: int, neighbours: int) -> Ints:
    """The thesis's lists are fixed before any start is known, so they rank by `max(c, r[head] - r[tail])`."""
    size = len(release)
    count = min(neighbours, size - 1)
    positions = np.empty(2 * count, np.int64)
    distances = np.empty(size, np.int64)
    for after in range(2):
        for other in range(size):
            tail, head = (other, job) if after else (job, other)
            distances[other] = INFINITY if other == job else max(costs[tail, head], release[head] - release[tail])
        for rank in range(count):
            other = int(distances.argmin())
            distances[other] = INFINITY
            positions[after * count + rank] = tour.place[other] + after or size
    return positions
