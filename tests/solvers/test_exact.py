import numpy as np
import pytest

import nwfsp_bench as nw
from nwfsp_bench.generators.uniform import uniform
from nwfsp_bench.problem.instance import reduced
from nwfsp_bench.solvers.exact import branching
from tests.provers import by_branching, by_cutting, by_enumeration, by_subsets
from tests.shops import brute_force, proved, random_shop


def optimum(shop):
    return by_subsets(shop).makespan


@pytest.mark.parametrize("block", range(3))
def test_exact_equals_brute_force(block):
    for seed in range(1000 * block, 1000 * (block + 1)):
        result = nw.solve(shop := random_shop(seed), "exact")
        assert result.makespan == nw.check_bound(shop, result.certificate) == brute_force(shop), seed


@pytest.mark.parametrize("block", range(2))
def test_branch_and_cut_equals_brute_force(block):
    for seed in range(400 * block, 400 * (block + 1)):
        best = by_cutting(shop := random_shop(seed, max_jobs=6))
        assert best.makespan == proved(shop, best.bound) == brute_force(shop), seed


@pytest.mark.parametrize("weak", [False, True])
def test_branching_finds_and_proves_the_optimum(weak, monkeypatch):
    monkeypatch.setattr(branching, "_ARCS_PER_ANNEALING_ITERATION", 10**18)
    if weak:  # with prizes that hardly move, the branching does all the work
        monkeypatch.setattr(branching, "_STRIDES", np.full(3, 0.02))
        monkeypatch.setattr("nwfsp_bench.bounds.time_indexed._ROUNDS", [(3, 0.02, 0.02)])
    for seed in range(300):
        shop = random_shop(seed, jobs=2 + seed % (4 if weak else 7), scales=(4,) if weak else (1, 4, 10, 30))
        best = by_branching(shop)
        assert best.makespan == proved(shop, best.bound) == optimum(shop), seed


def test_enumeration_finds_and_proves_the_optimum_on_a_coarse_grid():
    for seed in range(200):
        best = by_enumeration(shop := random_shop(seed, jobs=2 + seed % 8, low=1, scales=(30, 10**4, 10**9)))
        assert best is None or best.makespan == proved(shop, best.bound) == optimum(shop), seed


def test_beyond_the_subset_method_exact_still_agrees_with_it(monkeypatch):
    monkeypatch.setattr("nwfsp_bench.solvers.exact.search.MAX_SUBSET_JOBS", 0)
    for seed in range(30):
        result = nw.solve(shop := random_shop(seed, jobs=14), "exact", time_limit=2)
        assert nw.check_bound(shop, result.certificate) == result.lower_bound <= optimum(shop) <= result.makespan, seed
        assert result.optimal or reduced(shop).can_wait, seed


@pytest.mark.parametrize("seconds", [1e-6, 0.01, 0.1])
@pytest.mark.parametrize("name", ["thesis-uniform#uniform-n100-m5-r300-1", "taillard#ta101"])
def test_any_time_limit_gives_a_sequence_and_a_true_bound(name, seconds):
    from nwfsp_bench.suites.sources import load_one

    entry = load_one(name)
    result = nw.solve(entry.instance, "exact", time_limit=seconds)
    assert (
        0 < nw.check_bound(entry.instance, result.certificate) == result.lower_bound <= entry.solution.makespan
        and entry.solution.lower_bound <= result.makespan
    )


@pytest.mark.parametrize(("name", "published"), [("ta001", 1486), ("ta031", 3160)])
def test_it_proves_published_optima(name, published):
    result = nw.solve(nw.read(f"taillard#{name}"), "exact")
    assert (result.makespan, result.optimal) == (published, True)


def test_it_closes_a_uniform_instance_that_the_thesis_bounds_leave_open():
    shop = uniform("shop", 11, 16, 5, rmax=130)
    result = nw.solve(shop, "exact")
    assert nw.bound(shop, "lb1") < result.lower_bound == result.makespan == optimum(shop)
