"""Telling a date for each job from processing times where no title does."""

from nwfsp_bench.problem.times import Ints

_CLEAR_FACTOR = 2  # the latest date over the longest time, beyond what a slow machine gives by chance


def look_like_dates(values: Ints, times: Ints) -> bool:
    """Whether most of the values, one per job, exceed both the job's total time and every time in the shop."""
    late = (values > times.sum(axis=1)) & (values > times.max())
    return 2 * int(late.sum()) > len(values)


def are_clearly_dates(values: Ints, times: Ints) -> bool:
    """Whether they look like dates, and the latest is far above every time in the shop."""
    return look_like_dates(values, times) and int(values.max()) > _CLEAR_FACTOR * int(times.max())


def look_like_due_dates(values: Ints, times: Ints) -> bool:
    """Dates among which is a 0 could as well be release dates."""
    return look_like_dates(values, times) and bool(values.all())
