"""Uniform random instances (thesis, 4.2)."""

import math
from fractions import Fraction

import numpy as np

from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import MAX_TIME, check_size
from nwfsp_bench.problem.reduction import reduce_shop
from nwfsp_bench.problem.seeds import Stream
from nwfsp_bench.problem.times import frozen

# Processing and setup ranges: the thesis's, Taillard's, and the four levels of Ruiz's SDST sets.
RANGES = {
    "thesis": ((5, 10), (1, 5)),
    "taillard": ((1, 99), (0, 0)),
    "sdst10": ((1, 99), (1, 9)),
    "sdst50": ((1, 99), (1, 49)),
    "sdst100": ((1, 99), (1, 99)),
    "sdst125": ((1, 99), (1, 124)),
}


def uniform(
    name: str,
    seed: int,
    jobs: int,
    machines: int,
    processing: tuple[int, int] = RANGES["thesis"][0],
    setups: tuple[int, int] = RANGES["thesis"][1],
    rmax: int = 0,
    release_fraction: float | None = None,
) -> Instance:
    """Draw processing times, then each machine's setups, then release dates from 1..rmax (none if rmax is 0).

    `release_fraction` sets rmax to that share of the expected makespan of a random sequence without release dates.
    """
    check_size(jobs, machines, setups=setups[1] > 0)
    for label, (low, high) in {"processing": processing, "setup": setups, "release": (0, rmax)}.items():
        if not 0 <= low <= high <= MAX_TIME:
            raise DataError(f"the {label} range {low}..{high} must rise and lie within 0..{MAX_TIME:,}")
    stream = Stream(seed)
    times = stream.integers(*processing, jobs, machines)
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
