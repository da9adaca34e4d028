"""Each of the exact solver's searches alone, from an arbitrary sequence and no bound."""

import numpy as np

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.bounds.time_indexed import relax
from nwfsp_bench.bounds.walk_proof import choose_grid
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import reduced
from nwfsp_bench.solvers.exact.branch_and_cut import BranchAndCut
from nwfsp_bench.solvers.exact.branching import close_by_branching
from nwfsp_bench.solvers.exact.enumeration import close_by_enumeration
from nwfsp_bench.solvers.exact.subsets import close_by_subsets
from nwfsp_bench.solvers.outcome import Incumbent


def poor_start(shop):
    return Incumbent(reduced(shop), Clock(), np.arange(shop.jobs), Bound(0, "none", {"kind": "last-release"}))


def by_subsets(shop):
    close_by_subsets(best := poor_start(shop), Clock())
    return best


def by_cutting(shop):
    best = poor_start(shop)
    root = SubtourLP(shop.jobs + 1).solve(reduced(shop).tour_costs(), Clock())
    best.prove(root.bound())
    assert best.optimal or BranchAndCut(best, root, best.makespan - 1).search(Clock())
    return best


def by_branching(shop):
    best = poor_start(shop)
    root = relax(choose_grid(reduced(shop), best.makespan, np.inf), best.makespan, Clock())
    assert root.grid.exact
    best.prove(root.bound)
    close_by_branching(best, root, Clock(), 0)
    return best


def by_enumeration(shop):
    """None if the grid, which is kept coarse, shows no delay."""
    best = poor_start(shop)
    if grid := choose_grid(reduced(shop), best.makespan, 2e-4):
        close_by_enumeration(best, relax(grid, best.makespan, Clock()), 10**6, Clock())
    return grid and best
