"""A block of lines per job: its number or title, perhaps a date, and then its times."""

import re

import numpy as np

from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.words import series
from nwfsp_bench.problem.times import Ints

_LAST_NUMBER = re.compile(r"([0-9]{1,9})\W*$")
_LONGEST_TITLE = 40  # characters


def at_block(rows: Rows) -> bool:
    """Whether the next line could open a block, as `0` and `Job 1` do."""
    return _job_number(rows) is not None


def take_blocks(rows: Rows, jobs: int, columns: int) -> tuple[Ints, None]:
    """A row of `columns` numbers per job, in the order of the file. The blocks must count up from 0 or 1."""
    first = 0 if _job_number(rows) == 0 else 1
    blocks = []
    for job in range(jobs):
        if _job_number(rows) != first + job:
            raise rows.fail(f"expected the number {first + job}, which opens the next job's block")
        rows.advance()
        blocks.append(rows.stream(columns, f"job {job + 1} of {jobs}"))
    return np.array(blocks), None


def _job_number(rows: Rows) -> int | None:
    text = rows.line.text.strip(' \t;,"') if rows.line else ""
    number = _LAST_NUMBER.search(text[:_LONGEST_TITLE])
    if number and len(text) <= _LONGEST_TITLE and (text.isdecimal() or series([text]) == "jobs"):
        return int(number[1])
    return None
