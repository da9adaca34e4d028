"""A shop's own data: a table with a row per job, and optionally a table with a row per setup."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import Any

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.layouts.rows import Line
from nwfsp_bench.formats.numbers import NUMBER
from nwfsp_bench.formats.tables.cells import Row, dump_csv
from nwfsp_bench.formats.tables.columns import cell_time, padded, title_key
from nwfsp_bench.formats.tables.setups import is_setup_header, parse_setups
from nwfsp_bench.problem.instance import Instance, labels
from nwfsp_bench.problem.limits import check_size

_NAME = re.compile(r"#|(job|order|task|product|part|item|batch)?(s|name|id|no|nr|number)?")
_RELEASE = re.compile(r"r|rj|(release|ready|arrival)d?(date|time|at)?s?")
_FOREIGN = re.compile(r"(due(date)?|deadline|weight|priority|quantity|qty|total|sum)s?")
_NOTES = re.compile(r"(note|comment|remark|description)s?")
_HEAD_ROWS = 20
_LOG = logging.getLogger(__name__)


def parse_shop(rows: Iterator[Row], setup_rows: Iterator[Row] | None, name: str, scale: int) -> Instance:
    """The setups follow the jobs in `rows`, or come as `setup_rows`. Pairs that are not listed need no setup."""
    header, first = _find_header(rows)
    name_column, release_column, machine_columns = _job_columns(header, first)
    names: dict[str, int] = {}
    times: list[list[int]] = []
    release_dates = []
    tables = [] if setup_rows is None else [setup_rows]
    rows = chain([first], rows)
    for row in rows:
        if is_setup_header(row) or (len(row.cells) == 1 and title_key(row.cells[0]).startswith("setup")):
            tables.append(chain([row], rows))
            break
        with located(row.where):
            check_size(len(times) + 1, len(machine_columns), setups=False)
            cells = padded(row, header)
            job = str(len(times) + 1) if name_column is None else cells[name_column]
            if not job or job in names or title_key(job) in ("total", "sum"):
                fault = "appears twice" if job in names else "is a sum, not a job" if job else "has no name"
                raise DataError(f"the job {shown(job)} {fault}")
            names[job] = len(times)
            times.append([cell_time(row, cells[column], header.cells[column], scale) for column in machine_columns])
            release = "" if release_column is None else cells[release_column]
            release_dates.append(cell_time(row, release or "0", "release date", scale))
    if len(tables) > 1:
        raise DataError("the file has a table of setups and --setups gives another")
    machines = [header.cells[column] for column in machine_columns]
    setups = parse_setups(tables[0], names, machines, scale) if tables else None
    return Instance(times, setups, release_dates, name=name, job_names=list(names), machine_names=machines)


def dump_shop(instance: Instance) -> str:
    """Both tables in one CSV file."""
    jobs, machines = labels(instance.job_names, instance.jobs), labels(instance.machine_names, instance.machines, "M")
    if any(pattern.fullmatch(title_key(machine)) for machine in machines for pattern in (_RELEASE, _FOREIGN, _NOTES)):
        machines = labels(None, instance.machines, "M")  # these names would not be read back as machines

    def rows() -> Iterator[list[Any]]:
        yield ["job", *machines, "release"]
        for job, times, date in zip(jobs, instance.processing_times.tolist(), instance.release_dates, strict=True):
            yield [job, *times, date]
        if instance.has_setups:
            yield from ([], ["from", "to", "machine", "time"])
            for machine, matrix in zip(machines, instance.setup_times, strict=True):
                for tail, row in zip(jobs, matrix.tolist(), strict=True):
                    yield from ([tail, head, machine, time] for head, time in zip(jobs, row, strict=True) if time)

    return dump_csv(rows())


def parse_workbook(
    sheets: Iterator[Iterator[Row]], setup_rows: Iterator[Row] | None, name: str, scale: int
) -> Instance:
    """One sheet of jobs and perhaps one of setups, in any order. Sheets of prose are passed over."""
    jobs, setups = [], [] if setup_rows is None else [setup_rows]
    for rows in sheets:
        head = list(islice(rows, _HEAD_ROWS))
        if any(map(is_setup_header, head[:3])):
            setups.append(chain(head, rows))
        elif starts_table(head):
            jobs.append(chain(head, rows))
        elif any(NUMBER.fullmatch(cell) for row in head for cell in row.cells):
            _LOG.warning("%s: this sheet has no table of jobs or setups and is not read", head[0].where)
    if len(jobs) != 1 or len(setups) > 1:
        raise DataError(
            f"found {len(jobs)} tables of jobs and {len(setups)} of setups; expected one sheet with a header such as "
            "job,M1,M2,release and at most one with from,to,machine,time"
        )
    return parse_shop(jobs[0], setups[0] if setups else None, name, scale)


def starts_table(rows: Iterable[Row]) -> bool:
    """A table has titles directly above its first times; other layouts have numbers or a sentence there."""
    for above, below in pairwise(row.cells for row in islice(rows, _HEAD_ROWS)):
        if (Line(0, " ".join(above)).numeric and not _is_job_header(above)) or "number of jobs" in above[0].lower():
            break
        titled = _is_job_header(above) or len(list(filter(None, above))) >= max(2, len(below) - 1)
        if titled and len(below) > 1 and any(NUMBER.fullmatch(cell) for cell in below):
            return True
    return False


def _is_job_header(cells: list[str]) -> bool:
    """Whether a row names a job column and at least one other."""
    return len(cells) > 1 and any(title_key(cell) and _NAME.fullmatch(title_key(cell)) for cell in cells)


def _find_header(rows: Iterator[Row]) -> tuple[Row, Row]:
    """The header and the first job: the first row with times that lies under a row of as many titles."""
    above = None
    for row in rows:
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in row.cells)
        if above is not None and _is_job_header(above.cells) and not (_is_job_header(row.cells) and not numbers):
            return above, row
        if numbers and not _is_job_header(row.cells) and 2 * numbers >= len(list(filter(None, row.cells))):
            if above is not None and len(above.cells) >= len(row.cells):
                return above, row
            if numbers > 1:
                raise DataError(f"{row.where}: times come before a header such as job,M1,M2,release")
        above = row
    raise DataError("no table of jobs found; expected a header such as job,M1,M2,release and a row per job")


def _job_columns(header: Row, first: Row) -> tuple[int | None, int | None, list[int]]:
    """The columns of the name, of the release date and of the machines."""
    if is_setup_header(header):
        raise DataError(f"{header.where}: this is a table of setups; the jobs come first, or pass it as --setups")
    keys = [title_key(cell) for cell in header.cells]
    titled = [column for column, key in enumerate(keys) if key]
    named = [column for column in titled if _NAME.fullmatch(keys[column])]
    if not named and re.fullmatch(r"(m|machine|p|stage)[0-9]+", keys[0]):
        name = None
    else:
        name = named[0] if named else max(titled[0] - 1, 0) if titled else 0
    if not named and name is not None and keys[name] and NUMBER.fullmatch("".join(first.cells[name : name + 1])):
        raise DataError(
            f"{header.where}: the column {shown(header.cells[name])} could hold names or times; "
            "call it job, or add a column job before it"
        )
    notes = [column for column in titled if _NOTES.fullmatch(keys[column]) and column != name]
    for column in notes:
        _LOG.warning("the column %r is not read", header.cells[column])
    releases = [column for column in titled if _RELEASE.fullmatch(keys[column]) and column != name]
    machines = [column for column in titled if column not in (name, *releases, *notes)]
    for column in machines:
        if _FOREIGN.fullmatch(keys[column]) or keys[column].startswith("release") or keys[column] in ("id", "jobid"):
            raise DataError(
                f"{header.where}: the column {shown(header.cells[column])} is no machine; remove or rename it"
            )
    if len(releases) > 1 or not machines:
        raise DataError(f"{header.where}: expected a column per machine and at most one of release dates")
    return name, releases[0] if releases else None, machines
