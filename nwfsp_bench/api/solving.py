"""Solving, checking and bounding one instance."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from nwfsp_bench.api.arguments import InstanceLike, as_instance, optional_path
from nwfsp_bench.bounds.bound import strongest
from nwfsp_bench.errors import located, lookup
from nwfsp_bench.formats.atomic import refuse_existing
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.harness.single import Result, solve_once
from nwfsp_bench.problem import checker
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.proofs.certificate import certificate_of, certified_bound, read_certificate, write_checked
from nwfsp_bench.solvers import spec
from nwfsp_bench.solvers.registry import BOUNDS


def check(instance: InstanceLike, sequence: Iterable[int]) -> checker.Schedule:
    """Simulate `sequence` (jobs from 0) machine by machine. Raises DataError unless it holds every job once."""
    return checker.check(as_instance(instance), sequence)


def solve(
    instance: InstanceLike,
    solver: spec.SolverLike = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """One checked run. `options` are the solver's, such as `crossover="ox"` or an operator of your own."""
    settings = Settings(seed, time_limit, iterations=iterations)
    return solve_once(as_instance(instance), spec.solver(solver, **options), settings)


def bound(
    instance: InstanceLike,
    method: str = "best",
    *,
    time_limit: float | None = None,
    certificate: str | Path | None = None,
    force: bool = False,
) -> int:
    """A value that no sequence's makespan is below, at any time limit. `certificate` is a file for its proof."""
    return bounds(as_instance(instance), [method], time_limit, optional_path(certificate), force)[method]


def bounds(
    instance: Instance, methods: Sequence[str], seconds: float | None, certificate: Path | None, force: bool
) -> dict[str, int]:
    from nwfsp_bench.solvers.bounding import prove

    for method in methods:
        lookup(BOUNDS, method, "bound")
    seconds = Settings(time_limit=seconds).time_limit
    if certificate is not None:
        refuse_existing(certificate, force)
    proved = {method: prove(instance, method, seconds) for method in methods}
    if certificate is not None:
        best = strongest(*proved.values())
        write_checked(
            certificate, instance, certificate_of(instance.fingerprint, best.value, best.argument), force=force
        )
    return {method: one.value for method, one in proved.items()}


def check_bound(instance: InstanceLike, certificate: str | Path | dict[str, Any]) -> int:
    """The bound that a certificate, or its file, proves. Raises DataError if it is malformed or does not prove it."""
    if not isinstance(certificate, str | Path):
        return certified_bound(as_instance(instance), certificate)
    shop, document = as_instance(instance), read_certificate(Path(certificate))
    with located(certificate):
        return certified_bound(shop, document)
