"""Whole prices on leaving cities and subsets, the bound on tours that they give, and their form in a certificate.

An LP solver only suggests the prices, so its rounding errors can weaken a bound but not falsify it.
"""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from nwfsp_bench.bounds.bound import Step, by_city
from nwfsp_bench.bounds.tour_lp import Cut, Duals, exits, least_exits
from nwfsp_bench.jit.kernel import INFINITY, leaf
from nwfsp_bench.problem.times import Ints

# Duals are mostly fractions with small denominators. The first scale that does the job gives the shortest proof.
SCALES = (1, 2, 6, 12, 24, 120, 720, 5040, 5040 * 2**4, 5040 * 2**12)


class Prices(NamedTuple):
    """In units of 1 / `scale`. `leaving` comes on top of the base prices that a whole proof shares."""

    scale: int
    leaving: Ints
    cuts: list[Cut]
    cut_prices: Ints

    @property
    def total(self) -> int:
        """What every tour pays under these prices, at least."""
        paid = (price * least_exits(cut) for cut, price in zip(self.cuts, self.cut_prices.tolist(), strict=True))
        return sum(self.leaving.tolist()) + sum(paid)


def whole_prices(duals: Duals, scale: int, dearest: int) -> Prices:
    """At that scale, or at a lower one if costs up to `dearest` in size would overflow."""
    largest = dearest + np.abs(duals.leaving).max() + 2 * np.abs(duals.cut_prices).sum() + 1
    shrink = min(1.0, 2**59 / largest)
    scale = int(np.clip(2**59 / largest, 1, scale))
    leaving, cuts = (np.rint(values * scale * shrink).astype(np.int64) for values in (duals.leaving, duals.cut_prices))
    return Prices(scale, leaving, list(compress(duals.cuts, cuts)), cuts[cuts != 0])


def matrix_slack(costs: Ints, prices: Prices) -> tuple[int, Ints]:
    """A total and a slack >= 0 for each arc, such that `scale * length >= total + its arcs' slack` for every tour."""
    slack = costs * prices.scale
    slack -= prices.leaving[:, None]
    for cut, price in zip(prices.cuts, prices.cut_prices, strict=True):
        for inside in cut:
            _charge(slack, inside, price)
    np.fill_diagonal(slack, INFINITY)
    entering = slack.min(axis=0)
    slack -= entering
    np.fill_diagonal(slack, INFINITY)
    return prices.total + sum(entering.tolist()), slack


def arcs_bound(tails: Ints, heads: Ints, costs: Ints, prices: Prices) -> int:
    """No tour over these arcs is shorter."""
    slack = costs * prices.scale - prices.leaving[tails]
    slack -= prices.cut_prices @ exits(prices.cuts, tails, heads)
    entering = np.full(len(prices.leaving), INFINITY)
    np.minimum.at(entering, heads, slack)
    if entering.max() == INFINITY:
        return INFINITY
    return -(-(prices.total + sum(entering.tolist())) // prices.scale)


def tour_argument(base: Ints, steps: Sequence[Step | tuple[str, Prices]], order: Ints | None = None) -> dict[str, Any]:
    """The body of a certificate. Subsets are written as runs of `order`, so a good tour makes them short."""
    order = np.arange(len(base)) if order is None else order
    subsets: dict[tuple[int, ...], int] = {}
    combs: dict[tuple[int, ...], int] = {}

    def number(cut: Cut) -> int:
        """A subset's from 0 upwards, and a comb's from -1 downwards."""
        runs = (tuple(np.flatnonzero(np.diff(inside[order], prepend=False)).tolist()) for inside in cut)
        members = tuple(subsets.setdefault(ends, len(subsets)) for ends in runs)
        return members[0] if len(members) == 1 else combs.setdefault(members, -1 - len(combs))

    written = []
    for step in steps:
        if isinstance(step, tuple):
            action, prices = step
            step = {"do": action, "scale": prices.scale, "prices": by_city(prices.leaving)}
            step |= {"cuts": list(map(number, prices.cuts)), "cut_prices": prices.cut_prices.tolist()}
        written.append(step)
    listed = {"base": by_city(base), "order": ((order + 1) % len(base)).tolist(), "subsets": list(map(list, subsets))}
    return {"kind": "tours", **listed, **({"combs": list(map(list, combs))} if combs else {}), "steps": written}


def no_prices(size: int) -> Prices:
    return Prices(1, np.zeros(size, np.int64), [], np.zeros(0, np.int64))


@leaf
def _charge(slack: Ints, inside: Ints, price: int) -> None:
    for tail in range(len(inside)):
        if inside[tail]:
            for head in range(len(inside)):
                slack[tail, head] -= 0 if inside[head] else price
