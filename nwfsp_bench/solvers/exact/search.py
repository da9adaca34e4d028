"""The exact solver's plan."""

import math
from dataclasses import replace

from nwfsp_bench.bounds.release import release_bound
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.bounds.time_indexed import grid_step, instant_arcs, time_indexed_bound
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.solvers.exact.branching import close_by_branching
from nwfsp_bench.solvers.exact.circuit import close_by_circuit
from nwfsp_bench.solvers.exact.subsets import MAX_SUBSET_JOBS, best_by_subsets
from nwfsp_bench.solvers.hybrid.context import Context
from nwfsp_bench.solvers.hybrid.search import begin, search
from nwfsp_bench.solvers.outcome import Outcome

_ITERATIONS_PER_SECOND = 15_000  # a cautious rate, to fit the heuristic's budget into its share of the time


def exact(instance: Instance, clock: Clock, seed: int) -> Outcome:
    return solve_exactly(reduced(instance), clock, seed)


def solve_exactly(problem: Reduction, clock: Clock, seed: int) -> Outcome:
    """Search until the bound meets the best sequence or the time runs out. An iteration budget does not apply."""
    clock.iterations = math.inf
    best, context = begin(problem, clock, seed)
    if problem.jobs <= MAX_SUBSET_JOBS:
        best.offer(best_by_subsets(problem.costs, problem.release))
        best.prove(best.makespan, "subsets")
    elif context is not None and problem.can_wait:
        _with_waiting(context)
    elif context is not None:
        _improve(context, problem.jobs**2 // 4, 0.5)
        _by_circuit(context)
    return Outcome(best.sequence, best.bound)


def _with_waiting(context: Context) -> None:
    best, problem, clock = context.best, context.best.problem, context.clock
    best.prove(release_bound(problem, clock.share(0.15)), "release")
    _improve(context, 4 * problem.jobs**2, 0.4)
    if context.finished:
        return
    if grid_step(problem, best.makespan, clock.left()) == 1 and not instant_arcs(problem, 1):
        close_by_branching(context)
        return
    best.prove(time_indexed_bound(problem, best.makespan, clock.share(0.5)), "time-indexed")
    _by_circuit(context)


def _by_circuit(context: Context) -> None:
    best, clock = context.best, context.clock
    if context.finished:
        return
    costs = best.problem.tour_costs()
    certificate = SubtourLP(len(costs)).solve(costs, clock.share(0.6), enough=best.makespan)
    best.prove(certificate.value, "subtour")
    # Without waiting the LP is nearly tight, and a target just above it leaves far fewer arcs than the best sequence.
    reach = best.makespan if best.problem.can_wait else max(1, int(context.grain / 4))
    while not context.finished:
        if not close_by_circuit(context, certificate, min(best.bound.value + reach, best.makespan - 1), clock):
            # No proof is in reach, so the time left goes to the sequence.
            search(replace(context, clock=clock.share(1) if clock.limited else Clock(iterations=10**6)))
            return
        reach *= 2


def _improve(context: Context, iterations: int, share: float) -> None:
    """Run the hybrid search for that many iterations, or for that share of the time if it is less."""
    seconds = context.clock.left() * share
    fits = iterations < seconds * _ITERATIONS_PER_SECOND
    search(replace(context, clock=Clock(seconds, iterations if fits else None)))
