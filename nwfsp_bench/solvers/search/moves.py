"""The segment exchanges that annealing tries, under any objective."""

from nwfsp_bench.jit.kernel import inlined
from nwfsp_bench.problem.draws import below
from nwfsp_bench.problem.times import Ints


@inlined
def propose(path: Ints, place: Ints, neighbours: Ints, random: Ints) -> tuple[int, int, int, int]:
    """The arguments of an `exchange`, or zeros if the draw makes none. `place` has each city's position."""
    jobs, width = len(path) - 2, neighbours.shape[1]
    p = 1 + below(random, jobs + 1)
    bits = below(random, 2**30)
    kind, first, second = bits & 31, (bits >> 5) & 1023, (bits >> 15) & 1023
    q = place[neighbours[path[p - 1], (first * width) >> 10]]  # the new arc runs from position p - 1 to q
    if bits >> 25 < 3:  # neighbour lists never leave a tight cluster of jobs
        q = 1 + below(random, jobs + 1)
    if kind < 24:
        if kind < 14:  # 3-opt with a second near arc
            r = place[neighbours[path[q - 1], (second * width) >> 10]]
        else:  # Or-opt: up to four jobs move to either end of the new arc
            r = q + 1 + (second & 3) if kind & 1 else p - 1 - (second & 3)
        if r < 1 or r > jobs + 1 or not (p < q < r or q < r < p or r < p < q):
            return 0, 0, 0, 0
        a, d = min(p, q, r), max(p, q, r)
        b = c = p + q + r - a - d
    elif kind < 30:  # two short runs trade places
        a, c = min(p, q), max(p, q)
        b, d = a + 1 + (second & 3), c + 1 + ((second >> 2) & 3)
    else:  # two adjacent runs do, whatever their arcs: this is what mends a late release
        a = p
        b = c = a + 1 + (first & 7)
        d = c + 1 + (second & 7)
    return (0, 0, 0, 0) if b > c or d > jobs + 1 else (a, b, c, d)
