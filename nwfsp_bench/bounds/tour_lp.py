"""The assignment and subtour constraints on some of the arcs, as an LP that keeps its basis between solves."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from nwfsp_bench.bounds import highs
from nwfsp_bench.bounds.cuts import violated_subtours
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.times import Floats, Ints

_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # the matrix holds only ones
    "simplex_dual_edge_weight_strategy": 1,  # Devex; steepest-edge weights are computed anew after each change
}
_DROPPED_AT_ONCE = 10  # idle cuts, at least
_NO_LIMIT = 2**31 - 1


Cut = Ints  # sets of cities, a mask to a row: one set, or a comb's handle and then its teeth


def least_exits(cut: Cut) -> int:
    """How often every tour leaves the cut's sets, in all."""
    return (3 * len(cut) - 2) // 2 if len(cut) > 1 else 1


class Duals(NamedTuple):
    """Prices on leaving each city, and on leaving the sets of each cut."""

    leaving: Floats
    cuts: list[Cut]
    cut_prices: Floats

    def times(self, factor: float) -> "Duals":
        return Duals(self.leaving * factor, self.cuts, self.cut_prices * factor)


class TourLP:
    """Its rows say that each city is left once and entered once, and how often the sets of each cut are left."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._cuts: dict[bytes, Cut] = {}
        self._joined: set[bytes] = set()
        self.tails, self.heads, self.flow = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        self.value, self.infeasible = 0.0, False
        self._unit, self._allowed, self._idle = 1.0, np.zeros(0, bool), np.zeros(0, np.int64)
        self._highs = highs.new_model(_OPTIONS)
        self._add_rows(np.zeros((2 * size, 0), bool), np.ones(2 * size), 1)

    def add_arcs(self, tails: Ints, heads: Ints) -> None:
        """`set_costs` must follow."""
        count, (arcs, cuts) = len(tails), np.nonzero(matrix := exits(list(self._cuts.values()), tails, heads).T)
        columns = np.concatenate((np.arange(count), np.arange(count), arcs))
        order = np.argsort(columns, kind="stable")
        rows = np.concatenate((tails, self.size + heads, 2 * self.size + cuts))[order].astype(np.int32)
        values = np.append(np.ones(2 * count), matrix[arcs, cuts])[order]
        starts = np.searchsorted(columns[order], np.arange(count)).astype(np.int32)
        self._highs.addCols(count, np.zeros(count), np.zeros(count), np.ones(count), len(rows), starts, rows, values)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self._allowed = np.append(self._allowed, np.ones(count, bool))

    def set_costs(self, costs: Floats) -> None:
        self._unit = max(1.0, float(np.abs(costs).max()) / 1e4)  # keeps the solver's tolerances meaningful
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / self._unit)

    def allow(self, allowed: Ints) -> None:
        changed = np.flatnonzero(allowed != self._allowed).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), allowed[changed].astype(float))
        self._allowed = allowed

    def add_cuts(self, cuts: Iterable[Cut]) -> bool:
        """True if any was new."""
        new = {key: cut for cut in cuts if (key := _key(cut)) not in self._cuts}
        if new:
            listed = list(new.values())
            self._add_rows(exits(listed, self.tails, self.heads), np.array(list(map(least_exits, listed))), np.inf)
            self._cuts, self._idle = self._cuts | new, np.append(self._idle, np.zeros(len(new), np.int64))
        return bool(new)

    def pair(self, arc: int) -> Cut:
        mask = np.zeros((1, self.size), bool)
        mask[0, [self.tails[arc], self.heads[arc]]] = True
        return mask

    def join(self, arcs: Iterable[int]) -> None:
        """Make the ends of these arcs, and of no others, neighbours in either order: their pair is left just once."""
        pairs = list(map(self.pair, arcs))
        self.add_cuts(pairs)
        joined = set(map(_key, pairs))
        for key in joined ^ self._joined:
            self._highs.changeRowBounds(2 * self.size + list(self._cuts).index(key), 1, 1 if key in joined else np.inf)
        self._joined = joined

    def separate(self) -> bool:
        """Add the subtour cuts that the last solution violates. True if there were any."""
        return self.add_cuts(violated_subtours(self.size, self.tails, self.heads, self.flow)[:, None])

    def solve(self, clock: Clock) -> bool:
        """False if the solver neither reached the optimum nor found the LP infeasible."""
        status = self._run(clock, _NO_LIMIT)
        if status not in (Status.kOptimal, Status.kInfeasible) and clock.left():
            self._highs.clearSolver()  # numerical trouble may come from the old basis
            status = self._run(clock, _NO_LIMIT)
        if status == Status.kOptimal:
            self._solution = self._highs.getSolution()
            self.flow = np.array(self._solution.col_value)
        return status in (Status.kOptimal, Status.kInfeasible)

    def probe(self, iterations: int, clock: Clock) -> float:
        """About the value, after that many steps of the dual simplex method."""
        self._run(clock, iterations)
        return self.value

    def basis(self) -> highspy.HighsBasis:
        return self._highs.getBasis()

    def restore(self, basis: highspy.HighsBasis) -> None:
        self._highs.setBasis(basis)

    def duals(self) -> Duals:
        """Those of the last optimum or, if the LP is infeasible, a direction in which they raise the bound forever."""
        rows = highs.dual_ray(self._highs) if self.infeasible else np.array(self._solution.row_dual) * self._unit
        prices = rows[2 * self.size :]
        priced = (prices > 1e-9) | ((prices < -1e-9) & np.array([key in self._joined for key in self._cuts], bool))
        self._idle = np.where(priced, 0, self._idle + 1)
        return Duals(rows[: self.size], list(compress(self._cuts.values(), priced)), prices[priced])

    def drop_idle_cuts(self, patience: int) -> None:
        """Drop the cuts that have had no price for that many calls of `duals`, as far as the basis stays whole."""
        if (self._idle > patience).sum() > _DROPPED_AT_ONCE:
            basic = [status == highspy.HighsBasisStatus.kBasic for status in self.basis().row_status[2 * self.size :]]
            idle = np.array(basic) & (self._idle > patience) & [key not in self._joined for key in self._cuts]
            self._highs.deleteRows(int(idle.sum()), (2 * self.size + np.flatnonzero(idle)).astype(np.int32))
            self._cuts, self._idle = dict(compress(self._cuts.items(), ~idle)), self._idle[~idle]

    def _run(self, clock: Clock, iterations: int) -> Status:
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + min(clock.left(), 1e9))
        status = highs.solve(self._highs)
        self.infeasible = status == Status.kInfeasible
        self.value = np.inf if self.infeasible else self._highs.getObjectiveValue() * self._unit
        return status

    def _add_rows(self, matrix: Ints, least: Ints, most: float) -> None:
        count, (rows, columns) = len(matrix), np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(count)).astype(np.int32)
        bounds, values = (least.astype(float), np.full(count, most, float)), matrix[rows, columns].astype(float)
        self._highs.addRows(count, *bounds, len(rows), starts, columns.astype(np.int32), values)


def exits(cuts: Sequence[Cut], tails: Ints, heads: Ints) -> Ints:
    """For each cut and arc, how many of the cut's sets the arc leaves."""
    matrix = np.zeros((len(cuts), len(tails)), np.int8)
    for row, cut in zip(matrix, cuts, strict=True):
        for inside in cut:
            row += inside[tails] > inside[heads]
    return matrix


def _key(cut: Cut) -> bytes:
    """A set is left as often as its complement, so the two are one cut."""
    return np.packbits(cut ^ cut[:, -1:]).tobytes()
