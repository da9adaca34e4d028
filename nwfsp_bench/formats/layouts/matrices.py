"""The ways in which a text file lays out its processing times."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from nwfsp_bench.formats.layouts.blocks import take_blocks
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.words import is_index, series
from nwfsp_bench.problem.times import Ints


class Layout(NamedTuple):
    """`take(rows, jobs, columns)` returns a row per job, and their names if they have any."""

    rows: str
    description: str
    take: Callable[[Rows, int, int], tuple[Ints, list[str] | None]]


def _pairs(rows: Rows, jobs: int, machines: int) -> tuple[Ints, None]:
    """Each row may begin with its own number."""
    times = []
    first = None
    words = rows.words()
    labelled = len(words) == 2 * machines + 1 and words[0] in ("0", "1")
    rows.guesses += labelled
    for job in range(jobs):
        start = rows.copy()
        if labelled and rows.take_label() != str(int(words[0]) + job):
            raise start.fail(f"the rows' labels do not number {jobs} jobs")
        row = rows.times(2 * machines, f"job {job + 1} of {jobs} (machine/time pairs)")
        first = min(row[0] // rows.scale, 1) if first is None else first
        if (row[::2] != np.arange(first, first + machines) * rows.scale).any():
            raise start.fail(f"a flow shop job visits machines {first}..{first + machines - 1} in order", read=0.5)
        times.append(row[1::2])
    return np.array(times), None


def _by_job(rows: Rows, jobs: int, machines: int) -> tuple[Ints, list[str] | None]:
    return _matrix(rows, jobs, machines, "job")


def _by_machine(rows: Rows, jobs: int, machines: int) -> tuple[Ints, None]:
    return _matrix(rows, machines, jobs, "machine")[0].T, None


def _matrix(rows: Rows, height: int, width: int, what: str) -> tuple[Ints, list[str] | None]:
    """Either every row begins with a label or its own number, or none does. The columns may be numbered too."""
    ahead = rows.copy()
    ahead.advance()
    if (
        width > 2
        and len(ahead.words()) == width + 1
        and is_index(rows.words()[-width:])
        and len(rows.words()) <= width + 1
    ):
        rows.advance()
    start, words = rows.copy(), rows.words()
    if not (rows.line and rows.line.label) and not (len(words) == width + 1 and words[0] in ("0", "1")):
        return rows.matrix(height, width, what), None
    labels, times = [], []
    rows.guesses += words[0].isdigit()
    for row in range(height):
        labels.append(rows.take_label())
        times.append(rows.times(width, f"{what} {row + 1} of {height}"))
    numbered = labels[0].isdigit()
    if (
        len(set(labels)) < height
        or "" in labels
        or (not is_index(labels) if numbered else series(labels) not in (None, f"{what}s"))
    ):
        raise start.fail(f"the rows' labels do not name or number {height} {what}s", read=0 if numbered else 0.5)
    return np.array(times), None if numbered else labels


def in_one_stream(layout: Layout) -> Layout:
    """The same order of numbers, however they are broken into lines."""

    def take(rows: Rows, jobs: int, machines: int) -> tuple[Ints, None]:
        times = rows.stream(jobs * machines, "the processing times")
        return times.reshape(jobs, machines) if layout.rows == "jobs" else times.reshape(machines, jobs).T, None

    return Layout(layout.rows, f"{layout.rows[:-1]} by {layout.rows[:-1]} across lines", take)


LAYOUTS: Mapping[str, Layout] = {
    "by job": Layout("jobs", "a row per job", _by_job),
    "by machine": Layout("machines", "a row per machine", _by_machine),
    "pairs": Layout("jobs", "a row of machine/time pairs per job", _pairs),
}
BLOCKS = Layout("jobs", "a block of lines per job", take_blocks)


def line_width(layout: Layout, jobs: int, machines: int) -> int:
    """The numbers on a line of the matrix, or 0 if its lines may have any length."""
    widths = {LAYOUTS["by job"]: machines, LAYOUTS["by machine"]: jobs, LAYOUTS["pairs"]: 2 * machines}
    return widths.get(layout, 0)
