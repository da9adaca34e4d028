"""A shop's own data: a table with a row per job, and optionally a table with a row per setup."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.cells import Row, dump_csv
from nwfsp_bench.formats.numbers import NUMBER, parse_time
from nwfsp_bench.problem.instance import Instance, labels
from nwfsp_bench.problem.limits import check_size
from nwfsp_bench.problem.times import Ints, frozen

_NAME = re.compile(r"#|(job|order|task|product|part|item|batch)?(s|name|id|no|nr|number)?")
_RELEASE = re.compile(r"r|rj|(release|ready|arrival)d?(date|time|at)?s?")
_FOREIGN = re.compile(r"(due(date)?|deadline|weight|priority|quantity|qty|total|sum|notes?|comments?)s?")
_SETUP_COLUMNS = {"from": "from(job)?", "to": "to(job)?", "machine": "machine", "time": "time|setup(time)?|duration"}


def parse_shop(rows: Iterator[Row], setup_rows: Iterator[Row] | None, name: str, scale: int) -> Instance:
    """The setups follow the jobs in `rows`, or come as `setup_rows`. Pairs that are not listed need no setup."""
    header, first = _find_header(rows)
    name_column, release_column, machine_columns = _job_columns(header)
    names: dict[str, int] = {}
    times: list[list[int]] = []
    release_dates = []
    tables = [] if setup_rows is None else [setup_rows]
    rows = chain([first], rows)
    for row in rows:
        if _is_setup_header(row) or (len(row.cells) == 1 and _key(row.cells[0]).startswith("setup")):
            tables.append(chain([row], rows))
            break
        with located(row.where):
            check_size(len(times) + 1, len(machine_columns), setups=False)
            cells = _padded(row, header)
            job = str(len(times) + 1) if name_column is None else cells[name_column]
            if not job or job in names or _key(job) in ("total", "sum"):
                fault = "appears twice" if job in names else "is a sum, not a job" if job else "has no name"
                raise DataError(f"the job {shown(job)} {fault}")
            names[job] = len(times)
            times.append([_time(row, cells[column], header.cells[column], scale) for column in machine_columns])
            release = "" if release_column is None else cells[release_column]
            release_dates.append(_time(row, release or "0", "release date", scale))
    if len(tables) > 1:
        raise DataError("the file has a table of setups and --setups gives another")
    machines = [header.cells[column] for column in machine_columns]
    setups = _parse_setups(tables[0], names, machines, scale) if tables else None
    return Instance(times, setups, release_dates, name=name, job_names=list(names), machine_names=machines)


def dump_shop(instance: Instance) -> str:
    """Both tables in one CSV file."""
    jobs, machines = labels(instance.job_names, instance.jobs), labels(instance.machine_names, instance.machines, "M")
    if any(pattern.fullmatch(_key(machine)) for machine in machines for pattern in (_RELEASE, _FOREIGN)):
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


def is_job_header(cells: list[str]) -> bool:
    """Whether a row names a job column and at least one other."""
    return len(cells) > 1 and any(_key(cell) and _NAME.fullmatch(_key(cell)) for cell in cells)


def _key(cell: str) -> str:
    """A column title without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\s_.:-]", "", cell.lower())


def _find_header(rows: Iterator[Row]) -> tuple[Row, Row]:
    """The header and the first job: the first row with times that lies under a row of as many titles."""
    above = None
    for row in rows:
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in row.cells)
        if above is not None and is_job_header(above.cells) and not (is_job_header(row.cells) and not numbers):
            return above, row
        if numbers and not is_job_header(row.cells) and 2 * numbers >= len(list(filter(None, row.cells))):
            if above is not None and len(above.cells) >= len(row.cells):
                return above, row
            if numbers > 1:
                raise DataError(f"{row.where}: times come before a header such as job,M1,M2,release")
        above = row
    raise DataError("no table of jobs found; expected a header such as job,M1,M2,release and a row per job")


def _job_columns(header: Row) -> tuple[int | None, int | None, list[int]]:
    """The columns of the name, of the release date and of the machines."""
    if _is_setup_header(header):
        raise DataError(f"{header.where}: this is a table of setups; the jobs come first, or pass it as --setups")
    keys = [_key(cell) for cell in header.cells]
    titled = [column for column, key in enumerate(keys) if key]
    named = [column for column in titled if _NAME.fullmatch(keys[column])]
    if not named and re.fullmatch(r"(m|machine|p|stage)[0-9]+", keys[0]):
        name = None
    else:
        name = named[0] if named else max(titled[0] - 1, 0) if titled else 0
    releases = [column for column in titled if _RELEASE.fullmatch(keys[column]) and column != name]
    machines = [column for column in titled if column not in (name, *releases)]
    for column in machines:
        if _FOREIGN.fullmatch(keys[column]) or keys[column].startswith("release") or keys[column] in ("id", "jobid"):
            raise DataError(
                f"{header.where}: the column {shown(header.cells[column])} is no machine; remove or rename it"
            )
    if len(releases) > 1 or not machines:
        raise DataError(f"{header.where}: expected a column per machine and at most one of release dates")
    return name, releases[0] if releases else None, machines


def _padded(row: Row, header: Row) -> list[str]:
    untitled = [cell for cell, title in zip(row.cells[1:], header.cells[1:], strict=False) if cell and not title]
    if len(row.cells) > len(header.cells) or untitled:
        raise DataError(f"more cells than the header's {sum(map(bool, header.cells))} titles")
    return row.cells + [""] * (len(header.cells) - len(row.cells))


def _time(row: Row, cell: str, column: str, scale: int) -> int:
    if scale == 1 and len(cell) < 10 and cell.isascii() and cell.isdigit():
        return int(cell)
    with located(f"column {shown(column)}"):
        return parse_time(cell, scale, ambiguous=not row.typed)


def _is_setup_header(row: Row) -> bool:
    if len(row.cells) > 8 or row.cells[-1].isdigit():
        return False
    keys = {_key(cell).removesuffix("job") for cell in row.cells}
    return {"from", "to"} <= keys


def _parse_setups(rows: Iterator[Row], jobs: dict[str, int], machines: list[str], scale: int) -> Ints:
    header = next(rows, None)
    while header is not None and not _is_setup_header(header) and len(header.cells) < 3:
        header = next(rows, None)
    columns = {
        role: column
        for column, cell in enumerate(header.cells if header else [])
        for role, pattern in _SETUP_COLUMNS.items()
        if re.fullmatch(pattern, _key(cell))
    }
    if header is None or {"from", "to", "time"} - set(columns) or len(columns) != sum(map(bool, header.cells)):
        where = f"{header.where}: " if header else ""
        raise DataError(f"{where}the setups need the columns from, to, machine (optional) and time")
    check_size(len(jobs), len(machines), setups=True)
    setups = np.full((len(machines), len(jobs), len(jobs)), -1, np.int32)
    by_name = {name: index for index, name in enumerate(machines)}
    by_machine = {str(index + 1): index for index in range(len(machines))} | by_name
    for row in rows:
        try:
            cells = _padded(row, header)
            tail, head = _index(jobs, cells[columns["from"]], "job"), _index(jobs, cells[columns["to"]], "job")
            machine = cells[columns["machine"]] if "machine" in columns else ""
            which = _index(by_machine, machine, "machine") if machine else slice(None)
            given = setups[which, tail, head]
            if (given if machine else given.max()) >= 0:
                raise DataError("this setup is given twice")
            setups[which, tail, head] = _time(row, cells[columns["time"]], "time", scale)
        except DataError as error:
            raise DataError(f"{row.where} of the setups: {error}") from None
    return frozen(np.maximum(setups, 0, out=setups))


def _index(known: dict[str, int], name: str, noun: str) -> int:
    """An exact match, or else the only one that differs in letter case."""
    if name in known:
        return known[name]
    matches = [index for other, index in known.items() if other.casefold() == name.casefold()]
    if len(matches) != 1:
        raise DataError(f"there is no {noun} {shown(name)} in the table of jobs")
    return matches[0]
