"""A solver in Python: nwfsp-bench compare demo -s bih -s examples/my_solver.py:solve --time-limit 0.05"""

import itertools
import random
import time


def solve(instance, seed, time_limit, moves=1):
    """Move `moves` random jobs to random places at a time, and yield each improvement. Jobs count from 0."""
    deadline = time.perf_counter() + time_limit
    delays, release_dates = instance.delays.tolist(), instance.release_dates.tolist()
    totals = instance.processing_times.sum(axis=1).tolist()

    def makespan(sequence):
        start = release_dates[sequence[0]]
        for previous, job in itertools.pairwise(sequence):
            start = max(start + delays[previous][job], release_dates[job])
        return start + totals[sequence[-1]]

    rng = random.Random(seed)
    current = sorted(range(instance.jobs), key=release_dates.__getitem__)
    best = makespan(current)
    yield current
    while time.perf_counter() < deadline:
        trial = current.copy()
        for _ in range(moves):
            trial.insert(rng.randrange(instance.jobs), trial.pop(rng.randrange(instance.jobs)))
        value = makespan(trial)
        if value < best:
            yield trial
        if value <= best:
            current, best = trial, value
