"""Crossovers that copy a segment of the first parent: PMX and OX (2.4.1.2, 2.4.1.3).

Every crossover returns the child and a 0/1 flag per job that marks its critical points (Table 1).
"""

import numpy as np

from nwfsp_bench.jit.kernel import kernel
from nwfsp_bench.problem.draws import below
from nwfsp_bench.problem.times import Ints


@kernel
def draw_segment(random: Ints, jobs: int) -> tuple[int, int]:
    """The first and last position of the segment."""
    one, other = below(random, jobs), below(random, jobs)
    return min(one, other), max(one, other)


@kernel
def pmx(costs: Ints, release: Ints, first: Ints, second: Ints, random: Ints) -> tuple[Ints, Ints]:
    """Swap the first parent's segment into the second. The jobs that were swapped are critical."""
    low, high = draw_segment(random, len(first))
    child, critical, place = second.copy(), np.zeros(len(first), np.int64), np.empty(len(first), np.int64)
    for position in range(len(first)):
        place[child[position]] = position
    for position in range(low, high + 1):
        wanted, displaced = first[position], child[position]
        if wanted != displaced:
            child[position], child[place[wanted]] = wanted, displaced
            place[displaced], place[wanted] = place[wanted], position
            critical[wanted] = critical[displaced] = 1
    return child, critical


@kernel
def ox(costs: Ints, release: Ints, first: Ints, second: Ints, random: Ints) -> tuple[Ints, Ints]:
    """Fill in after the segment, and round, in the second parent's order.

    The segment's ends are critical, as are its jobs that the second parent has elsewhere.
    """
    jobs = len(first)
    low, high = draw_segment(random, jobs)
    child, critical, copied = first.copy(), np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    for position in range(low, high + 1):
        copied[first[position]] = critical[first[position]] = 1
    for position in range(low, high + 1):
        critical[second[position]] = 0
    critical[first[low]] = critical[first[high]] = 1
    position = high
    for step in range(1, jobs + 1):
        job = second[(high + step) % jobs]
        if not copied[job]:
            position = (position + 1) % jobs
            child[position] = job
    return child, critical
