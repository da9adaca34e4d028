"""The bound on the total flow time that takes one pass over the data."""

import numpy as np

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.jit.kernel import INFINITY
from nwfsp_bench.problem.flow_time import fixed_part
from nwfsp_bench.problem.reduction import Reduction


def shortest_first(problem: Reduction) -> Bound:
    """Each position starts after as many release dates, and after as many of the jobs' shortest delays. O(n^2)."""
    others = ~np.eye(problem.jobs, dtype=bool)
    shortest = np.sort(problem.costs[:-1, :-1].min(axis=1, where=others, initial=INFINITY))
    starts = np.maximum(np.sort(problem.release[:-1]) - problem.origin, np.append(0, shortest[:-1].cumsum()))
    return Bound(int(starts.sum()) + fixed_part(problem), "shortest-first", {"kind": "shortest-first"})
