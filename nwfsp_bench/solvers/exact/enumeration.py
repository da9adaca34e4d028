"""Enumeration of partial sequences, pruned by the time-indexed relaxation. Any grid will do, since times stay true."""

import numpy as np

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.bounds.time_graph import SCALE, completions
from nwfsp_bench.bounds.time_indexed import Relaxation
from nwfsp_bench.bounds.walk_proof import for_pruning, walk_argument
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.kernel import INFINITY
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.outcome import Incumbent

MAX_ENUMERATED_JOBS = 62  # a set of jobs is one integer
_SET, _JOB, _START, _TICK, _WON, _PARENT = range(6)


def close_by_enumeration(best: Incumbent, root: Relaxation, width: int, clock: Clock) -> None:
    """Raise the bound in growing leaps until it meets the best sequence or a layer holds more than `width`."""
    prizes = for_pruning(root.prizes, root.grain)
    ahead = completions(root.graph, prizes, root.grid.horizon(best.makespan - 1))
    argument = walk_argument("enumeration", root.grid, [*root.pruning, ("prune", prizes)])
    leap = max(1, (best.makespan - best.bound.value) // 8)
    while not best.optimal:
        target = min(best.bound.value + leap, best.makespan)
        if not _enumerate(best, root, prizes, ahead, target - 1, width, clock):
            return
        best.prove(Bound(min(target, best.makespan), "enumeration", argument))
        leap += -(-leap // 2)


def _enumerate(
    best: Incumbent, root: Relaxation, prizes: Ints, ahead: Ints, last: int, width: int, clock: Clock
) -> bool:
    """Offer the best sequence that ends by `last`, if there is one. False if that could not be settled."""
    costs, release, coarse, jobs = best.problem.costs, best.problem.release, root.grid.problem, best.problem.jobs
    limit = root.grid.horizon(last) * SCALE - int(prizes.sum())
    layer, history = np.array([[0], [jobs], [0], [0], [0], [0]]), []
    for _ in range(jobs):
        parts, count = [], 0
        for job in range(jobs):
            tick = np.maximum(layer[_TICK] + coarse.costs[layer[_JOB], job], coarse.release[job])
            label = ahead[np.minimum(tick, len(ahead) - 1), job]
            kept = np.flatnonzero((label < INFINITY) & (label - layer[_WON] <= limit) & (layer[_SET] >> job & 1 == 0))
            part = layer[:, kept]
            part[_START] = np.maximum(part[_START] + costs[part[_JOB], job], release[job])
            part[_SET], part[_JOB], part[_TICK], part[_PARENT] = part[_SET] + 2**job, job, tick[kept], kept
            part[_WON] += prizes[job]
            part = part[:, part[_START] + costs[job, -1] <= last]
            part = part[:, np.lexsort(part[[_START, _SET]])]
            parts.append(part[:, np.diff(part[_SET], prepend=0) != 0])
            count += parts[-1].shape[1]
            if count > width or clock.expired():
                return False
        layer = np.concatenate(parts, axis=1)
        history.append((layer[_JOB].astype(np.int8), layer[_PARENT].astype(np.int32)))
        if not count:
            return True
    index, sequence = int((layer[_START] + costs[layer[_JOB], -1]).argmin()), []
    for last_jobs, parents in reversed(history):
        sequence.append(int(last_jobs[index]))
        index = int(parents[index])
    best.offer(np.array(sequence[::-1]))
    return True
