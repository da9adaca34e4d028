"""A shop's table of setups: from, to, optionally the machine, and the time."""

import io
import re
from collections.abc import Callable, Iterator

import numpy as np

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.cells import Row, unescaped
from nwfsp_bench.formats.tables.columns import cell_time, padded
from nwfsp_bench.formats.words import title_key
from nwfsp_bench.problem.limits import check_size
from nwfsp_bench.problem.times import Ints, frozen

_ALL = -1  # machines
_LONG_TABLE = 500_000  # characters, from which loading pandas pays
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
    lookups: dict[str, Callable[[str], int]] = {
        "from": lambda cell: _index(jobs, cell, "job"),
        "to": lambda cell: _index(jobs, cell, "job"),
        "machine": lambda cell: _index(by_machine, cell, "machine") if cell else _ALL,
        "time": lambda cell: cell_time(header, cell, "time", scale),
    }
    if _at_once(header, {at: lookups[role] for role, at in sorted(columns.items())}, setups):
        rows = iter(())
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


def _at_once(header: Row, lookups: dict[int, Callable[[str], int]], setups: Ints) -> bool:
    """Fill `setups` from a long CSV table with pandas. The columns are those of from, perhaps machine, time and to.

    False if anything is unusual: the rows are then read one by one, which finds the line at fault.
    """
    if header.rest is None or len(header.rest[0]) - header.rest[1] < _LONG_TABLE:
        return False
    import pandas as pd

    content, start, delimiter = header.rest
    settings = {"header": None, "dtype": object, "na_filter": False, "skipinitialspace": True, "engine": "c"}
    try:
        frame = pd.read_csv(io.BytesIO(content[start:].encode()), sep=delimiter, **settings)
        columns = [pd.factorize(frame[at].to_numpy(), use_na_sentinel=False) for at in frame]
        filled = np.array([(texts != "")[codes] for codes, texts in columns])
        if np.delete(filled, list(lookups), axis=0).any():
            return False
        values, used = [], filled.any(axis=0)
        for at, lookup in lookups.items():
            codes, texts = columns[at][0][used], columns[at][1]
            present = np.bincount(codes, minlength=len(texts)) > 0
            known = [
                lookup(unescaped(text.strip())) if there else 0 for text, there in zip(texts, present, strict=True)
            ]
            values.append(np.array(known, np.int32)[codes])
    except (ValueError, IndexError, AttributeError):
        return False
    tails, *which, times, heads = values
    machines, shared = (which[0], which[0] == _ALL) if which else (tails, np.ones(len(tails), bool))
    setups[machines[~shared], tails[~shared], heads[~shared]] = times[~shared]
    setups[:, tails[shared], heads[shared]] = times[shared]
    if np.count_nonzero(setups >= 0) == len(times) + (len(setups) - 1) * shared.sum():
        return True
    setups[:] = -1  # one is given twice
    return False


def _index(known: dict[str, int], name: str, noun: str) -> int:
    """An exact match, or else the only one that differs in letter case."""
    if name in known:
        return known[name]
    matches = [index for other, index in known.items() if other.casefold() == name.casefold()]
    if len(matches) != 1:
        raise DataError(f"there is no {noun} {shown(name)} in the table of jobs")
    return matches[0]
