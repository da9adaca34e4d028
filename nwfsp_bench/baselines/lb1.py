"""The thesis's LB1 (4.1.1.1): Lagrangian ascent over the subtour LP."""

from fractions import Fraction
from math import ceil

import numpy as np
from scipy.optimize import linprog

from nwfsp_bench.bounds.bound import Bound, by_city
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Floats

_MAX_STEPS = 60


def lb1(problem: Reduction, clock: Clock) -> Bound:
    """The best `L(lambda)` met, rounded up.

    Multiplier i prices `makespan >= r[i] + (the delay after i)`, and what they leave of 1 prices
    `makespan >= min r + (the tour's length)`. Their sum is kept at or below 1: the optimum lies there, and the total
    wait then sits at `s_min`, so `s_max` never enters. Each step solves the LP for `L(lambda)` and then picks the
    multipliers that are best against all LP solutions so far, until they promise no more than has been reached.
    """
    jobs, costs = problem.jobs, problem.costs
    constants = np.append(problem.release[:-1], problem.release[:-1].min())
    resolution = int(np.clip(2**58 // (int(costs.max() + 1) * (jobs + 1)), 1, 2**24))  # multipliers are exact fractions
    relaxation = SubtourLP(jobs + 1)
    weights = np.zeros(jobs + 1, np.int64)
    weights[-1] = resolution
    best = Bound(0, "lb1", {"kind": "last-release"})
    planes: list[Floats] = []
    for _ in range(_MAX_STEPS):
        row_weights = np.append(weights[:-1], 0) + weights[-1]
        priced = relaxation.solve(costs * row_weights[:, None], clock)
        fixed = sum(weight * constant for weight, constant in zip(weights.tolist(), constants.tolist(), strict=True))
        value = ceil((Fraction(priced.total, priced.prices.scale) + fixed) / int(weights.sum()))
        if value > best.value:
            best = Bound(value, "lb1", {**priced.bound().argument, "kind": "lb1", "weights": by_city(weights)})
        tails, heads, flow = relaxation.lp.tails, relaxation.lp.heads, relaxation.lp.flow
        if len(flow) != len(tails) or not len(flow) or clock.expired():
            break
        delays = np.bincount(tails, costs[tails, heads] * flow, jobs + 1)
        planes.append(constants + np.append(delays[:-1], delays.sum()))
        multipliers, promised = _best_multipliers(np.array(planes))
        if promised * (1 - 1e-9) <= best.value:
            break
        weights = np.ceil(multipliers * resolution - 1e-6).astype(np.int64)
    return best


def _best_multipliers(planes: Floats) -> tuple[Floats, float]:
    """The convex weights that maximise the least of `planes @ weights`, and that value."""
    steps, size = planes.shape
    unit = max(1.0, planes.max())
    result = linprog(
        np.append(np.zeros(size), -1),
        A_ub=np.column_stack([-planes / unit, np.ones(steps)]),
        b_ub=np.zeros(steps),
        A_eq=[np.append(np.ones(size), 0)],
        b_eq=[1],
    )
    return np.maximum(result.x[:-1], 0), -result.fun * unit
