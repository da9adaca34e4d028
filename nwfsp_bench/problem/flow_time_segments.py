"""Segment arithmetic for the total flow time: the exact price of a move, in O(1) where no job has to wait.

The tables kept for a path hold, by position:

    START    when the job starts
    OFFSET   the sum of the delays up to here
    FLOOR    the largest `release - OFFSET` from here on; at position 0, the total flow time less the sum of the starts
    STARTS, OFFSETS   the sums of those two up to here

A job that starts at t makes no later one wait if `t - OFFSET >= FLOOR`.
"""

from nwfsp_bench.jit.kernel import INFINITY, leaf
from nwfsp_bench.problem.times import Ints

START, OFFSET, FLOOR, STARTS, OFFSETS = range(5)


@leaf
def fill_flow_tables(costs: Ints, release: Ints, path: Ints, count: int, tables: Ints) -> int:
    """Fill the tables for a path of `count` jobs and return its value. O(n)."""
    start = offset = starts = offsets = own = 0
    for position in range(1, count + 1):
        delay = costs[path[position - 1], path[position]]
        start, offset = max(start + delay, release[path[position]]), offset + delay
        starts, offsets = starts + start, offsets + offset
        own += costs[path[position], len(release) - 1] - release[path[position]]
        tables[START, position], tables[OFFSET, position] = start, offset
        tables[STARTS, position], tables[OFFSETS, position] = starts, offsets
    floor = -INFINITY
    for position in range(count, 0, -1):
        floor = tables[FLOOR, position] = max(floor, release[path[position]] - tables[OFFSET, position])
    tables[FLOOR, 0] = own
    return starts + own


@leaf
def _through(release: Ints, path: Ints, tables: Ints, first: int, last: int, arrival: int) -> tuple[int, int]:
    """The sum of the starts of the run `path[first..last]` when it is entered at `arrival`, and the last of them.

    It is walked only until nothing can wait any more, or a job starts when it does now.
    """
    total, shift = 0, arrival - tables[OFFSET, first]
    for position in range(first, last + 1):
        shift = max(shift, release[path[position]] - tables[OFFSET, position])
        if shift >= tables[FLOOR, position]:
            total += shift * (last + 1 - position) + tables[OFFSETS, last] - tables[OFFSETS, position - 1]
            break
        if shift + tables[OFFSET, position] == tables[START, position]:
            return total + tables[STARTS, last] - tables[STARTS, position - 1], tables[START, last]
        total += shift + tables[OFFSET, position]
    return total, shift + tables[OFFSET, last]


@leaf
def best_flow_insertion(costs: Ints, release: Ints, path: Ints, count: int, tables: Ints, job: int) -> tuple[int, int]:
    """The least value with `job` added, and the earliest position that gives it."""
    best, best_position = INFINITY, 1
    for position in range(1, count + 2):
        start = max(tables[START, position - 1] + costs[path[position - 1], job], release[job])
        value = tables[STARTS, position - 1] + start
        if position <= count and value < best:
            value += _through(release, path, tables, position, count, start + costs[job, path[position]])[0]
        if value < best:
            best, best_position = value, position
    return best + tables[FLOOR, 0] + costs[job, len(release) - 1] - release[job], best_position


@leaf
def price_flow_exchange(costs: Ints, release: Ints, path: Ints, tables: Ints, a: int, b: int, c: int, d: int) -> int:
    """The value after `exchange(path, a, b, c, d)`."""
    total, time = _through(release, path, tables, c, d - 1, tables[START, a - 1] + costs[path[a - 1], path[c]])
    last = path[d - 1]
    if b < c:
        part, time = _through(release, path, tables, b, c - 1, time + costs[last, path[b]])
        total, last = total + part, path[c - 1]
    part, time = _through(release, path, tables, a, b - 1, time + costs[last, path[a]])
    if d < len(path) - 1:
        part += _through(release, path, tables, d, len(path) - 2, time + costs[path[b - 1], path[d]])[0]
    return tables[FLOOR, 0] + tables[STARTS, a - 1] + total + part
