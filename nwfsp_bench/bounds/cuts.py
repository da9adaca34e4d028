"""Separation of subtour constraints."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.times import Floats, Ints

_UNIT = 10**6  # scipy's max-flow needs integers
_TOLERANCE = 1e-4


def violated_subtours(size: int, tails: Ints, heads: Ints, flow: Floats, clock: Clock) -> list[Ints]:
    """Sets of cities, as masks, that a fractional assignment leaves less than once. Empty only if there are none."""
    used = flow > 1e-7
    tails, heads, flow = tails[used], heads[used], flow[used]
    count, component = _components(size, tails, heads)
    if count > 1:
        return [component == label for label in range(count)]

    # An arc at 1 can be contracted: some most violated set has both its ends or neither.
    whole = flow > 1 - 1e-7
    count, group = _components(size, tails[whole], heads[whole])
    between = group[tails] != group[heads]
    capacity = np.round(flow[between] * _UNIT).astype(np.int32)
    network = csr_array((capacity, (group[tails[between]], group[heads[between]])), shape=(count, count))
    subtours = []
    separated = np.zeros(count, bool)
    for sink in range(1, count):
        if separated[sink] or clock.expired():
            continue
        result = maximum_flow(network, 0, sink)
        if result.flow_value < _UNIT * (1 - _TOLERANCE):
            inside = np.zeros(count, bool)
            inside[breadth_first_order((network - result.flow).T > 0, sink, return_predecessors=False)] = True
            separated |= inside
            subtours.append(inside[group])
    return subtours


def _components(size: int, tails: Ints, heads: Ints) -> tuple[int, Ints]:
    return connected_components(csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size)), directed=False)
