"""Recognising the files of neighbouring problems, so that a refusal can name them.

A job's *route* is the order in which it visits the machines. In a flow shop all jobs have the same, in a job shop
they differ, and in a hybrid flow shop a stage has several machines in parallel.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median
from typing import NamedTuple

from nwfsp_bench.errors import DataError, first_few
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.words import is_index, names_parallel_machines
from nwfsp_bench.problem.limits import MAX_JOBS

JOB_SHOP = "a job shop, which is another problem"
HYBRID = "machines per stage; a hybrid flow shop, with parallel machines, is another problem"
LEAST_FOR_ROUTES = 12  # numbers in a table or array; fewer could look like routes by chance
_MOST_PARALLEL = 10  # machines at a stage, in the literature's hybrid flow shops
_MOST_LINES = 2 * MAX_JOBS + 5  # a header, times and routes
_MOST_LEADING = 2  # numbers before a row's first machine: the job's own, and a time
_LISTED = 8  # machines of a route in a message
_Matrix = Sequence[Sequence[int]]


class OtherProblem(DataError):
    """The file is an instance of a job shop, say."""


class _Numbers(NamedTuple):
    line: int
    values: list[int]


def other_problem(rows: Rows) -> str | None:
    """Why the text from this row of numbers on is no flow shop, if it looks like another problem."""
    lines = list(_whole_numbers(rows))
    return _job_shop(lines) or _flexible_job_shop(lines) or _hybrid(lines)


def job_shop(rows: Rows) -> str | None:
    """Why the text from here on is no flow shop, if it gives each job a route."""
    return _job_shop(list(_whole_numbers(rows)))


def stated_parallel_machines(lines: Sequence[str]) -> str | None:
    """The line, if any, that reads like `machines per stage: 2 3`."""
    for line in lines:
        parts = re.fullmatch(r"(\D+)([0-9][0-9\W]*)", line)
        if parts and names_parallel_machines(parts[1]) and set(re.findall("[0-9]+", parts[2])) != {"1"}:
            return line
    return None


def are_machine_counts(values: Sequence[int], stages: int) -> bool:
    """Whether these could be the machines at each stage of a hybrid flow shop."""
    return len(values) == stages and min(values) >= 1 and 1 < max(values) <= _MOST_PARALLEL


def are_routes(matrix: _Matrix) -> bool:
    """Whether each of several rows lists the same machines once, numbered from 0 or 1."""
    machines = sorted(matrix[0])
    return len(matrix) > 1 < len(machines) and is_index(machines) and all(sorted(row) == machines for row in matrix)


def routes_differ(routes: _Matrix) -> bool:
    return any(route != routes[0] for route in routes)


def routes_within(matrix: _Matrix) -> _Matrix | None:
    """Every other column, if those name machines. A job's number may come before the pairs, or a date after them."""
    width = len(matrix[0])
    for first in range(_MOST_LEADING + 1):
        routes = [row[first::2][: width // 2] for row in matrix]
        if len(routes[0]) == width // 2 and are_routes(routes):
            return routes
    return None


def _whole_numbers(start: Rows) -> Iterator[_Numbers]:
    """Each line's numbers, up to the first that is not whole."""
    rows = start.copy()
    for _ in range(_MOST_LINES):
        rows.skip_prose()
        if rows.line is None:
            return
        values = []
        for word in rows.without_label().words():
            if not re.fullmatch("[0-9]{1,18}", word):
                break
            values.append(int(word))
        yield _Numbers(rows.line.number, values)
        rows.advance()


def _job_shop(lines: list[_Numbers]) -> str | None:
    """Routes stand between the times, or as a second matrix under them."""
    for _, equally_wide in groupby(lines, lambda line: len(line.values)):
        block = list(equally_wide)
        if routes := routes_within([line.values for line in block]):
            return _unusual_route(block, routes)
        lower = block[(len(block) + 1) // 2 :]
        routes = [line.values for line in lower]
        if routes and are_routes(routes) and routes_differ(routes):
            return f"line {lower[0].line}: these rows give each job its own order of machines, as in {JOB_SHOP}"
    return None


def _unusual_route(block: list[_Numbers], routes: _Matrix) -> str | None:
    for line, route in zip(block, routes, strict=True):
        if not is_index(route):
            visited = first_few(list(map(str, route)), _LISTED)
            rule = f"a flow shop job visits machines {min(route)}..{max(route)} in order"
            verdict = f", as in {JOB_SHOP}" * routes_differ(routes)
            return f"line {line.line}: {rule}; this one visits {visited}{verdict}"
    return None


def _flexible_job_shop(lines: list[_Numbers]) -> str | None:
    if len(lines) < 3 or lines[0].values[:1] != [len(lines) - 1]:
        return None
    if not all(_lists_operations(line.values) for line in lines[1:]):
        return None
    return f"line {lines[1].line}: each operation lists the machines that can do it, as in a flexible {JOB_SHOP[2:]}"


def _lists_operations(values: list[int]) -> bool:
    """Whether this is a count of operations and, for each, a count of machine/time pairs and those pairs."""
    position = 1
    operations = 0
    while position < len(values) and values[position]:
        position += 1 + 2 * values[position]
        operations += 1
    return position == len(values) and 0 < operations == values[0]


def _hybrid(lines: list[_Numbers]) -> str | None:
    """After the numbers of jobs and stages come a small number per stage and then a whole matrix of times."""
    values = [value for line in lines for value in line.values]
    if len(values) < 2 or not values[1]:
        return None
    jobs = values[0]
    stages = values[1]
    # Some headers also give the number of all machines, before or after that of the stages.
    for first, count in [(2, stages), (3, stages), *((3, third) for third in values[2:3] if third)]:
        counts = values[first : first + count]
        if not are_machine_counts(counts, count) or (first == 3 and sum(counts) not in values[1:3]):
            continue
        columns = (count, 2 * count, sum(counts), 2 * sum(counts))
        times = values[first + count :]
        if times and len(times) in [jobs * width for width in columns] and _stand_out(counts, times, lines):
            numbers = [line.line for line in lines for _ in line.values]
            return f"line {numbers[first]} looks like {HYBRID}"
    return None


def _stand_out(counts: list[int], times: list[int], lines: list[_Numbers]) -> bool:
    """Whether the counts could be no row of times: they are fewer, or all below the median time."""
    return len(counts) < len(lines[-1].values) or max(counts) < median(times)
