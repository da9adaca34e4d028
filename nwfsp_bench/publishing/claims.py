"""Testing a claimed lower bound. A sequence proves its own makespan, but a bound has to be proved again."""

from nwfsp_bench.bounds.assignment import assign
from nwfsp_bench.bounds.bound import Bound, strongest
from nwfsp_bench.bounds.simple import simple_bound
from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.solution import Solution, solution_of
from nwfsp_bench.solvers.builtin import warm_up
from nwfsp_bench.solvers.spec import solver

_RECOMPUTED = ("last-release", "lb2", "assignment")


def examine_bound(instance: Instance, claim: Solution, known: Solution | None, seconds: float) -> Bound:
    """The best bound that can be stood behind: `known`'s, a cheap one or, if the claim is higher, the exact solver's.

    A DataError if the claim is false: a sequence beats it, or the proof that it names gives less.
    """
    claimed, problem = claim.lower_bound or 0, reduced(instance)
    proven = strongest(Bound((known and known.lower_bound) or 0, (known and known.proof) or ""), simple_bound(problem))
    if known is None or proven.value < claimed:
        proven = strongest(proven, Bound(assign(problem.tour_costs(), Clock()).value, "assignment"))
    if proven.value >= claimed:
        return proven
    if claim.proof in _RECOMPUTED:
        raise DataError(f"the lower bound {claimed} is false: its proof, {claim.proof}, gives at most {proven.value}")
    if known is not None:
        solution_of(instance, known.sequence, claimed)
    if seconds > 0:
        from nwfsp_bench.solvers.exact.search import exact

        warm_up(solver("exact"))
        outcome = exact(instance, Clock(seconds), 0)
        solution_of(instance, outcome.sequence, claimed)
        proven = strongest(proven, outcome.bound or proven)
    return proven
