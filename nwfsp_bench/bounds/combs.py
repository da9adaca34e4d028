"""Separation of combs whose teeth are pairs of cities. They matter where delays are nearly symmetric."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from nwfsp_bench.problem.times import Floats, Ints

_MARGINS = (1e-6, 0.1, 0.2, 0.3, 0.4)  # how near to 0 or 1 an edge may be and still hold a handle together
_LEAST_VIOLATION = 0.02  # weaker combs cost more rounds than they save nodes


def violated_combs(size: int, tails: Ints, heads: Ints, flow: Floats) -> list[Ints]:
    """Each is a handle and then its teeth, a mask to a row (Grötschel and Holland's heuristic, 1987)."""
    used = flow > 1e-7
    edges, at = np.unique(np.minimum(tails, heads)[used] * size + np.maximum(tails, heads)[used], return_inverse=True)
    (a, b), weight = np.divmod(edges, size), np.bincount(at, flow[used])
    combs = []
    for margin in _MARGINS:
        inner = np.abs(weight - 0.5) < 0.5 - margin
        _, group = connected_components(csr_array((weight[inner], (a[inner], b[inner])), (size, size)), directed=False)
        for label in np.flatnonzero(np.bincount(group) > 2):
            handle = group == label
            heavy = (handle[a] != handle[b]) & (weight > 0.5)
            handle |= np.bincount(np.append(a[heavy], b[heavy]), minlength=size) > 1  # two teeth must not meet
            leaving = handle[a] != handle[b]
            teeth = leaving & (weight > 0.5)
            if teeth.sum() % 2 == 0 and leaving.any():
                teeth[np.where(leaving, np.abs(weight - 0.5), 1).argmin()] ^= True
            ends, count = np.append(a[teeth], b[teeth]), int(teeth.sum())
            slack = weight[leaving & ~teeth].sum() + (1 - weight[teeth]).sum()
            if count > 2 and slack < 1 - 2 * _LEAST_VIOLATION and len(np.unique(ends)) == 2 * count:
                combs.append(np.vstack((handle, np.zeros((count, size), bool))))
                combs[-1][np.tile(np.arange(1, count + 1), 2), ends] = True
    return combs
