"""Branch and bound on the time-indexed relaxation, for shops in which jobs can wait for their release."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nwfsp_bench.bounds.ascent import Ascent, ascend
from nwfsp_bench.bounds.time_graph import TimeGraph, prune, restrict
from nwfsp_bench.bounds.time_indexed import relax
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.solvers.hybrid.assembly import sequence_of
from nwfsp_bench.solvers.hybrid.context import Context
from nwfsp_bench.solvers.hybrid.guide import usage_guide
from nwfsp_bench.solvers.hybrid.search import cool, steps

_PROOF = "time-indexed branch-and-bound"
_STRIDES = np.geomspace(0.025, 0.005, 60)
_ARCS_PER_ANNEALING_ITERATION = 10**5  # gives the search for sequences about a quarter of the time


class _Node(NamedTuple):
    """The sequences of `graph` whose starts lie in the windows and whose arcs are allowed."""

    graph: TimeGraph
    prizes: Ints
    earliest: Ints
    latest: Ints
    allowed: Ints


def close_by_branching(context: Context) -> None:
    """Raise the bound one time unit at a time until it meets the best sequence. Delays must be at least 1.

    Asking only whether some sequence ends at the present bound lets the prizes rule out nearly all of the graph.
    """
    best, size = context.best, context.best.problem.jobs + 1
    root = relax(best.problem, best.makespan - 1, context.clock)
    if root.sequence is not None:
        best.offer(root.sequence)
    best.prove(root.value, "time-indexed")
    leap = max(1, int(root.grain / 4))
    while not context.finished:
        target = min(best.bound.value + leap, best.makespan) - 1
        graph = prune(root.graph, root.prizes, target)
        whole = _Node(graph, root.prizes, np.zeros(size, np.int64), np.full(size, target), np.ones((size, size), bool))
        if _exhaust(context, whole, target):
            best.prove(min(target + 1, best.makespan), _PROOF)


def _exhaust(context: Context, root: _Node, target: int) -> bool:
    """Search depth first. True once no sequence that ends by `target` can be better than the best one."""
    best = context.best
    # Once every job is released, start times no longer matter, and splitting their windows would gain little.
    cap = int(0.9 * best.problem.release.max())
    stack, work = [root], 0
    while stack:
        node = stack.pop()
        target = min(target, best.makespan - 1)
        graph = restrict(node.graph, node.earliest, node.latest, node.allowed)
        ascent = ascend(graph, node.prizes, target, context.grain * _STRIDES, context.clock, cap)
        work += len(graph.heads) * len(_STRIDES)
        if ascent.sequence is not None:
            best.offer(ascent.sequence)
        if context.finished:
            return False
        if ascent.sequence is not None or ascent.value > target:
            continue
        if node.allowed.sum(axis=1).max() <= 1:  # at most one sequence is left
            sequence = sequence_of(node.allowed.argmax(axis=1))
            if sorted(sequence) == list(range(best.problem.jobs)):
                best.offer(sequence)
            continue
        stack.extend(_children(node._replace(graph=prune(graph, ascent.prizes, target), prizes=ascent.prizes), ascent))
        if (iterations := work // _ARCS_PER_ANNEALING_ITERATION) > 5 * best.problem.jobs:
            cool(context, usage_guide(context, ascent.usage), steps(iterations))
            work = 0
    return True


def _children(node: _Node, ascent: Ascent) -> Iterator[_Node]:
    """Split the window of the job whose start varies most; if none varies, decide an arc. The last goes first."""
    visits, total, squares = ascent.moments[:, :-1]
    mean = total / np.maximum(visits, 1e-9)
    spread = np.sqrt(np.maximum(squares / np.maximum(visits, 1e-9) - mean**2, 0)) * np.minimum(visits, 1)
    job = int(spread.argmax())
    if spread[job] > 1:
        earliest, latest = node.earliest.copy(), node.latest.copy()
        latest[job] = int(mean[job])
        earliest[job] = latest[job] + 1
        yield node._replace(earliest=earliest)
        yield node._replace(latest=latest)
        return

    undecided = node.allowed & (node.allowed.sum(axis=1) > 1)[:, None]
    doubt = np.where(undecided, np.minimum(ascent.usage, 1 - ascent.usage) + 1e-3 * (ascent.usage > 0), -np.inf)
    tail, head = np.unravel_index(doubt.argmax(), doubt.shape)
    without, only = node.allowed.copy(), node.allowed.copy()
    without[tail, head] = only[tail] = only[:, head] = False
    only[tail, head] = True
    yield node._replace(allowed=without)
    yield node._replace(allowed=only)
