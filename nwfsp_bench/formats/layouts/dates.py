"""Telling a date for each job from processing times where no title does."""

from nwfsp_bench.problem.times import Ints


def look_like_dates(values: Ints, times: Ints) -> bool:
    """Whether most of the values, one per job, exceed both the job's total time and every time in the shop."""
    late = (values > times.sum(axis=1)) & (values > times.max())
    return 2 * int(late.sum()) > len(values)


def look_like_due_dates(values: Ints, times: Ints) -> bool:
    """Dates among which is a 0 could as well be release dates."""
    return look_like_dates(values, times) and bool(values.all())
