"""The constructive heuristics as solvers. They use neither the seed nor the budget."""

from collections.abc import Callable

from nwfsp_bench.baselines.bih import bih
from nwfsp_bench.baselines.nearest import nearest
from nwfsp_bench.baselines.neh import neh
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.outcome import Outcome


def _as_solver(heuristic: Callable[[Ints, Ints], Ints]) -> Callable[[Instance, Clock, int], Outcome]:
    return lambda instance, clock, seed: Outcome(heuristic(reduced(instance).costs, reduced(instance).release))


solve_nearest = _as_solver(nearest)
solve_bih = _as_solver(bih)
solve_neh = _as_solver(neh)
