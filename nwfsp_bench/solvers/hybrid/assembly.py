"""Edge-assembly crossover for directed tours (Nagata and Soler, 2012). A tour is an array of successors."""

import numpy as np

from nwfsp_bench.problem.kernel import INFINITY, below, kernel, leaf
from nwfsp_bench.problem.segments import copy_into
from nwfsp_bench.problem.times import Floats, Ints

_CHILDREN = 30
_LENGTH_WEIGHT = 0.2  # among equal makespans, a shorter tour has more slack


@kernel
def patch(costs: Ints, neighbours: Ints, successors: Ints, work: Ints) -> None:
    """Join the cycles of `successors` into one tour, the smallest first, each by its cheapest swap of two arcs."""
    size = len(successors)
    cycle, predecessors, sizes, members = work[0], work[1], work[2], work[3]
    for city in range(size):
        cycle[city] = -1
        predecessors[successors[city]] = city
    cycles = 0
    for first in range(size):
        if cycle[first] < 0:
            city, count = first, 0
            while cycle[city] < 0:
                cycle[city] = cycles
                city = successors[city]
                count += 1
            sizes[cycles], members[cycles] = count, first
            cycles += 1
    for _ in range(cycles - 1):
        smallest = 0
        for label in range(cycles):
            if sizes[label] < sizes[smallest]:
                smallest = label
        best, inside, outside = INFINITY, 0, 0
        for wide in range(2):
            city = members[smallest]
            for _ in range(sizes[smallest]):
                following = successors[city]
                for rank in range(size if wide else neighbours.shape[1]):
                    head = rank if wide else neighbours[city, rank]
                    if cycle[head] != smallest:
                        tail = predecessors[head]
                        change = costs[city, head] + costs[tail, following] - costs[city, following] - costs[tail, head]
                        if change < best:
                            best, inside, outside = change, city, tail
                city = following
            if best < INFINITY:
                break
        city = inside
        for _ in range(sizes[smallest]):
            cycle[city] = cycle[outside]
            city = successors[city]
        sizes[cycle[outside]] += sizes[smallest]
        sizes[smallest] = INFINITY
        successors[inside], successors[outside] = successors[outside], successors[inside]
        predecessors[successors[inside]], predecessors[successors[outside]] = inside, outside


@leaf
def energy_of(costs: Ints, release: Ints, successors: Ints) -> float:
    """The makespan plus a share of the tour's length."""
    city = len(successors) - 1
    time = length = 0
    for _ in range(len(successors)):
        following = successors[city]
        length += costs[city, following]
        time = max(time + costs[city, following], release[following])
        city = following
    return time + _LENGTH_WEIGHT * length


@kernel
def sequence_of(successors: Ints) -> Ints:
    city = len(successors) - 1
    sequence = np.empty(city, np.int64)
    for position in range(len(sequence)):
        city = successors[city]
        sequence[position] = city
    return sequence


@kernel
def improve(
    costs: Ints,
    release: Ints,
    reduced: Ints,
    neighbours: Ints,
    tour: Ints,
    other: Ints,
    counts: Ints,
    entropy: Floats,
    random: Ints,
) -> bool:
    """Replace `tour` by its best child with `other`, if one is better. O(n) per child.

    A child takes one cycle that alternates between the parents' arcs. The best gains most per unit of diversity lost:
    `counts[i, j]` tours of the population use an arc, which adds `entropy[count]` to the population's entropy.
    """
    size = len(tour)
    work = np.empty((8, size), np.int64)
    child, best_child, other_predecessors, used = work[4], work[5], work[6], work[7]
    for city in range(size):
        other_predecessors[other[city]] = city
        used[city] = tour[city] == other[city]
    energy = energy_of(costs, release, tour)
    best_score, children, offset = 0.0, 0, below(random, size)
    for step in range(size):
        city = (step + offset) % size
        if used[city] or children == _CHILDREN:
            continue
        children += 1
        copy_into(child, tour)
        while not used[city]:
            used[city] = 1
            child[city] = other[city]
            city = other_predecessors[tour[city]]
        patch(reduced, neighbours, child, work)
        gain = energy - energy_of(costs, release, child)
        if gain > 0:
            loss = 0.0
            for city in range(size):
                if child[city] != tour[city]:
                    old, new = counts[city, tour[city]], counts[city, child[city]]
                    loss += entropy[old] - entropy[old - 1] + entropy[new] - entropy[new + 1]
            if gain / max(loss, 1e-6) > best_score:
                best_score = gain / max(loss, 1e-6)
                copy_into(best_child, child)
    if best_score > 0:
        for city in range(size):
            counts[city, tour[city]] -= 1
            counts[city, best_child[city]] += 1
        copy_into(tour, best_child)
    return best_score > 0
