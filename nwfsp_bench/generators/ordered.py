"""Ordered instances with a planted optimum (thesis, 4.3)."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nwfsp_bench.bounds.bound import Bound, bounded
from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.checker import check
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import MAX_TIME, check_size
from nwfsp_bench.problem.seeds import Stream
from nwfsp_bench.problem.solution import Solution, solution_of
from nwfsp_bench.problem.times import Ints, as_times, frozen

TYPES = {1: (0.25, 1.1), 2: (0.25, 1.5), 3: (2.0, 1.1), 4: (2.0, 1.5)}  # (pp, ps) of Table 8
_ONE = 10**6  # factors are drawn in millionths


def off_diagonal(matrix: Ints) -> Ints:
    return matrix[~np.eye(len(matrix), dtype=bool)]


def ordered(
    name: str, seed: int, matrix: Ints, tour: Sequence[int], machines: int, pp: float, ps: float
) -> tuple[Instance, Solution]:
    """An ordered shop whose optimal sequence is `tour`, opened at city 0.

    The last job is released at its planted start, so no sequence ends earlier, whatever the tour.
    """
    jobs = len(matrix)
    check_size(jobs, machines, setups=True)
    if not (0 <= pp <= 1000 and 1 <= ps <= 1000):
        raise DataError(f"pp is {pp} and ps is {ps}; pp must lie within 0..1000 and ps within 1..1000")
    sequence = np.roll(tour, -list(tour).index(0))
    stream = Stream(seed)

    setups = np.empty((machines, jobs, jobs), np.int32)
    setups[0] = matrix
    for machine in range(1, machines):
        factors = stream.integers(_ONE, math.floor(Fraction(str(ps)) * _ONE), jobs, jobs)
        factors[sequence[:-1], sequence[1:]] = _ONE
        setups[machine] = as_times(matrix * factors // _ONE, matrix.shape, f"setup_times[{machine}]")

    mean = Fraction(int(off_diagonal(matrix).sum()), max(1, jobs * (jobs - 1)))
    times = np.empty((jobs, machines), np.int64)
    times[sequence, 0] = np.sort(stream.integers(0, math.floor(Fraction(str(pp)) * mean), jobs))
    for machine in range(1, machines):
        times[:, machine] = times[:, machine - 1] * stream.integers(_ONE, _ONE * 6 // 5) // _ONE
        if times[:, machine].max() > MAX_TIME:
            raise DataError(f"times pass the limit of {MAX_TIME:,} on machine {machine + 1}; use fewer machines")

    starts = check(Instance(times, frozen(setups)), sequence).starts[:, 0]
    release_dates = stream.integers(0, starts, jobs)
    last = sequence[-1]
    release_dates[last] = starts[last]
    instance = Instance(times, setups, release_dates, name=name)
    bound = Bound(int(release_dates[last] + times[last].sum()), "last-release", {"kind": "last-release"})
    return instance, bounded(solution_of(instance, sequence), bound)
