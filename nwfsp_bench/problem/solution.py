"""A checked sequence with what is known about its quality."""

from collections.abc import Iterable
from dataclasses import dataclass

from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.checker import check
from nwfsp_bench.problem.instance import Instance


@dataclass(frozen=True)
class Solution:
    """`sequence` counts jobs from 0. `proof` names how `lower_bound` was obtained."""

    instance: str
    fingerprint: str
    sequence: tuple[int, ...]
    makespan: int
    lower_bound: int | None = None
    proof: str | None = None
    found_by: str | None = None

    @property
    def optimal(self) -> bool:
        return self.lower_bound == self.makespan


def solution_of(
    instance: Instance,
    sequence: Iterable[int],
    lower_bound: int | None = None,
    proof: str | None = None,
    found_by: str | None = None,
) -> Solution:
    """A solution whose makespan comes from the checker."""
    schedule = check(instance, sequence)
    if lower_bound is not None and lower_bound > schedule.makespan:
        raise DataError(f"the lower bound {lower_bound} is false: the sequence has makespan {schedule.makespan}")
    return Solution(
        instance.name, instance.fingerprint, schedule.sequence, schedule.makespan, lower_bound, proof, found_by
    )


def confirm(instance: Instance, claim: Solution) -> Solution:
    """Check a stored solution against its instance; a DataError names the claim that is wrong."""
    if claim.fingerprint != instance.fingerprint:
        raise DataError(
            f"the solution is for another instance (fingerprint {claim.fingerprint[:12]}, "
            f"not {instance.fingerprint[:12]})"
        )
    makespan = check(instance, claim.sequence).makespan
    if makespan != claim.makespan:
        raise DataError(f"the claimed makespan is {claim.makespan} but the sequence gives {makespan}")
    return solution_of(instance, claim.sequence, claim.lower_bound, claim.proof, claim.found_by)


def gap(value: float, reference: float) -> float:
    """Percent above `reference`. A zero reference counts as one time unit, so that the gap stays finite."""
    return 100 * (value - reference) / max(reference, 1)
