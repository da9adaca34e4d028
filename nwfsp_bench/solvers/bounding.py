"""Lower bounds by name. They live beside the solvers because the strongest need a good sequence to cut against."""

from collections.abc import Callable

from nwfsp_bench.baselines.lb1 import lb1
from nwfsp_bench.bounds.assignment import assign
from nwfsp_bench.bounds.release import release_bound
from nwfsp_bench.bounds.simple import lb2
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.bounds.time_indexed import time_indexed_bound
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.solvers.hybrid.search import hybrid

_BEST_SECONDS = 10


def _subtour(instance: Instance, clock: Clock) -> int:
    return SubtourLP(instance.jobs + 1).solve(reduced(instance).tour_costs(), clock).value


def _time_indexed(instance: Instance, clock: Clock) -> int:
    sequence = hybrid(instance, Clock(clock.left() / 5, 50 * instance.jobs), 0).sequence
    return time_indexed_bound(reduced(instance), reduced(instance).makespan(sequence), clock)


def _best(instance: Instance, clock: Clock) -> int:
    """The exact solver chooses among the bounds by the instance and the time, and branches with what time is left."""
    from nwfsp_bench.solvers.exact.search import exact

    clock = clock if clock.limited else Clock(_BEST_SECONDS)
    thesis = lb1(reduced(instance), clock.share(0.1)) if reduced(instance).can_wait else 0
    bound = exact(instance, clock, 0).bound
    return max(thesis, bound.value if bound else 0)


BOUNDS: dict[str, Callable[[Instance, Clock], int]] = {
    "lb1": lambda instance, clock: lb1(reduced(instance), clock),
    "lb2": lambda instance, _: lb2(reduced(instance)),
    "assignment": lambda instance, clock: assign(reduced(instance).tour_costs(), clock).value,
    "subtour": _subtour,
    "release": lambda instance, clock: release_bound(reduced(instance), clock),
    "time-indexed": _time_indexed,
    "best": _best,
}
