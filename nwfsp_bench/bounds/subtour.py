"""The subtour relaxation of the ATSP: an LP on a sparse core of arcs, with pricing and cuts."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack

from nwfsp_bench.bounds.assignment import assign
from nwfsp_bench.bounds.cuts import violated_subtours
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.kernel import INFINITY
from nwfsp_bench.problem.times import Floats, Ints

_CORE_ARCS = 6


@dataclass(frozen=True)
class Certificate:
    """Every tour has `scale * length >= total + sum of its arcs' slack`, in exact integers, with `slack >= 0`.

    The LP solver only suggests the prices behind it, so its rounding errors can weaken a bound but not falsify it.
    """

    total: int
    slack: Ints
    scale: int

    @property
    def value(self) -> int:
        return -(-self.total // self.scale)

    def arcs_within(self, length: int) -> Ints:
        """A mask of the arcs that a tour no longer than `length` can use."""
        return self.slack <= min(length * self.scale - self.total, INFINITY - 1)


class SubtourLP:
    """The assignment and subtour constraints on `size` cities. Arcs and cuts found in one solve serve the next."""

    def __init__(self, size: int) -> None:
        self.core = np.roll(np.eye(size, dtype=bool), 1, axis=1)  # one tour keeps the LP feasible
        self.subtours = np.zeros((0, size), bool)
        self.flow: tuple[Ints, Ints, Floats] | None = None  # tails, heads and values of the last LP solution

    def solve(self, costs: Ints, clock: Clock, enough: float = np.inf) -> Certificate:
        """The best certificate found before the LP is solved, the clock expires or the bound reaches `enough`."""
        assignment = assign(costs, clock)
        reduced = assignment.reduced(costs)
        best = Certificate(assignment.value, _without_loops(reduced.copy()), 1)
        if clock.expired():
            return best
        self.core[np.arange(len(costs)), assignment.successors] = True
        self._admit(best.slack, INFINITY)
        self._admit(best.slack.T, INFINITY, transposed=True)
        while not clock.expired() and best.value < enough:
            prices = self._solve_core(reduced, clock)
            if prices is None or self.flow is None:
                break
            certificate, priced_in = self._certify(reduced, assignment.value, *prices)
            if certificate.total * best.scale > best.total * certificate.scale:
                best = certificate
            found = violated_subtours(len(costs), *self.flow, clock)
            known = len(self.subtours)
            smaller_sides = [inside if 2 * inside.sum() <= len(inside) else ~inside for inside in found]
            self.subtours = np.unique(np.vstack([self.subtours, *smaller_sides]), axis=0)
            if len(self.subtours) == known and not priced_in:
                break
        return best

    def _admit(self, slack: Ints, limit: float, *, transposed: bool = False) -> bool:
        """Add each row's cheapest arcs below `limit` to the core. True if any was new."""
        core = self.core.T if transposed else self.core
        count = min(_CORE_ARCS, len(slack) - 1)
        rows = np.arange(len(slack))[:, None]
        columns = np.argpartition(slack, count - 1, axis=1)[:, :count]
        new = (slack[rows, columns] < limit) & ~core[rows, columns]
        core[rows, columns] |= new
        return bool(new.any())

    def _solve_core(self, costs: Ints, clock: Clock) -> tuple[Floats, Floats] | None:
        """Prices of the degree constraints and of the cuts, or None if the solver did not finish."""
        size = len(costs)
        tails, heads = np.nonzero(self.core)
        arcs, ones = np.arange(len(tails)), np.ones(len(tails))
        unit = max(1.0, float(costs[tails, heads].max()) / 1e4)  # keeps the solver's tolerances meaningful
        result = linprog(
            costs[tails, heads] / unit,
            A_ub=csr_array(self.subtours[:, tails] & self.subtours[:, heads], dtype=float),
            b_ub=self.subtours.sum(axis=1) - 1,
            A_eq=vstack([csr_array((ones, (ends, arcs)), shape=(size, len(arcs))) for ends in (tails, heads)]),
            b_eq=np.ones(2 * size),
            method="highs-ds",
            options={"time_limit": min(clock.left(), 1e9), "presolve": False},
        )
        if result.status != 0:
            return None
        self.flow = tails, heads, result.x
        return result.eqlin.marginals * unit, np.maximum(-result.ineqlin.marginals, 0) * unit

    def _certify(self, costs: Ints, offset: int, degree_prices: Floats, cut_prices: Floats) -> tuple[Certificate, bool]:
        """Round the prices, recompute every arc's slack from them, and price in the arcs where it is negative."""
        size = len(costs)
        largest = float(costs.max()) + 2 * np.abs(degree_prices).max() + cut_prices.sum() + 1
        scale = int(np.clip(2**60 / largest, 1, 2**24))
        degree = np.round(degree_prices * scale).astype(np.int64)
        slack = costs * scale
        slack -= degree[:size, None]
        slack -= degree[size:]
        total = offset * scale + sum(degree.tolist())
        for inside, price in zip(self.subtours, np.round(cut_prices * scale).astype(np.int64).tolist(), strict=True):
            if price:
                slack[np.ix_(inside, inside)] += price
                total -= price * (int(inside.sum()) - 1)
        lowest = _without_loops(slack).min(axis=1)
        priced_in = lowest.min() < -1e-5 * scale and self._admit(np.where(self.core, 0, slack), -1e-5 * scale)
        slack -= lowest[:, None]  # a tour leaves each city once, so this repairs any infeasible prices
        return Certificate(total + sum(lowest.tolist()), _without_loops(slack), scale), bool(priced_in)


def _without_loops(slack: Ints) -> Ints:
    np.fill_diagonal(slack, INFINITY)
    return slack
