"""Separation of subtour constraints."""

import numpy as np

from nwfsp_bench.jit.kernel import kernel, leaf
from nwfsp_bench.problem.times import Floats, Ints

_TOLERANCE = 1e-4
_MOST_CUTS = 200  # from one solution; more would slow the LP by more than they save in rounds


def violated_subtours(size: int, tails: Ints, heads: Ints, flow: Floats) -> Ints:
    """Sets of cities, a mask to a row, that a fractional assignment leaves less than once. None only if none exist."""
    used = flow > 1e-7
    found = np.zeros((_MOST_CUTS, size), np.bool_)
    return found[: _separate(tails[used], heads[used], flow[used], found)]


@kernel
def _separate(tails: Ints, heads: Ints, flow: Floats, found: Ints) -> int:
    """As much flow enters a set as leaves it, so these are the cuts below 2 of an undirected graph.

    Separate components are reported as they are. Otherwise arcs at 1 are contracted, since some most violated set has
    both their ends or neither, and Stoer and Wagner's algorithm runs on the rest.
    """
    size = found.shape[1]
    group = np.empty(size, np.int64)
    count = _components(tails, heads, flow, 0.0, group)
    if count > 1:
        for city in range(size):
            if group[city] < len(found):
                found[group[city], city] = True
        return min(count, len(found))
    count = _components(tails, heads, flow, 1 - 1e-7, group)
    weights = np.zeros((count, count))
    for arc in range(len(flow)):
        a, b = group[tails[arc]], group[heads[arc]]
        if a != b:
            weights[a, b] += flow[arc]
            weights[b, a] += flow[arc]
    attached, cuts, kept = np.empty(count), 0, 0
    while count > 2 and cuts < len(found):
        gone = _heaviest(weights, kept, count)
        if weights[kept, gone] < 1 - 1e-7:  # a heavier edge can be contracted at once (Padberg and Rinaldi)
            kept, gone = _last_two(weights, attached, count)
        kept = _contract(weights, group, kept, gone, count)
        count -= 1
        degree = 0.0
        for other in range(count):
            degree += weights[kept, other]
        if degree < 2 - 2 * _TOLERANCE:
            for city in range(size):
                found[cuts, city] = group[city] == kept
            cuts += 1
    return cuts


@leaf
def _components(tails: Ints, heads: Ints, flow: Floats, least: float, group: Ints) -> int:
    """Number the components of the arcs with more flow than `least`, and return their count."""
    for city in range(len(group)):
        group[city] = city
    for arc in range(len(flow)):
        a, b = tails[arc], heads[arc]
        while flow[arc] > least and group[a] != group[b]:  # Rem's algorithm; a parent is never above its child
            if group[a] < group[b]:
                a, b = b, a
            parent = group[a]
            group[a] = group[b]
            a = parent
    count = 0
    for city in range(len(group)):
        if group[city] == city:
            group[city] = count
            count += 1
        else:
            group[city] = group[group[city]]
    return count


@leaf
def _heaviest(weights: Floats, node: int, count: int) -> int:
    best = 0
    for other in range(count):
        if weights[node, other] > weights[node, best]:
            best = other
    return best


@leaf
def _last_two(weights: Floats, attached: Floats, count: int) -> tuple[int, int]:
    """The end of an order in which each node is the one most attached to those before it."""
    for node in range(count):
        attached[node] = 0.0
    before = last = 0
    for _ in range(count - 1):
        attached[last], best = -np.inf, last
        for node in range(count):
            attached[node] += weights[last, node]
            if attached[node] > attached[best]:
                best = node
        before, last = last, best
    return before, last


@leaf
def _contract(weights: Floats, group: Ints, kept: int, gone: int, count: int) -> int:
    """Merge two nodes and move the last one into the gap. Returns the merged node."""
    kept, gone, last = min(kept, gone), max(kept, gone), count - 1
    for node in range(count):
        weights[kept, node] = weights[node, kept] = weights[kept, node] + weights[gone, node]
    weights[kept, kept] = 0.0
    for node in range(last):
        weights[gone, node] = weights[node, gone] = weights[last, node]
    weights[gone, gone] = 0.0
    for city in range(len(group)):
        group[city] = kept if group[city] == gone else gone if group[city] == last else group[city]
    return kept
