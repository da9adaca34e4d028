"""The signed-rank test against the enumeration of all sign patterns."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nwfsp_bench.reports import statistics


def p_value(differences):
    return statistics.pairwise(pd.DataFrame({"a": np.array(differences, float), "b": 0.0}))[0].p_value


def test_eleven_wins_and_three_losses_of_one_size_name_no_winner():
    (test,) = statistics.pairwise(pd.DataFrame({"a": [-0.5] * 11 + [0.5] * 3, "b": 0.0}))
    assert test.p_value == pytest.approx(2 * (1 + 14 + 91 + 364) / 2**14)
    assert test.better is None


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=11))
def test_the_p_value_is_the_share_of_sign_patterns_that_lean_as_far(differences):
    nonzero = np.array([value for value in differences if value])
    ranks = stats.rankdata(abs(nonzero))
    leans = np.array([abs(np.dot(signs, ranks)) for signs in itertools.product([-1, 1], repeat=len(ranks))])
    assert p_value(differences) == pytest.approx((leans >= abs(np.sign(nonzero) @ ranks)).mean())


@pytest.mark.parametrize(("wins", "losses"), [(280, 200), (300, 300), (600, 0)])
def test_many_differences_of_one_size_give_the_sign_test(wins, losses):
    assert p_value([-1] * wins + [1] * losses) == pytest.approx(
        stats.binomtest(wins, wins + losses).pvalue, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("sizes", [1, 2, 5, 10**6])
@pytest.mark.parametrize("share_won", [0.5, 0.53, 0.55, 0.57, 0.7])
def test_beyond_the_exact_test_the_p_value_errs_only_upwards(sizes, share_won, monkeypatch):
    rng = np.random.default_rng(sizes)
    count = statistics.MOST_EXACT + 1
    differences = rng.integers(1, sizes + 1, count) * np.where(np.arange(count) < share_won * count, -1, 1)
    approximate = p_value(differences)
    monkeypatch.setattr(statistics, "MOST_EXACT", count)
    exact = p_value(differences)
    assert exact <= approximate <= max(1.4 * exact, 0.001)
