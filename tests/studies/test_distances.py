import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nwfsp_bench.studies.distances import METRICS, accumulated, mean_accumulated_between


@pytest.mark.parametrize(
    ("sequence", "hamming", "summed", "adjacency", "precedence"),
    [
        ([1, 0, 2, 3, 4], 2, 1 + 1, 2, 1),  # 1-0 and 0-2 are new arcs; one pair is reversed
        ([1, 2, 3, 4, 0], 5, 4 * 1 + 4, 1, 4),  # one job moves to the end, past four others
        ([4, 3, 2, 1, 0], 4, 4 + 2 + 0 + 2 + 4, 4, 10),
    ],
)
def test_worked_examples(sequence, hamming, summed, adjacency, precedence):
    relabel = np.array([3, 0, 4, 1, 2])  # the distances do not depend on what the jobs are called
    values = [metric(relabel[[sequence]], relabel)[0] for metric in METRICS.values()]
    assert values == [hamming, summed, adjacency, precedence]


def test_the_largest_accumulated_distance_is_table_3s_for_br17():
    assert accumulated(np.arange(17)[None, ::-1], np.arange(17)) == 144


@pytest.mark.parametrize("name", METRICS)
@given(other=st.permutations(range(5)))
def test_a_distance_is_zero_only_for_equal_sequences(name, other):
    sequences = np.array(list(itertools.permutations(range(5))))
    assert sequences[METRICS[name](sequences, np.array(other)) == 0].tolist() == [other]


@given(st.lists(st.permutations(range(6)), min_size=2, max_size=8))
def test_the_mean_between_optima_is_the_mean_over_pairs(sequences):
    pairs = [accumulated(np.array([one]), np.array(other))[0] for one, other in itertools.combinations(sequences, 2)]
    assert mean_accumulated_between(np.array(sequences)) == pytest.approx(np.mean(pairs))
