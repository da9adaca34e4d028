"""The release bound: the jobs released from some date on must all be sequenced after it."""

import numpy as np

from nwfsp_bench.bounds.assignment import Assignment, assign
from nwfsp_bench.bounds.bound import Bound, strongest
from nwfsp_bench.bounds.simple import last_release
from nwfsp_bench.bounds.subtour import SubtourLP
from nwfsp_bench.jit.kernel import kernel
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints, frozen

_THRESHOLDS = 100
_REFINED = 3


def release_bound(problem: Reduction, clock: Clock) -> Bound:
    """The assignment bound at up to 100 thresholds, then the subtour bound at the best three.

    Setups can make a detour through an early job cheaper than the direct arc, so the late jobs are joined by shortest
    paths through the early ones.
    """
    order = np.append(np.argsort(problem.release[:-1], kind="stable"), problem.jobs)
    costs = problem.tour_costs()[np.ix_(order, order)]
    dates = problem.release[order[:-1]]
    thresholds = np.flatnonzero(np.diff(dates, prepend=-1))
    picks = np.linspace(0, 1, _THRESHOLDS) ** 2  # denser at the early dates, which tend to decide
    thresholds = np.unique(thresholds[np.round(picks * (len(thresholds) - 1)).astype(int)])
    scan = clock.share(0.6)
    leaders: list[tuple[Assignment, Ints]] = []
    dropped = 0
    for threshold in thresholds:
        while dropped < threshold and not scan.expired():
            _bypass(costs, dropped)
            dropped += 1
        if dropped < threshold:
            break
        late = costs[threshold:, threshold:].copy()
        leaders.append((assign(late, scan), late))
        leaders = sorted(leaders, key=lambda leader: -leader[0].value)[:_REFINED]
    found = [(leaders[0][0].bound(), leaders[0][1])]
    found += [(SubtourLP(len(late)).solve(late, clock).bound(), late) for _, late in leaders if not clock.expired()]
    bound, late = max(found, key=lambda pair: pair[0].value)
    argument = {**bound.argument, "dropped": len(costs) - len(late)}
    return strongest(last_release(problem), Bound(bound.value, "release", argument))


def later_jobs(problem: Reduction, dropped: int) -> tuple[Reduction, Ints]:
    """The shop without that many of its earliest jobs, and the jobs that are left. Its optimum is a bound."""
    order = np.append(np.argsort(problem.release[:-1], kind="stable"), problem.jobs)
    costs = problem.costs[np.ix_(order, order)]
    for via in range(dropped):
        _bypass(costs, via)
    late = order[dropped:]
    return Reduction(frozen(costs[dropped:, dropped:].copy()), frozen(problem.release[late])), late[:-1]


@kernel
def _bypass(costs: Ints, via: int) -> None:
    """Let arcs between later cities pass through `via`. The dummy's row is left as it is."""
    for tail in range(via + 1, len(costs) - 1):
        first_leg = costs[tail, via]
        for head in range(via + 1, len(costs)):
            costs[tail, head] = min(costs[tail, head], first_leg + costs[via, head])
