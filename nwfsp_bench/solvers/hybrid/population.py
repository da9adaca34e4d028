"""A population of tours, bred by edge assembly until it stops improving."""

import numpy as np

from nwfsp_bench.baselines.bounds.assignment import assign
from nwfsp_bench.problem.kernel import below, kernel, shuffled
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.hybrid.assembly import improve, patch, sequence_of
from nwfsp_bench.solvers.hybrid.context import Context

_PATIENCE = 8  # generations without a better child


def patched_assignments(context: Context, count: int) -> list[Ints]:
    """The optimal assignment and others under noisy costs, each patched into a tour."""
    size = len(context.reduced)
    work = np.empty((4, size), np.int64)
    tours: list[Ints] = []
    while len(tours) < count and not context.finished:
        successors = context.assignment.successors.copy()
        if tours:
            noisy = _with_noise(context.reduced, context.grain, context.random)
            successors = assign(noisy, context.clock.share(1)).successors
            if successors.min() < 0:
                break
        patch(context.reduced, context.neighbours, successors, work)
        context.best.offer(sequence_of(successors))
        context.clock.done += 1 + size * size // 1000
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
                context.best.offer(sequence_of(tours[index]))


@kernel
def _with_noise(reduced: Ints, grain: float, random: Ints) -> Ints:
    """Costs in sixteenths of a grain, plus up to a grain of noise."""
    noisy = np.empty(reduced.shape, np.int64)
    for tail in range(len(reduced)):
        for head in range(len(reduced)):
            noisy[tail, head] = min(16 * reduced[tail, head] / grain, 1e12) + below(random, 16)
    return noisy
