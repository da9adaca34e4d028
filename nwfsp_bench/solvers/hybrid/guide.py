"""What steers the annealing: a bias on each arc, and the arcs worth proposing."""

from dataclasses import dataclass

import numpy as np

from nwfsp_bench.bounds.ascent import ascend, first_prizes
from nwfsp_bench.bounds.assignment import nearest_arcs
from nwfsp_bench.bounds.time_graph import build_graph
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Floats, Ints, frozen
from nwfsp_bench.solvers.hybrid.context import Context

_LENGTH_WEIGHT = 0.15
_WIDTH = 14  # arcs per state
_SLOTS_PER_JOB = 20  # of the time grid
_STEPS = 100, 600
_MAX_ARCS = 5 * 10**7
_ARCS_PER_ITERATION = 30_000
_ARCS_PER_SECOND = 7 * 10**8
_SHARE = 0.33  # of the budget


@dataclass(frozen=True)
class Guide:
    """Annealing cools from `hot` to `cold`."""

    bias: Floats
    neighbours: Ints
    hot: float
    cold: float


def plain_guide(context: Context) -> Guide:
    """Prefer short tours, which have more slack."""
    bias = _LENGTH_WEIGHT * context.best.problem.costs
    return Guide(bias, context.neighbours, 1.0 * context.grain, 0.2 * context.grain)


def usage_guide(context: Context, usage: Floats) -> Guide:
    """Also prefer the arcs that the time-indexed relaxation uses. Unlike reduced costs, these know the releases."""
    surprise = -np.log(usage + 0.01)
    bias = _LENGTH_WEIGHT * context.best.problem.costs + 0.7 * context.grain * surprise
    neighbours = nearest_arcs(surprise + 1e-3 * context.reduced / context.grain, 8)
    return Guide(bias, neighbours, 1.2 * context.grain, 0.3 * context.grain)


def relaxation_guide(context: Context) -> Guide | None:
    """Solve a thinned time-indexed relaxation for its arc usage, or return None if the budget is too small for it."""
    best, clock = context.best, context.clock
    jobs = best.problem.jobs
    step = best.makespan // (_SLOTS_PER_JOB * jobs) + 1
    arcs = jobs * (best.makespan // step + 1) * _WIDTH
    by_iterations = clock.iterations < np.inf
    affordable = clock.iterations * _ARCS_PER_ITERATION if by_iterations else clock.seconds * _ARCS_PER_SECOND
    steps = int(min(_SHARE * affordable / arcs, _STEPS[1]))
    if steps < _STEPS[0] or arcs > _MAX_ARCS:
        return None
    coarse = _on_grid(best.problem, step)
    horizon = coarse.makespan(best.sequence)
    graph = build_graph(coarse.costs, coarse.release, horizon, nearest_arcs(context.reduced, jobs), _WIDTH)
    strides = context.grain / step * np.geomspace(0.1 + steps / 1000, 0.02, steps)
    # The thinned graph proves nothing, so the ascent goes on even if its value passes the horizon.
    ascent = ascend(graph, first_prizes(context.assignment) // step, 2 * horizon, strides, clock.share(0.7))
    clock.done += steps * arcs // _ARCS_PER_ITERATION
    if ascent.sequence is not None:
        best.offer(ascent.sequence)
    return usage_guide(context, ascent.usage)


def _on_grid(problem: Reduction, step: int) -> Reduction:
    """Times in the nearest units of `step`. Delays are at least 1, so that time moves on."""
    costs = (problem.costs + step // 2) // step
    np.maximum(costs[:-1, :-1], 1, out=costs[:-1, :-1])
    return Reduction(frozen(costs), frozen((problem.release + step // 2) // step))
