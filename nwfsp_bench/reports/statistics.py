"""Confidence intervals and significance tests. The unit is the instance: its runs are averaged first."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from nwfsp_bench.problem.times import Floats

ALPHA = 0.05
LEAST_INSTANCES = 6  # for Friedman's chi-squared approximation; with fewer, no Wilcoxon test can be significant either


class Comparison(NamedTuple):
    """`wins` counts the instances on which `first` is better. `better` is None unless the difference is significant."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float
    adjusted: float
    better: str | None


def half_width(values: pd.Series) -> float:
    """Half the 95% Student interval of the mean; NaN for a single value."""
    return float(stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * values.sem()) if len(values) > 1 else np.nan


def failures_last(means: pd.DataFrame) -> pd.DataFrame:
    """Instance means with each failure replaced by a value worse than any result, and rounding noise removed."""
    largest = np.nan_to_num(means.abs().max().max())
    return means.fillna(4 * largest + 1).round(9)


def friedman(means: pd.DataFrame) -> tuple[float, float]:
    """The statistic and p-value for three or more solvers. If every instance is a full tie, nothing differs."""
    if (means.nunique(axis=1) == 1).all():
        return 0.0, 1.0
    result = stats.friedmanchisquare(*means.to_numpy().T)
    return float(result.statistic), float(result.pvalue)


def pairwise(means: pd.DataFrame) -> list[Comparison]:
    return compare_pairs(means, list(itertools.combinations(means.columns, 2)))


def compare_pairs(means: pd.DataFrame, pairs: list[tuple[str, str]]) -> list[Comparison]:
    """Two-sided Wilcoxon signed-rank tests on these pairs of solvers, with Holm's correction."""
    differences = [np.round(means[first] - means[second], 9).to_numpy() for first, second in pairs]
    p_values = [float(stats.wilcoxon(values[values != 0]).pvalue) if values.any() else 1.0 for values in differences]
    comparisons = []
    for (first, second), values, p_value, adjusted in zip(pairs, differences, p_values, holm(p_values), strict=True):
        nonzero = values[values != 0]
        lean = (np.sign(nonzero) * stats.rankdata(np.abs(nonzero))).sum()
        better = None if adjusted >= ALPHA else first if lean < 0 else second
        wins, ties, losses = (int(mask.sum()) for mask in (values < 0, values == 0, values > 0))
        comparisons.append(Comparison(first, second, wins, ties, losses, p_value, float(adjusted), better))
    return comparisons


def holm(p_values: list[float]) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
