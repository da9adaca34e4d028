"""Taillard's flow shop instances (1993), from their seeds."""

import numpy as np

from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import check_size

_MODULUS = 2**31 - 1


def taillard(name: str, time_seed: int, jobs: int, machines: int) -> Instance:
    """Times from 1..99 by his congruential generator, machine by machine."""
    check_size(jobs, machines, setups=False)
    if not 0 < time_seed < _MODULUS:
        raise DataError(f"time_seed is {time_seed}; it must lie within 1..{_MODULUS - 1}")
    state, times = time_seed, []
    for _ in range(jobs * machines):
        state = 16807 * state % _MODULUS
        times.append(1 + 99 * state // _MODULUS)
    return Instance(np.reshape(times, (machines, jobs)).T, name=name)
