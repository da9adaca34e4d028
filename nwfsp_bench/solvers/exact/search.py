"""The exact solver's plan."""

import math

import numpy as np

from nwfsp_bench.baselines.nearest import nearest
from nwfsp_bench.bounds.assignment import assignment_bound
from nwfsp_bench.bounds.release import release_bound
from nwfsp_bench.bounds.simple import simple_bound
from nwfsp_bench.bounds.subtour import PricedTours, SubtourLP
from nwfsp_bench.bounds.time_indexed import relax
from nwfsp_bench.bounds.walk_proof import choose_grid
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.exact.branch_and_cut import BranchAndCut
from nwfsp_bench.solvers.exact.branching import close_by_branching
from nwfsp_bench.solvers.exact.enumeration import MAX_ENUMERATED_JOBS, close_by_enumeration
from nwfsp_bench.solvers.exact.subsets import MAX_SUBSET_JOBS, close_by_subsets
from nwfsp_bench.solvers.hybrid.search import improve
from nwfsp_bench.solvers.outcome import Incumbent, Outcome

_ITERATIONS_PER_SECOND = 15_000  # a cautious rate, to fit the heuristic's budget into its share of the time
_TINY = 13  # jobs; up to here, enumerating all sets is quicker than anything else
_TRIAL_NODES = 30  # of branch and cut, before a search that suits the shop better takes over
_ARCS_PER_CITY = 6  # in the first LP that is branched on; more are admitted only if no best tour is among them
_NARROW, _WIDE = 2 * 10**5, 2 * 10**6  # partial sequences in a layer, when branching could take over and when not
_LAST_ITERATIONS = 10**6  # for the sequence, when no proof is in reach and no time limit ends the search


def exact(instance: Instance, clock: Clock, seed: int) -> Outcome:
    return solve_exactly(reduced(instance), clock, seed)


def solve_exactly(problem: Reduction, clock: Clock, seed: int, start: Ints | None = None) -> Outcome:
    """Search until the bound meets the best sequence or the time runs out. An iteration budget does not apply.

    With `start`, a good sequence is at hand and the time goes to the bound.
    """
    clock.iterations = math.inf
    best = Incumbent(
        problem, clock, nearest(problem.costs, problem.release) if start is None else start, simple_bound(problem)
    )
    if not best.finished:
        best.prove(assignment_bound(problem, clock))
    if problem.jobs <= _TINY and not best.optimal:
        close_by_subsets(best, clock)
    if not best.finished:
        (_with_waiting if problem.can_wait else _without_waiting)(best, seed, start is None)
    if not best.finished:
        improve(best, clock.share(1) if clock.limited else Clock(iterations=_LAST_ITERATIONS), seed + 1)
    return Outcome(best.sequence, best.bound)


def compile_rare_kernels(problem: Reduction) -> None:
    """Run the searches that only a large shop needs on a small one, from a poor sequence."""
    best, clock = Incumbent(problem, Clock(), np.arange(problem.jobs), simple_bound(problem)), Clock()
    grid = choose_grid(problem, best.makespan, clock.left())
    assert grid is not None
    close_by_branching(best, relax(grid, best.makespan, clock), clock, 0)


def _without_waiting(best: Incumbent, seed: int, searching: bool) -> None:
    jobs = best.problem.jobs
    if searching:
        _improve(best, seed, jobs**2 // 16, 0.5)
    root = _subtour(best, 0.6)
    if jobs <= MAX_SUBSET_JOBS:
        _by_cutting(best, root, _TRIAL_NODES)
        _by_subsets(best)
    _by_cutting(best, root)


def _with_waiting(best: Incumbent, seed: int, searching: bool) -> None:
    problem, clock = best.problem, best.clock
    best.prove(release_bound(problem, clock.share(0.15)))
    if searching:
        _improve(best, seed, 4 * problem.jobs**2, 0.4)
    if problem.jobs <= MAX_SUBSET_JOBS:
        _by_subsets(best)
    tours = _subtour(best, 0.1)
    if tours is not None and tours.value == best.bound.value:  # the release dates may hardly matter
        _by_cutting(best, tours, _TRIAL_NODES)
    grid = None if best.finished else choose_grid(problem, best.makespan, clock.left())
    if grid is not None:
        root = relax(grid, best.makespan, clock.share(1 if grid.exact else 0.5))
        if root.sequence is not None:
            best.offer(root.sequence)
        best.prove(root.bound)
        if problem.jobs <= MAX_ENUMERATED_JOBS and not best.finished:
            close_by_enumeration(best, root, _NARROW if grid.exact else _WIDE, clock.share(0.7))
        if grid.exact and not best.finished:
            close_by_branching(best, root, clock, seed)
    _by_cutting(best, tours)


def _by_subsets(best: Incumbent) -> None:
    if not best.finished:
        close_by_subsets(best, best.clock)


def _subtour(best: Incumbent, share: float) -> PricedTours | None:
    if best.finished:
        return None
    costs = best.problem.tour_costs()
    root = SubtourLP(len(costs)).solve(costs, best.clock.share(share), enough=best.makespan)
    best.prove(root.bound(np.append(best.problem.jobs, best.sequence)))
    return root


def _by_cutting(best: Incumbent, root: PricedTours | None, nodes: float = math.inf) -> None:
    """The LP is nearly tight, so a target just above it leaves far fewer arcs than a poor sequence would."""
    arcs = _ARCS_PER_CITY * best.problem.jobs
    while root is not None and not best.finished:
        slack = int(np.partition(root.slack, rank := min(arcs, root.slack.size - 1), axis=None)[rank])
        target = min(max((root.total + slack) // root.prices.scale, best.bound.value), best.makespan - 1)
        if not BranchAndCut(best, root, target).search(best.clock, nodes):
            return
        arcs *= 4


def _improve(best: Incumbent, seed: int, iterations: int, share: float) -> None:
    """Run the hybrid search for that many iterations, or for that share of the time if it is less."""
    seconds = best.clock.left() * share
    improve(best, Clock(seconds, iterations if iterations < seconds * _ITERATIONS_PER_SECOND else None), seed)
