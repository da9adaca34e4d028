"""Crossovers that inherit arcs: SAX and DPX (2.4.1.1, 2.4.1.4). The ends of the inherited strings are critical."""

import numpy as np

from nwfsp_bench.jit.kernel import INFINITY, kernel, leaf
from nwfsp_bench.problem.draws import below, shuffled
from nwfsp_bench.problem.times import Ints


@kernel
def sax(costs: Ints, release: Ints, first: Ints, second: Ints, random: Ints) -> tuple[Ints, Ints]:
    """Grow strings from random cities along either parent's arcs, then join them by nearest neighbour."""
    parents = _successors(first, second)
    size = len(release)
    strings, taken = np.full(size, -1, np.int64), np.zeros(size, np.int64)
    for city in shuffled(random, size):
        while not taken[city]:
            taken[city] = 1
            side = below(random, 2)
            following = parents[1 - side if taken[parents[side, city]] else side, city]
            if not taken[following]:
                strings[city] = following
                city = following
    return _join(costs, release, strings, parents[:0])


@kernel
def dpx(costs: Ints, release: Ints, first: Ints, second: Ints, random: Ints) -> tuple[Ints, Ints]:
    """Keep the shared arcs and join the strings by nearest neighbour with arcs that neither parent has."""
    parents = _successors(first, second)
    strings = np.full(len(release), -1, np.int64)
    shared = 0
    for city in range(len(release)):
        if parents[0, city] == parents[1, city]:
            strings[city] = parents[0, city]
            shared += 1
    if shared == len(release):
        return first.copy(), np.zeros(len(first), np.int64)
    child, critical = _join(costs, release, strings, parents)
    return (child, critical) if len(child) else _join(costs, release, strings, parents[:0])


@kernel
def _successors(first: Ints, second: Ints) -> Ints:
    dummy = len(first)
    successors = np.empty((2, dummy + 1), np.int64)
    for side, sequence in enumerate((first, second)):
        previous = dummy
        for job in sequence:
            successors[side, previous] = job
            previous = job
        successors[side, previous] = dummy
    return successors


@kernel
def _join(costs: Ints, release: Ints, strings: Ints, forbidden: Ints) -> tuple[Ints, Ints]:
    """From the dummy on, append the string that can start first. No joint leads from i to any `forbidden[:, i]`.

    A dead end is undone and the next nearest string tried; the child is empty if every order has a forbidden joint.
    """
    dummy = len(release) - 1
    is_head = np.ones(dummy + 1, np.int64)
    for city in range(dummy + 1):
        if strings[city] >= 0:
            is_head[strings[city]] = 0
    critical = np.zeros(dummy + 1, np.int64)
    heads, count, closing = np.empty(dummy + 1, np.int64), 0, dummy
    for city in range(dummy + 1):
        critical[city] = is_head[city] or strings[city] < 0
        if is_head[city]:
            end = city
            while end != dummy and strings[end] >= 0:
                end = strings[end]
            if end == dummy:
                closing = city  # the dummy's own string closes the tour
            else:
                heads[count] = city
                count += 1

    # By depth: the last city so far, its start, and the rank (start, string) of the string tried after it.
    ends, times = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    tried_start, tried = np.full(count + 1, -1, np.int64), np.full(count + 1, -1, np.int64)
    used = np.zeros(count + 1, np.int64)
    ends[0], times[0] = _run(costs, release, strings, dummy, 0)
    depth = 0
    while depth < count or _is_forbidden(forbidden, ends[depth], closing):
        best, best_start = -1, INFINITY
        for index in range(count):
            start = max(times[depth] + costs[ends[depth], heads[index]], release[heads[index]])
            untried = start > tried_start[depth] or (start == tried_start[depth] and index > tried[depth])
            if untried and start < best_start and not used[index]:  # noqa: SIM102
                if not _is_forbidden(forbidden, ends[depth], heads[index]):
                    best, best_start = index, start
        if best >= 0:
            tried[depth], tried_start[depth], used[best] = best, best_start, 1
            depth += 1
            ends[depth], times[depth] = _run(costs, release, strings, heads[best], best_start)
            tried_start[depth] = -1
        elif depth == 0:
            return heads[:0].copy(), critical[:dummy].copy()
        else:
            depth -= 1
            used[tried[depth]] = 0

    successors = strings.copy()
    for depth in range(count + 1):
        successors[ends[depth]] = heads[tried[depth]] if depth < count else closing
    child, city = np.empty(dummy, np.int64), dummy
    for position in range(dummy):
        city = child[position] = successors[city]
    return child, critical[:dummy].copy()


@leaf
def _run(costs: Ints, release: Ints, strings: Ints, city: int, start: int) -> tuple[int, int]:
    """The last city of the string, and its start."""
    while strings[city] >= 0:
        start = max(start + costs[city, strings[city]], release[strings[city]])
        city = strings[city]
    return city, start


@leaf
def _is_forbidden(forbidden: Ints, tail: int, head: int) -> bool:
    return len(forbidden) > 0 and (forbidden[0, tail] == head or forbidden[1, tail] == head)
