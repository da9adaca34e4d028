"""Iterated greedy (Ruiz and Stützle, 2007), with each insertion priced in O(1) per position."""

import numpy as np

from nwfsp_bench.baselines.neh import insert_all, neh
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.kernel import below, kernel, random_state, shuffled, unit
from nwfsp_bench.problem.segments import best_insertion, fill_tables, insert_job, new_tables, path_of, remove_job
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.outcome import Outcome

_POSITIONS_PER_CALL = 200_000


def iterated_greedy(
    instance: Instance, clock: Clock, seed: int, *, destruction: int = 4, temperature: float = 0.4
) -> Outcome:
    """From NEH: remove `destruction` jobs, put each back at its best position, descend by insertion, and accept a
    worse result with the probability of annealing at `temperature` tenths of the mean processing time.
    """
    problem, random = reduced(instance), random_state(seed)
    costs, release, jobs = problem.costs, problem.release, problem.jobs
    heat = temperature * float(instance.processing_times.mean()) / 10
    current = best = path_of(neh(costs, release), jobs)
    current_makespan = best_makespan = problem.makespan(best[1:-1])
    clock.record(best_makespan)
    tables = new_tables(best)
    batch = 1 + _POSITIONS_PER_CALL // jobs
    while not clock.expired():
        path = current.copy()
        makespan = _rebuild(costs, release, path, tables, min(destruction, jobs) if clock.done else 1, random)
        order, cursor = shuffled(random, jobs), np.zeros(2, np.int64)
        while cursor[1] < jobs and clock.left():
            makespan = _descend(costs, release, path, tables, makespan, order, cursor, batch)
        if makespan <= current_makespan - heat * np.log(unit(random)):
            current, current_makespan = path, makespan
        if makespan < best_makespan:
            best, best_makespan = path, makespan
            clock.record(makespan)
        clock.done += 1
    return Outcome(best[1:-1], None, {"iterations": clock.done})


@kernel
def _rebuild(costs: Ints, release: Ints, path: Ints, tables: Ints, destruction: int, random: Ints) -> int:
    removed = np.empty(destruction, np.int64)
    for index in range(destruction):
        count = len(release) - 1 - index
        removed[index] = remove_job(path, count, 1 + below(random, count))
    return insert_all(costs, release, path, tables, removed)


@kernel
def _descend(
    costs: Ints, release: Ints, path: Ints, tables: Ints, makespan: int, order: Ints, cursor: Ints, batch: int
) -> int:
    """Reinsert up to `batch` jobs of `order`. `cursor` holds the next index and the number of tries since a gain."""
    jobs = len(order)
    for _ in range(batch):
        if cursor[1] == jobs:
            break
        job, position = order[cursor[0]], 1
        while path[position] != job:
            position += 1
        remove_job(path, jobs, position)
        fill_tables(costs, release, path, jobs - 1, tables)
        value, position = best_insertion(costs, release, path, jobs - 1, tables, job)
        insert_job(path, jobs - 1, position, job)
        cursor[0], cursor[1] = (cursor[0] + 1) % jobs, 0 if value < makespan else cursor[1] + 1
        makespan = value
    return makespan
