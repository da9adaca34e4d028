import numpy as np
import pytest

import nwfsp_bench as nw
from nwfsp_bench.bounds.assignment import assign
from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.generators.uniform import uniform
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import reduced
from nwfsp_bench.solvers.exact import branching
from nwfsp_bench.solvers.exact.circuit import close_by_circuit
from nwfsp_bench.solvers.exact.subsets import best_by_subsets
from nwfsp_bench.solvers.hybrid.context import make_context
from nwfsp_bench.solvers.outcome import Incumbent
from tests.shops import brute_force, random_shop


def poor_start(shop):
    """A context with an arbitrary sequence and no bound, so that the proof has to find the optimum itself."""
    problem, clock = reduced(shop), Clock()
    best = Incumbent(problem, clock, np.arange(shop.jobs), Bound(0, "none"))
    return make_context(best, clock, assign(problem.tour_costs(), clock), 0)


def by_subsets(shop):
    return nw.check(shop, best_by_subsets(reduced(shop).costs, reduced(shop).release)).makespan


@pytest.mark.parametrize("block", range(3))
def test_exact_equals_brute_force(block):
    for seed in range(1000 * block, 1000 * (block + 1)):
        result = nw.solve(shop := random_shop(seed), "exact")
        assert result.makespan == result.lower_bound == brute_force(shop), seed


@pytest.mark.parametrize("block", range(4))
def test_the_circuit_model_equals_brute_force(block):
    for seed in range(250 * block, 250 * (block + 1)):
        context = poor_start(shop := random_shop(seed))
        certificate = SubtourLP(shop.jobs + 1).solve(reduced(shop).tour_costs(), Clock())
        context.best.prove(certificate.value, "subtour")
        assert context.best.optimal or close_by_circuit(context, certificate, context.best.makespan - 1, Clock())
        assert context.best.makespan == context.best.bound.value == brute_force(shop), seed


@pytest.mark.parametrize("weak", [False, True])
def test_branching_finds_and_proves_the_optimum(weak, monkeypatch):
    monkeypatch.setattr(branching, "_ARCS_PER_ANNEALING_ITERATION", 10**18)
    if weak:  # with prizes that hardly move, the branching does all the work
        monkeypatch.setattr(branching, "_STRIDES", np.full(3, 0.02))
        monkeypatch.setattr("nwfsp_bench.bounds.time_indexed._ROUNDS", [(3, 0.02, 0.02)])
    for seed in range(300):
        shop = random_shop(seed, max_jobs=5 if weak else 8, low=1, scales=(4,) if weak else (4, 10, 30))
        branching.close_by_branching(context := poor_start(shop))
        assert context.best.makespan == context.best.bound.value == by_subsets(shop), seed


def test_beyond_the_subset_method_exact_still_agrees_with_it():
    for seed in range(40):
        result = nw.solve(shop := random_shop(seed, jobs=14), "exact", time_limit=3)
        assert result.lower_bound <= by_subsets(shop) <= result.makespan, seed
        assert result.optimal or reduced(shop).can_wait, seed


@pytest.mark.parametrize("seconds", [1e-6, 0.01, 0.1])
@pytest.mark.parametrize("name", ["thesis-uniform#uniform-n100-m5-r300-1", "taillard#ta101"])
def test_any_time_limit_gives_a_sequence_and_a_true_bound(name, seconds):
    from nwfsp_bench.suites.sources import load_one

    entry = load_one(name)
    result = nw.solve(entry.instance, "exact", time_limit=seconds)
    assert 0 < result.lower_bound <= entry.solution.makespan and entry.solution.lower_bound <= result.makespan


@pytest.mark.parametrize(("name", "optimum"), [("ta001", 1486), ("ta031", 3160)])
def test_it_proves_published_optima(name, optimum):
    result = nw.solve(nw.read(f"taillard#{name}"), "exact")
    assert (result.makespan, result.optimal) == (optimum, True)


def test_it_closes_a_uniform_instance_that_the_thesis_bounds_leave_open():
    shop = uniform("shop", 11, 16, 5, rmax=130)
    result = nw.solve(shop, "exact")
    assert nw.bound(shop, "lb1") < result.lower_bound == result.makespan == by_subsets(shop)
