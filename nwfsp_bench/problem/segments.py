"""Segment arithmetic: the exact price of a move without walking the sequence.

A *path* is a sequence with the dummy at both ends. A run of consecutive jobs acts on its arrival time as
`t -> max(t + length, earliest)`, and two such maps compose into a third. The tables kept for a path hold, by position:

    START   when the job starts (the map of the prefix, applied to 0); at the closing dummy, the makespan
    TAIL    the sum of the delays from here to the end
    FLOOR   the largest `release + TAIL` from here on

so arriving at a position at time t ends at `max(t + TAIL, FLOOR)`.
"""

import numpy as np

from nwfsp_bench.jit.kernel import kernel, leaf
from nwfsp_bench.problem.times import Ints

START, TAIL, FLOOR = 0, 1, 2


@kernel
def path_of(sequence: Ints, dummy: int) -> Ints:
    """A path with room for every job."""
    path = np.empty(dummy + 2, np.int64)
    for position in range(dummy + 2):
        path[position] = sequence[position - 1] if 1 <= position <= len(sequence) else dummy
    return path


@kernel
def new_tables(path: Ints) -> Ints:
    return np.zeros((3, len(path)), np.int64)


@leaf
def fill_tables(costs: Ints, release: Ints, path: Ints, count: int, tables: Ints) -> int:
    """Fill the tables for a path of `count` jobs and return its makespan. O(n)."""
    tail = floor = start = 0
    tables[TAIL, count + 1] = tables[FLOOR, count + 1] = 0
    for position in range(count, -1, -1):
        tail += costs[path[position], path[position + 1]]
        floor = max(floor, release[path[position]] + tail)
        tables[TAIL, position] = tail
        tables[FLOOR, position] = floor
    for position in range(1, count + 2):
        start = max(start + tables[TAIL, position - 1] - tables[TAIL, position], release[path[position]])
        tables[START, position] = start
    return floor


@leaf
def makespan_of(costs: Ints, release: Ints, sequence: Ints) -> int:
    previous, start = len(release) - 1, 0
    for job in sequence:
        start = max(start + costs[previous, job], release[job])
        previous = job
    return start + costs[previous, len(release) - 1]


@leaf
def best_insertion(costs: Ints, release: Ints, path: Ints, count: int, tables: Ints, job: int) -> tuple[int, int]:
    """The least makespan with `job` added, and the earliest position that gives it. O(1) per position."""
    best, best_position = -1, 1
    for position in range(1, count + 2):
        start = max(tables[START, position - 1] + costs[path[position - 1], job], release[job])
        makespan = max(start + costs[job, path[position]] + tables[TAIL, position], tables[FLOOR, position])
        if best < 0 or makespan < best:
            best, best_position = makespan, position
    return best, best_position


@leaf
def insert_job(path: Ints, count: int, position: int, job: int) -> None:
    for index in range(count + 1, position - 1, -1):
        path[index + 1] = path[index]
    path[position] = job


@leaf
def remove_job(path: Ints, count: int, position: int) -> int:
    job = path[position]
    for index in range(position, count + 1):
        path[index] = path[index + 1]
    return job


@leaf
def through(release: Ints, path: Ints, tables: Ints, first: int, last: int, arrival: int) -> int:
    """The start of `path[last]` when the run `path[first..last]` is entered at `arrival`.

    The run's `earliest` is read off the tables in O(1) if it holds the suffix's binding release date, or if even its
    present start times would not hold it up. Only the remaining runs are walked.
    """
    end = arrival + tables[TAIL, first] - tables[TAIL, last]
    if end >= tables[START, last] or end + tables[TAIL, last] >= tables[FLOOR, first]:
        return end
    if tables[FLOOR, first] > tables[FLOOR, last + 1]:
        return tables[FLOOR, first] - tables[TAIL, last]
    for position in range(first, last + 1):
        end = max(end, release[path[position]] + tables[TAIL, position] - tables[TAIL, last])
    return end


@leaf
def price_exchange(costs: Ints, release: Ints, path: Ints, tables: Ints, a: int, b: int, c: int, d: int) -> int:
    """The makespan after `exchange(path, a, b, c, d)`."""
    time = through(release, path, tables, c, d - 1, tables[START, a - 1] + costs[path[a - 1], path[c]])
    last = path[d - 1]
    if b < c:
        time = through(release, path, tables, b, c - 1, time + costs[last, path[b]])
        last = path[c - 1]
    time = through(release, path, tables, a, b - 1, time + costs[last, path[a]])
    return max(time + costs[path[b - 1], path[d]] + tables[TAIL, d], tables[FLOOR, d])


@leaf
def _reverse(items: Ints, first: int, stop: int) -> None:
    for step in range((stop - first) // 2):
        items[first + step], items[stop - 1 - step] = items[stop - 1 - step], items[first + step]


@leaf
def exchange(items: Ints, a: int, b: int, c: int, d: int) -> None:
    """Swap the runs `[a, b)` and `[c, d)`, where a < b <= c < d. With b = c this is the one 3-opt move of an ATSP."""
    _reverse(items, a, b)
    _reverse(items, b, c)
    _reverse(items, c, d)
    _reverse(items, a, d)


@leaf
def copy_into(target: Ints, source: Ints) -> None:
    """`target[:] = source`, which numba would take a second longer to compile."""
    for index in range(len(source)):
        target[index] = source[index]
