"""A shop's table of setups: from, to, optionally the machine, and the time."""

import re
from collections.abc import Iterator

import numpy as np

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.tables.columns import cell_time, padded, title_key
from nwfsp_bench.problem.limits import check_size
from nwfsp_bench.problem.times import Ints, frozen

_SETUP_COLUMNS = {"from": "from(job)?", "to": "to(job)?", "machine": "machine", "time": "time|setup(time)?|duration"}


def is_setup_header(row: Row) -> bool:
    if len(row.cells) > 8 or row.cells[-1].isdigit():
        return False
    keys = {title_key(cell).removesuffix("job") for cell in row.cells}
    return {"from", "to"} <= keys


def parse_setups(rows: Iterator[Row], jobs: dict[str, int], machines: list[str], scale: int) -> Ints:
    header = next(rows, None)
    while header is not None and not is_setup_header(header) and len(header.cells) < 3:
        header = next(rows, None)
    columns = {
        role: column
        for column, cell in enumerate(header.cells if header else [])
        for role, pattern in _SETUP_COLUMNS.items()
        if re.fullmatch(pattern, title_key(cell))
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
            cells = padded(row, header)
            tail, head = _index(jobs, cells[columns["from"]], "job"), _index(jobs, cells[columns["to"]], "job")
            machine = cells[columns["machine"]] if "machine" in columns else ""
            which = _index(by_machine, machine, "machine") if machine else slice(None)
            given = setups[which, tail, head]
            if (given if machine else given.max()) >= 0:
                raise DataError("this setup is given twice")
            setups[which, tail, head] = cell_time(row, cells[columns["time"]], "time", scale)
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
