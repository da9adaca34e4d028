"""Distances between sequences (thesis, 3.4), from each row of a `(count, n)` array to one other sequence."""

import numpy as np

from nwfsp_bench.problem.times import Ints


def hamming(sequences: Ints, other: Ints) -> Ints:
    """The positions that hold different jobs."""
    return (sequences != other).sum(axis=1)


def accumulated(sequences: Ints, other: Ints) -> Ints:
    """The sum over jobs of the difference in position."""
    return np.abs(np.argsort(sequences, axis=1) - np.argsort(other)).sum(axis=1)


def adjacency(sequences: Ints, other: Ints) -> Ints:
    """The jobs that are directly followed by another job than in `other`."""
    return (np.diff(np.argsort(other)[sequences], axis=1) != 1).sum(axis=1)


def precedence(sequences: Ints, other: Ints) -> Ints:
    """The pairs of jobs that come in the opposite order."""
    ranks = np.argsort(other)[sequences]
    return sum(
        ((ranks[:, [at]] > ranks[:, at + 1 :]).sum(axis=1) for at in range(len(other))), np.zeros(len(ranks), int)
    )


def mean_accumulated_between(sequences: Ints) -> float:
    """The mean accumulated distance over all pairs of rows, in O(count n log count)."""
    count = len(sequences)
    places = np.sort(np.argsort(sequences, axis=1), axis=0)
    return float((2 * np.arange(count) - count + 1) @ places.sum(axis=1)) / max(count * (count - 1) // 2, 1)


METRICS = {"hamming": hamming, "accumulated": accumulated, "adjacency": adjacency, "precedence": precedence}
