"""Each objective's bounds that need no search."""

from nwfsp_bench.bounds.bound import Bound, strongest
from nwfsp_bench.lazy import resolve
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.objective import Objective
from nwfsp_bench.problem.reduction import Reduction

_ONE_PASS = {"makespan": "bounds.simple:simple_bound", "flow-time": "bounds.flow_time.simple:shortest_first"}
_CHEAP = {"makespan": ["bounds.assignment:assignment_bound"]}


def one_pass_bound(problem: Reduction, objective: Objective) -> Bound:
    return resolve(_ONE_PASS[objective.name])(problem)


def cheap_bound(problem: Reduction, objective: Objective) -> Bound:
    """The strongest that takes a moment."""
    others = [resolve(function)(problem, Clock()) for function in _CHEAP.get(objective.name, ())]
    return strongest(one_pass_bound(problem, objective), *others)
