"""Solving, bounding and comparing."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nwfsp_bench.api.files import optional_path
from nwfsp_bench.errors import lookup
from nwfsp_bench.harness.experiment import Execution, run_experiment
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.harness.single import Result, solve_once
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.solvers import spec
from nwfsp_bench.solvers.builtin import small_shop
from nwfsp_bench.suites.entry import REFERENCES
from nwfsp_bench.suites.sources import Source, load_sources

if TYPE_CHECKING:
    from nwfsp_bench.api.results import Results


def solve(
    instance: Instance,
    solver: spec.SolverLike = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """One checked run. `options` are the solver's, such as `crossover="ox"` or an operator of your own."""
    return solve_once(instance, spec.solver(solver, **options), Settings(seed, time_limit, iterations=iterations))


def bound(instance: Instance, method: str = "best", *, time_limit: float | None = None) -> int:
    """A value that no sequence's makespan is below. It is valid however short the time limit."""
    from nwfsp_bench.solvers.bounding import BOUNDS

    function = lookup(BOUNDS, method, "bound")
    Settings(time_limit=time_limit)
    if time_limit is not None or method == "best":  # compilation must not use up the time
        for shop in (small_shop(20, releases=False), small_shop(24)):
            function(shop, Clock(600))
    reduced(instance)
    return int(function(instance, Clock(time_limit)))


def compare(
    sources: Source | Iterable[Source] = "demo",
    solvers: spec.SolverLike | Iterable[spec.SolverLike] = ("bih", "memetic"),
    *,
    runs: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    memory_limit: int | None = None,
    reference: str | None = None,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    tsplib: str | Path | None = None,
    progress: bool = False,
) -> "Results":
    """Run every solver on every instance. With `output`, each run is stored as it ends and stored runs are reused.

    A solver is a name, a `solver(...)` or a function `(instance, seed, time_limit)`. `memory_limit` is in bytes.
    """
    from nwfsp_bench.api.results import Results

    settings = Settings(seed, time_limit, time_factor, iterations, memory_limit)
    if reference is not None:
        lookup(dict.fromkeys(REFERENCES), reference, "reference")
    chosen = [spec.solver(solver) for solver in _several(solvers)]
    entries = load_sources(_several(sources), tsplib=optional_path(tsplib))
    execution = Execution(workers, scheduler, progress)
    return Results(run_experiment(entries, chosen, runs, settings, execution, optional_path(output), reference))


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
