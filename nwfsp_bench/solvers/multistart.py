"""One of the memetic algorithm's local searches on its own, from random starts (thesis, 3.1)."""

import numpy as np

from nwfsp_bench.problem.checker import check
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.draws import random_state, shuffled
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.solvers.memetic.operators import Choice, Operators
from nwfsp_bench.solvers.outcome import Outcome


def multistart(
    instance: Instance,
    clock: Clock,
    seed: int,
    *,
    local_search: Choice = "rai",
    starts: int = 1000,
    critical: float = 0.25,
) -> Outcome:
    """Reports every local optimum's makespan. One seed gives every search the same starts and critical jobs."""
    improve, random = Operators(instance, seed + 1, "pmx", local_search, "3opt").improve, random_state(seed)
    makespans: list[int] = []
    while not makespans or (len(makespans) < starts and not clock.expired()):
        flags = (shuffled(random, instance.jobs) < max(1, round(critical * instance.jobs))).astype(np.int64)
        sequence = improve(shuffled(random, instance.jobs), flags)
        makespans.append(check(instance, sequence.tolist()).makespan)
        if not clock.progress or makespans[-1] < clock.progress[-1][1]:
            best = sequence
            clock.record(makespans[-1], sequence)
        clock.done += 1
    return Outcome(best, None, {"makespans": makespans})
