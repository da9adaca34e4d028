"""Enumeration of partial sequences, pruned by the time-indexed relaxation. Any grid will do, since times stay true."""

import math

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.bounds.time_indexed import enumeration_argument, pricing
from nwfsp_bench.bounds.tuning import Round, Tuner
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.proofs.certify import MAX_CELLS
from nwfsp_bench.solvers.beam import Extension
from nwfsp_bench.solvers.outcome import Incumbent

_RETUNING = Round(80, 0.03, 0.008)  # for each new horizon
# A wide layer gets prizes of its own, tuned for its best partial sequences, whenever it has doubled or grown old.
_REPRICING, _LEADERS, _REPRICING_LAYERS = Round(100, 0.08, 0.015), 3000, 6
_STATES_PER_PARTIAL = 100  # of the grid; a narrower layer is extended faster than prizes are tuned
_GROWTH = 5  # of the work from one leap to the next; more wastes less on the way, but overshoots further
_FEW = 3000  # partial sequences per job, below which the labels cost more than the enumeration


def close_by_enumeration(best: Incumbent, tuner: Tuner, work: float, clock: Clock) -> None:
    """Raise the bound in leaps until it meets the best sequence, or one would take more `work` or time than is left.

    Work is the number of partial sequences times the number of jobs.
    """
    problem, grid = best.problem, tuner.grid
    leap, before = tuner.grain * grid.step / grid.ticks / 2, 0
    while not best.optimal and not clock.expired():
        target = min(best.bound.value + math.ceil(leap / problem.unit) * problem.unit, best.makespan)
        leap, tuner.horizon = target - best.bound.value, min(grid.horizon(target - 1), tuner.labels.longest)
        tuner.tune(_RETUNING, clock.share(0.25), proving=True)
        started, prizes = clock.elapsed(), tuner.prizes.copy()
        count = _enumerate(best, tuner, target - 1, work / problem.jobs, clock)
        tuner.prizes = prizes
        if count is None:
            if leap == problem.unit:
                return
            leap /= 3
            continue
        room = min(work / problem.jobs / count, clock.left() / (clock.elapsed() - started))
        if count < _FEW * problem.jobs or not before:
            leap *= 1.5
        elif room < 1.5:
            return
        else:
            leap *= min(math.log(min(_GROWTH, 0.8 * room)) / math.log(max(count / before, 1.5)), 2)
        before = count


def _enumerate(best: Incumbent, tuner: Tuner, last: int, most: float, clock: Clock) -> int | None:
    """Settle whether a sequence ends by `last`, and count the partial sequences on the way.

    None if that would take more than `most` of them, or than the checker or the clock allow.
    """
    labels, jobs, count = tuner.labels, best.problem.jobs, 1
    value = labels.fill(tuner.prizes, tuner.horizon, clock)
    if value is None or not labels.true:
        return None
    steps, repriced = [pricing(labels)], 0
    search = Extension(best.problem, tuner.grid, labels, last)
    for length in range(jobs if value <= tuner.horizon else 0):
        grown = search.width > 2 * repriced or length >= steps[-1]["after"] + _REPRICING_LAYERS
        if grown and search.width > max(jobs * tuner.horizon / _STATES_PER_PARTIAL, 1):
            tuner.tune(_REPRICING, clock.share(0.25), search.leaders(_LEADERS))
            if labels.fill(tuner.prizes, tuner.horizon, clock) is None or not labels.true:
                return None
            steps.append(pricing(labels, length))
            search.follow(labels)
            repriced = search.width
        for _ in search.extend(int(min(most - count + 1, 0.8 * MAX_CELLS / (3 + jobs // 62)))):
            if not search.complete or clock.expired():
                return None
        if not search.width:
            break
        count += search.width
    if search.width and value <= tuner.horizon:
        best.offer(search.sequence())
    argument = enumeration_argument(best.problem, tuner.grid, steps)
    best.prove(Bound(min(last + 1, best.makespan), "enumeration", argument))
    return count


def compile_enumeration(best: Incumbent, tuner: Tuner) -> None:
    """Take each kind of step once, which a small shop would not."""
    tuner.labels.fill(tuner.prizes, tuner.horizon, Clock())
    search = Extension(best.problem, tuner.grid, tuner.labels)
    list(search.extend(2))
    tuner.tune(_REPRICING._replace(steps=1), Clock(), search.leaders(1))
    search.follow(tuner.labels)
