"""Solving, checking and bounding one instance."""

from collections.abc import Iterable
from typing import Any

from nwfsp_bench.api.arguments import InstanceLike, as_instance
from nwfsp_bench.errors import lookup
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.harness.single import Result, solve_once
from nwfsp_bench.problem import checker
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import reduced
from nwfsp_bench.solvers import spec
from nwfsp_bench.solvers.builtin import small_shop


def check(instance: InstanceLike, sequence: Iterable[int]) -> checker.Schedule:
    """Simulate `sequence` (jobs from 0) machine by machine. Raises DataError unless it holds every job once."""
    return checker.check(as_instance(instance), sequence)


def solve(
    instance: InstanceLike,
    solver: spec.SolverLike = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """One checked run. `options` are the solver's, such as `crossover="ox"` or an operator of your own."""
    settings = Settings(seed, time_limit, iterations=iterations)
    return solve_once(as_instance(instance), spec.solver(solver, **options), settings)


def bound(instance: InstanceLike, method: str = "best", *, time_limit: float | None = None) -> int:
    """A value that no sequence's makespan is below. It is valid however short the time limit."""
    from nwfsp_bench.solvers.bounding import BOUNDS

    function, instance = lookup(BOUNDS, method, "bound"), as_instance(instance)
    Settings(time_limit=time_limit)
    if time_limit is not None or method == "best":  # compilation must not use up the time
        for shop in (small_shop(20, releases=False), small_shop(24)):
            function(shop, Clock(600))
    reduced(instance)
    return int(function(instance, Clock(time_limit)))
