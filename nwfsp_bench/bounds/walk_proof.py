"""The time grid of a proof by walks, and its steps in a certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nwfsp_bench.bounds.bound import Step, by_city
from nwfsp_bench.bounds.time_graph import SCALE, TimeGraph, least_value
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints, frozen

_MAX_ARCS = 4 * 10**7
_MAX_STATES = 2 * 10**6
_ARCS_PER_SECOND = 2 * 10**7  # allows some 40 passes over the graph in the time given
_PRUNING_SHARES = 512  # a pruning step's prizes are rounded to about this share of the grain


@dataclass(frozen=True)
class Grid:
    """`problem` counts from `origin` in units of `step`, each of `ticks` ticks. Its delays are at least one tick.

    `raised` jobs have a delay that had to be raised for that, and each can lengthen a schedule by a tick.
    """

    problem: Reduction
    origin: int
    step: int
    ticks: int
    raised: int
    exact: bool

    def horizon(self, makespan: int) -> int:
        """Every sequence that ends by `makespan` ends by this on the grid. If the grid is `exact`, no other does."""
        return max(0, (makespan - self.origin) // self.step * self.ticks + self.raised)

    def bound(self, value: int) -> int:
        """What follows if no sequence ends before `value` on the grid."""
        return max(0, self.origin + self.step * ((value - 1 - self.raised) // self.ticks + 1)) if value > 0 else 0


def choose_grid(problem: Reduction, makespan: int, seconds: float) -> Grid | None:
    """The finest grid whose graph up to `makespan` fits in memory and in `seconds`, or None if it shows no delay."""
    size, origin = problem.jobs + 1, int(problem.release[:-1].min())
    rows = int(min(_MAX_STATES, min(_MAX_ARCS, seconds * _ARCS_PER_SECOND) / size) / size)
    dates = np.maximum(problem.release - origin, 0)
    unit = max(1, int(np.gcd(np.gcd.reduce(problem.costs, axis=None), np.gcd.reduce(dates))))
    span = max(makespan - origin, 0) // unit + 1
    step = unit * -(-span // max(rows, 1))
    raised = int(((problem.costs[:-1, :-1] < step).sum(axis=1) > 1).sum())
    ticks = raised + 1 if step == unit and span * (raised + 1) <= rows else 1
    if problem.jobs < 2 or rows < 2 or (raised == problem.jobs and step > unit):
        return None
    costs = problem.costs // step * ticks
    np.maximum(costs[:-1, :-1], 1, out=costs[:-1, :-1])
    coarse = Reduction(frozen(costs), frozen(dates // step * ticks))
    return Grid(coarse, origin, step, ticks, raised, step == unit and ticks > raised)


def for_pruning(prizes: Ints, grain: float) -> Ints:
    """Rounded, so that they are short to write."""
    unit = 2 ** int(np.clip(np.log2(SCALE * grain / _PRUNING_SHARES), 0, np.log2(SCALE)))
    return (prizes + unit // 2) // unit * unit


def for_closing(graph: TimeGraph, prizes: Ints, horizon: int) -> Ints:
    """Rounded as coarsely as still shows that no sequence of the graph ends by `horizon`."""
    for unit in (SCALE >> shift for shift in (2, 4, 6, 8, 10)):
        rounded = (prizes + unit // 2) // unit * unit
        if least_value(graph, rounded) > horizon * SCALE:
            return rounded
    return prizes


def walk_argument(kind: str, grid: Grid, steps: Sequence[Step | tuple[str, Ints]]) -> dict[str, Any]:
    """The body of a certificate, from splits and from pairs of an action and its prizes."""
    priced = [step[1] for step in steps if isinstance(step, tuple)]
    base = np.rint(np.median(priced, axis=0) / SCALE).astype(np.int64)
    written = []
    for step in steps:
        if isinstance(step, tuple):
            unit = int(np.gcd.reduce(step[1], initial=SCALE))
            step = {"do": step[0], "scale": SCALE // unit, "prices": by_city((step[1] - base * SCALE) // unit)}
        written.append(step)
    return {"kind": kind, "grid": grid.step, "ticks": grid.ticks, "base": by_city(base), "steps": written}
