"""A population of tours, bred by edge assembly until it stops improving."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from nwfsp_bench.problem.kernel import below, kernel, shuffled
from nwfsp_bench.problem.segments import makespan_of
from nwfsp_bench.problem.times import Floats, Ints
from nwfsp_bench.solvers.hybrid.assembly import improve, patch, sequence_of
from nwfsp_bench.solvers.hybrid.context import Context

_PATIENCE = 5  # generations without a better child


def patched_assignments(context: Context, count: int) -> list[Ints]:
    """The optimal assignment and others under noisy costs, each patched into a tour."""
    size = len(context.reduced)
    work = np.empty((4, size), np.int64)
    # The noisy assignments choose among each city's nearest arcs; its optimal one keeps them feasible.
    allowed = np.zeros((size, size), bool)
    np.put_along_axis(allowed, np.column_stack([context.neighbours, context.assignment.successors]), True, axis=1)
    arcs = csr_array(allowed, dtype=float)
    costs = context.reduced[allowed] / context.grain
    tours: list[Ints] = []
    while len(tours) < count and not context.finished:
        successors = context.assignment.successors.copy()
        if tours:
            arcs.data = _with_noise(costs, context.random)
            successors = min_weight_full_bipartite_matching(arcs)[1].astype(np.int64)
        patch(context.reduced, context.neighbours, successors, work)
        context.best.offer(sequence_of(successors))
        context.clock.done += 2 + size // 20
        tours.append(successors)
    return tours


def breed(context: Context, tours: list[Ints]) -> None:
    """Each generation, every tour is crossed with the next in a random ring. The tours change in place."""
    problem, size = context.best.problem, len(context.reduced)
    counts = np.zeros((size, size), np.int16)
    for tour in tours:
        counts[np.arange(size), tour] += 1
    shares = np.arange(len(tours) + 2.0)
    entropy = -shares * np.log(np.maximum(shares, 1) / max(len(tours), 1))
    shared = problem.costs, problem.release, context.reduced, context.neighbours
    idle = 0
    while idle < _PATIENCE:
        idle += 1
        ring = shuffled(context.random, len(tours)).tolist()
        for index, partner in zip(ring, ring[1:] + ring[:1], strict=True):
            if context.finished:
                return
            context.clock.done += 1 + size // 200
            if improve(*shared, tours[index], tours[partner], counts, entropy, context.random):
                idle = 0
                sequence = sequence_of(tours[index])
                if makespan_of(problem.costs, problem.release, sequence) < context.best.makespan:
                    context.best.offer(sequence)


@kernel
def _with_noise(costs: Floats, random: Ints) -> Floats:
    """Costs given in grains, plus up to a grain of noise, as small positive whole numbers."""
    noisy = np.empty(len(costs))
    for arc in range(len(costs)):
        noisy[arc] = 1 + int(min(32 * costs[arc], 1e4)) + below(random, 32)
    return noisy
