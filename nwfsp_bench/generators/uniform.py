"""Uniform random instances (thesis, 4.2)."""

import math
from fractions import Fraction

import numpy as np

from nwfsp_bench.errors import DataError
from nwfsp_bench.generators.ranges import RANGES, Range, check_range
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import MAX_TIME, check_size
from nwfsp_bench.problem.reduction import reduce_shop
from nwfsp_bench.problem.seeds import Stream
from nwfsp_bench.problem.times import Ints, frozen


def uniform(
    name: str,
    seed: int,
    jobs: int,
    machines: int,
    processing: Range = RANGES["thesis"][0],
    setups: Range = RANGES["thesis"][1],
    rmax: int = 0,
    release_fraction: float | None = None,
) -> Instance:
    """Draw processing times, then each machine's setups, then release dates."""
    check_size(jobs, machines, setups=setups[1] > 0)
    check_range("processing", processing)
    stream = Stream(seed)
    times = stream.integers(*processing, jobs, machines)
    return with_uniform_setups_and_dates(name, stream, times, setups, rmax, release_fraction)


def with_uniform_setups_and_dates(
    name: str, stream: Stream, times: Ints, setups: Range, rmax: int, release_fraction: float | None
) -> Instance:
    """Draw each machine's setups, then release dates from 1..rmax (none if rmax is 0).

    `release_fraction` sets rmax to that share of the expected makespan of a random sequence without release dates.
    """
    check_range("setup", setups)
    check_range("release", (0, rmax))
    jobs, machines = times.shape
    setup_times = None
    if setups[1] > 0:
        setup_times = np.empty((machines, jobs, jobs), np.int32)
        for matrix in setup_times:
            matrix[:] = stream.integers(*setups, jobs, jobs)
            np.fill_diagonal(matrix, 0)
        frozen(setup_times)
    if release_fraction is not None:
        # Every arc of the reduction is in a random tour with probability 1 / n.
        total = sum(reduce_shop(times, setup_times, np.zeros(jobs, np.int64)).costs.sum(axis=1).tolist())
        rmax = math.floor(Fraction(str(release_fraction)) * total / jobs)
        if not 0 <= rmax <= MAX_TIME:
            raise DataError(f"release dates up to {rmax:,} are outside the limit of 0..{MAX_TIME:,}")
    return Instance(times, setup_times, stream.integers(1, rmax, jobs) if rmax else None, name=name)
