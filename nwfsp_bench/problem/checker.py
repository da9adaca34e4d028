"""The independent checker. It simulates the machines in Python integers and never uses the reduction."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.makespan import MAKESPAN
from nwfsp_bench.problem.objective import Objective
from nwfsp_bench.problem.times import Ints, frozen


@dataclass(frozen=True, eq=False)
class Schedule:
    """A sequence with feasible times, `starts[job, machine]` and `ends[job, machine]`. `check` gives the earliest.

    `value` is that of the `objective` which it was checked for.
    """

    sequence: tuple[int, ...]
    starts: Ints
    ends: Ints
    makespan: int
    objective: str = field(default=MAKESPAN.name, kw_only=True)
    value: int = field(default=-1, kw_only=True)

    def __post_init__(self) -> None:
        vars(self)["value"] = self.makespan if self.objective == MAKESPAN.name else self.value


def check(instance: Instance, sequence: Iterable[int], objective: Objective = MAKESPAN) -> Schedule:
    """Simulate `sequence` (jobs from 0). Raises DataError unless it holds every job once. O(n m)."""
    order = permutation(sequence, instance.jobs)
    times = instance.processing_times.tolist()
    release_dates = instance.release_dates.tolist()
    setups = [[0] * instance.machines, *instance.setup_times[:, order[:-1], order[1:]].T.tolist()]
    free = [0] * instance.machines
    ends: list[list[int]] = [[] for _ in order]
    for job, setup in zip(order, setups, strict=True):
        # Walk the job through the shop; wherever a machine is not ready, the whole passage is postponed.
        clock = release_dates[job]
        for free_at, setup_time, time in zip(free, setup, times[job], strict=True):
            if clock < free_at + setup_time:
                clock = free_at + setup_time
            clock += time
        for machine in reversed(range(instance.machines)):
            free[machine] = clock
            clock -= times[job][machine]
        ends[job] = free.copy()
    finished = np.array(ends, dtype=np.int64)
    starts, value = frozen(finished - instance.processing_times), objective.checked(instance, [end[-1] for end in ends])
    return Schedule(order, starts, frozen(finished), int(finished.max()), objective=objective.name, value=value)


def permutation(sequence: Any, size: int, *, first: int = 0, noun: str = "job") -> tuple[int, ...]:
    """`sequence`, numbered from `first`, as a tuple numbered from 0. Errors use the caller's numbering."""
    if isinstance(sequence, str | bytes | dict | set) or not isinstance(sequence, Iterable):
        raise DataError(f"the sequence is {shown(sequence)}; expected a list of {noun} numbers")
    seen: dict[int, None] = {}
    repeated = None
    for count, item in enumerate(sequence):
        if isinstance(item, bool) or not isinstance(item, int | np.integer):
            raise DataError(f"the sequence holds {shown(item)}, which is not a {noun} number")
        if not first <= item < size + first:
            raise DataError(f"there is no {noun} {shown(int(item))}; they run from {first} to {size + first - 1}")
        if item - first in seen and repeated is None:
            repeated = item
        seen[int(item) - first] = None
        if count > 2 * size:
            break
    faults = [] if repeated is None else [f"{noun} {repeated} is repeated"]
    if len(seen) < size:
        faults.append(f"{noun} {next(item for item in range(size) if item not in seen) + first} is missing")
    if faults:
        raise DataError(" and ".join(faults))
    return tuple(seen)
