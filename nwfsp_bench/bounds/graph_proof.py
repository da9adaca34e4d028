"""A time graph's prizes as the steps of a certificate."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nwfsp_bench.bounds.bound import Step, by_city
from nwfsp_bench.bounds.grid import Grid
from nwfsp_bench.bounds.time_graph import SCALE, TimeGraph, least_value
from nwfsp_bench.problem.times import Ints

_PRUNING_SHARES = 512  # a pruning step's prizes are rounded to about this share of the grain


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


def walk_argument(grid: Grid, steps: Sequence[Step | tuple[str, Ints]]) -> dict[str, Any]:
    """The body of a certificate, from splits and from pairs of an action and its prizes."""
    priced = [step[1] for step in steps if isinstance(step, tuple)]
    base = np.rint(np.median(priced, axis=0) / SCALE).astype(np.int64)
    written = []
    for step in steps:
        if isinstance(step, tuple):
            unit = int(np.gcd.reduce(step[1], initial=SCALE))
            step = {"do": step[0], "scale": SCALE // unit, "prices": by_city((step[1] - base * SCALE) // unit)}
        written.append(step)
    return {"kind": "walks", "grid": grid.step, "ticks": grid.ticks, "base": by_city(base), "steps": written}
