"""Solving, checking and bounding one instance."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from nwfsp_bench.api.arguments import InstanceLike, optional_path, posed
from nwfsp_bench.bounds.bound import strongest
from nwfsp_bench.errors import located, lookup
from nwfsp_bench.formats.answers import read_answer
from nwfsp_bench.formats.atomic import refuse_existing
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.harness.single import Result, solve_once
from nwfsp_bench.jit.switch import require_compiler
from nwfsp_bench.plugins import spec
from nwfsp_bench.problem import checker
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.objective import Objective
from nwfsp_bench.proofs.certificate import certificate_of, certified_bound, read_certificate, write_checked
from nwfsp_bench.solvers.registry import BOUNDS, require_serving, serving


def check(
    instance: InstanceLike, sequence: Iterable[int] | str | Path, *, objective: str | None = None
) -> checker.Schedule:
    """Simulate `sequence` (jobs from 0) machine by machine. Raises DataError unless it holds every job once.

    A path stands for any file that the command `check` takes. A schedule with times keeps them, and its first fault
    is a DataError.
    """
    shop, chosen = posed(instance, objective)
    chosen.admit(shop)
    if not isinstance(sequence, str | Path):
        return checker.check(shop, sequence, chosen)
    answer = read_answer(Path(sequence), shop, chosen)
    return answer.timed or checker.check(shop, answer.solution.sequence, chosen)


def solve(
    instance: InstanceLike,
    solver: spec.SolverLike = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: str | None = None,
    **options: Any,
) -> Result:
    """One checked run. `options` are the solver's, such as `crossover="ox"` or an operator of your own."""
    shop, chosen = posed(instance, objective)
    return solve_once(
        shop, spec.solver(solver, **options), Settings(seed, time_limit, iterations=iterations, objective=chosen.name)
    )


def bound(
    instance: InstanceLike,
    method: str = "best",
    *,
    time_limit: float | None = None,
    certificate: str | Path | None = None,
    force: bool = False,
    objective: str | None = None,
) -> int:
    """A value that no sequence is below, at any time limit. `certificate` is a file for its proof."""
    return bounds(*posed(instance, objective), [method], time_limit, optional_path(certificate), force)[method]


def bounds(
    instance: Instance,
    objective: Objective,
    methods: Sequence[str],
    seconds: float | None,
    certificate: Path | None,
    force: bool,
) -> dict[str, int]:
    """Without `methods`, the objective's usual ones."""
    require_compiler()
    from nwfsp_bench.solvers.bounding import prove

    methods = methods or [name for name in serving(BOUNDS, objective) if BOUNDS[name].usual]
    for method in methods:
        lookup(BOUNDS, method, "bound")
        require_serving(BOUNDS, method, objective)
    objective.admit(instance)
    seconds = Settings(time_limit=seconds).time_limit
    if certificate is not None:
        refuse_existing(certificate, force)
    proved = {method: prove(instance, method, seconds, objective) for method in methods}
    if certificate is not None:
        best = strongest(*proved.values())
        document = certificate_of(instance.fingerprint, best.value, best.argument, objective.name)
        write_checked(certificate, instance, document, force=force)
    return {method: one.value for method, one in proved.items()}


def check_bound(
    instance: InstanceLike, certificate: str | Path | dict[str, Any], *, objective: str | None = None
) -> int:
    """The bound that a certificate, or its file, proves. Raises DataError if it is malformed or does not prove it."""
    shop, chosen = posed(instance, objective)
    if not isinstance(certificate, str | Path):
        return certified_bound(shop, certificate, chosen.name)
    document = read_certificate(Path(certificate))
    with located(certificate):
        return certified_bound(shop, document, chosen.name)
