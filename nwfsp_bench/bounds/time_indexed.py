"""The time-indexed bound: a Lagrangian relaxation over (job, start time) states."""

from dataclasses import dataclass

import numpy as np

from nwfsp_bench.bounds.ascent import ascend, first_prizes
from nwfsp_bench.bounds.assignment import assign, grain, nearest_arcs
from nwfsp_bench.bounds.time_graph import TimeGraph, build_graph, prune
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints, frozen

_MAX_ARCS = 4 * 10**7
_SMALL_GRAPH = 10**6
_MAX_STATES = 2 * 10**6
_ARCS_PER_SECOND = 2 * 10**7  # allows some 40 passes over the graph in the time given
# Steps, and first and last step length in grains. The graph is pruned after each round, so later ones cost less.
_ROUNDS = ((120, 0.2, 0.02), (400, 1.0, 0.03), (200, 0.06, 0.004), (400, 0.02, 0.001))
_WIDE_GAP = 4  # grains; only a gap this wide needs the long steps, which take the prizes of uncritical jobs to zero


@dataclass(frozen=True)
class Relaxation:
    """`graph` holds every sequence that ends by the horizon, and none of them ends before `value`."""

    value: int
    graph: TimeGraph
    prizes: Ints
    grain: float
    sequence: Ints | None


def grid_step(problem: Reduction, horizon: int, seconds: float) -> int:
    """The finest time grid whose graph fits in memory and in `seconds`."""
    states = min(_MAX_STATES, min(_MAX_ARCS, seconds * _ARCS_PER_SECOND) / problem.jobs)
    return int(horizon * problem.jobs / max(states, 1)) + 1


def instant_arcs(problem: Reduction, step: int) -> int:
    """How many jobs have a successor that can start within one grid step."""
    return int(((problem.costs[:-1, :-1] < step).sum(axis=1) > 1).sum())


def on_grid(problem: Reduction, step: int, *, rounded: bool = False) -> Reduction:
    """Times in units of `step`, rounded down or to the nearest. Delays are at least 1, so that time moves on."""
    half = step // 2 if rounded else 0
    costs = (problem.costs + half) // step
    np.maximum(costs[:-1, :-1], 1, out=costs[:-1, :-1])
    return Reduction(frozen(costs), frozen((problem.release + half) // step))


def time_indexed_bound(problem: Reduction, upper: int, clock: Clock) -> int:
    """A bound of at most `upper`, the makespan of any known sequence. Long horizons are put on a coarser grid."""
    step = grid_step(problem, upper, clock.left())
    if instant_arcs(problem, step) == problem.jobs and step > 1:
        return 0  # the grid is too coarse to see any delay
    # Raising a zero delay to one step lengthens a schedule by at most one step for each job that has such an arc.
    raised = instant_arcs(problem, step)
    value = relax(on_grid(problem, step), (upper - 1) // step + raised, clock).value
    return max(0, min(upper, (value - raised) * step))


def relax(problem: Reduction, horizon: int, clock: Clock) -> Relaxation:
    """Tune the prizes for the sequences that end by `horizon`. Delays must be at least 1."""
    horizon = max(horizon, 0)
    costs = problem.tour_costs()
    assignment = assign(costs, clock)
    reduced = assignment.reduced(costs)
    ranking = nearest_arcs(reduced, problem.jobs)
    scale = grain(reduced, ranking)
    graph = build_graph(problem.costs, problem.release, horizon, ranking, problem.jobs)
    prizes, value, sequence = first_prizes(assignment), 0, None
    for steps, first, last in _ROUNDS:
        if first >= 1 and horizon - value < _WIDE_GAP * scale and len(graph.heads) > _SMALL_GRAPH:
            continue
        ascent = ascend(graph, prizes, horizon, scale * np.geomspace(first, last, steps), clock)
        prizes, value, sequence = ascent.prizes, max(value, min(ascent.value, horizon + 1)), ascent.sequence
        if value > horizon or sequence is not None or clock.expired():
            break
        graph = prune(graph, prizes, horizon)
    return Relaxation(value, graph, prizes, scale, sequence)
