"""The time-indexed bound: a Lagrangian relaxation over (job, start time) states."""

from dataclasses import dataclass

import numpy as np

from nwfsp_bench.bounds.ascent import ascend, first_prizes
from nwfsp_bench.bounds.assignment import assign, grain, nearest_arcs
from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.bounds.simple import last_release
from nwfsp_bench.bounds.time_graph import TimeGraph, build_graph, prune
from nwfsp_bench.bounds.walk_proof import Grid, choose_grid, for_pruning, walk_argument
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints

_SMALL_GRAPH = 10**6
# Steps, and first and last step length in grains. The graph is pruned after each round, so later ones cost less.
_ROUNDS = ((120, 0.2, 0.02), (400, 1.0, 0.03), (200, 0.06, 0.004), (400, 0.02, 0.001))
_WIDE_GAP = 4  # grains; only a gap this wide needs the long steps, which take the prizes of uncritical jobs to zero


@dataclass(frozen=True)
class Relaxation:
    """`graph` is what the `pruning` steps leave of the grid's, and holds every sequence that ends by the horizon."""

    bound: Bound
    grid: Grid
    graph: TimeGraph
    pruning: list[tuple[str, Ints]]
    prizes: Ints
    grain: float
    sequence: Ints | None


def time_indexed_bound(problem: Reduction, upper: int, clock: Clock) -> Bound:
    """A bound of at most `upper`, the makespan of any known sequence. Long horizons are put on a coarser grid."""
    grid = choose_grid(problem, upper, clock.left())
    return last_release(problem) if grid is None else relax(grid, upper, clock).bound


def relax(grid: Grid, upper: int, clock: Clock) -> Relaxation:
    """Tune the prizes for the sequences that end before `upper`."""
    problem, horizon = grid.problem, grid.horizon(upper - 1)
    costs = problem.tour_costs()
    assignment = assign(costs, clock)
    reduced = assignment.reduced(costs)
    ranking = nearest_arcs(reduced, problem.jobs)
    scale = grain(reduced, ranking)
    graph = build_graph(problem.costs, problem.release, horizon, ranking, problem.jobs)
    prizes, value, sequence = first_prizes(assignment), 0, None
    bound = Bound(0, "time-indexed", {"kind": "last-release"})
    pruning: list[tuple[str, Ints]] = []
    for steps, first, last in _ROUNDS:
        if first >= 1 and horizon - value < _WIDE_GAP * scale and len(graph.heads) > _SMALL_GRAPH:
            continue
        ascent = ascend(graph, prizes, horizon, scale * np.geomspace(first, last, steps), clock)
        prizes, value, sequence = ascent.prizes, max(value, min(ascent.value, horizon + 1)), ascent.sequence
        if min(grid.bound(value), upper) > bound.value:
            argument = walk_argument("walks", grid, [*pruning, ("close", prizes)])
            bound = Bound(min(grid.bound(value), upper), "time-indexed", argument)
        if value > horizon or sequence is not None or clock.expired():
            break
        pruning.append(("prune", for_pruning(prizes, scale)))
        graph = prune(graph, pruning[-1][1], horizon)
    return Relaxation(bound, grid, graph, pruning, prizes, scale, sequence)
