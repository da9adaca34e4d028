"""A row of totals under a matrix of times."""

from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.words import names_summary
from nwfsp_bench.problem.times import Ints

_LEAST_SIDE = 2  # rows and columns of a matrix whose sums are known by their values alone


def pass_totals(rows: Rows, lines: Ints) -> bool:
    """Pass the next line if it adds up the columns of `lines`, the matrix as the file has it. True if it does."""
    if rows.line is None or min(lines.shape) < _LEAST_SIDE or not lines.any():
        return False
    if rows.line.label and not names_summary(rows.line.label):
        return False
    ahead = rows.without_label()
    try:
        totals = ahead.times(lines.shape[1], "the totals")
    except Misfit:
        return False
    if (totals != lines.sum(axis=0)).any():
        return False
    rows.become(ahead)
    return True
