"""The grid of times on which the time-indexed relaxation works."""

from dataclasses import dataclass

import numpy as np

from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints, frozen


@dataclass(frozen=True)
class Grid:
    """`problem` counts from `origin` in units of `step`, each of `ticks` ticks. Its delays are at least one tick.

    `raised` jobs have a delay that had to be raised for that, and each can lengthen a schedule by a tick.
    """

    problem: Reduction
    origin: int
    step: int
    ticks: int = 1
    raised: int = 0
    exact: bool = False

    def horizon(self, makespan: int) -> int:
        """Every sequence that ends by `makespan` ends by this on the grid. If the grid is `exact`, no other does."""
        return max(0, (makespan - self.origin) // self.step * self.ticks + self.raised)

    def bound(self, value: int) -> int:
        """What follows if no sequence ends before `value` on the grid."""
        return max(0, self.origin + self.step * ((value - 1 - self.raised) // self.ticks + 1)) if value > 0 else 0


def proof_grid(problem: Reduction, makespan: int, times: int) -> Grid | None:
    """The finest grid with about that many times up to `makespan`, or None if it shows no delay. It rounds down."""
    span = max(makespan - problem.origin, 0) // problem.unit + 1
    step = problem.unit * -(-span // max(times, 1))
    raised = int(((problem.costs[:-1, :-1] < step).sum(axis=1) > 1).sum())
    ticks = raised + 1 if step == problem.unit and span * (raised + 1) <= times else 1
    if problem.jobs < 2 or times < 2 or (raised == problem.jobs and step > problem.unit):
        return None
    coarse = _moving_on(problem.costs // step * ticks, _dates(problem) // step * ticks)
    return Grid(coarse, problem.origin, step, ticks, raised, step == problem.unit and ticks > raised)


def rough_grid(problem: Reduction, step: int) -> Grid:
    """Times in the nearest units of `step`. It guides a search and proves nothing."""
    coarse = _moving_on((problem.costs + step // 2) // step, (_dates(problem) + step // 2) // step)
    return Grid(coarse, problem.origin, step)


def _dates(problem: Reduction) -> Ints:
    return np.maximum(problem.release - problem.origin, 0)


def _moving_on(costs: Ints, dates: Ints) -> Reduction:
    np.maximum(costs[:-1, :-1], 1, out=costs[:-1, :-1])
    return Reduction(frozen(costs), frozen(dates))
