"""A table of somebody's results, as people save it: CSV, xlsx, Markdown, LaTeX rows or aligned text."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.tables.cells import Row, csv_rows, is_workbook, sheets
from nwfsp_bench.formats.tables.columns import title_key
from nwfsp_bench.formats.text import decode, read_bytes

_TITLES = {
    "instance": r"(instance|problem|inst|file)s?(name|id)?",
    "sequence": r"(job|best)?(sequence|permutation|order|seq)|solution",
    "makespan": r"(best)?(makespan|cmax)|value|objective|result",
    "run": r"(run|replicate|replication|rep|trial)(no|nr|id)?",
    "seconds": r"(cpu|run|wall)?(time|seconds?|secs?)(s|ms|sec|seconds|min|h)?|cpu|t",
    "solver": r"solver|algorithm|method",
}
_FALLBACKS = {"instance": "name", "makespan": "best|ub|mean|average|avg"}
_UNITS = {"ms|msec|milliseconds": 0.001, "min|minutes": 60, "h|hours": 3600}
_ABSENT = re.compile(r"(?i)[-\u2013\u2014?]*|n/?a|nan|none|null")
_NUMBER = re.compile(r"[0-9]{1,18}(?:[.,][0-9]{1,18})?(?:[eE][+-]?[0-9]{1,2})?")
_LATEX = re.compile(r"\\(?:[a-z]*rule|hline|(?:begin|end|cline)\{.*)|\\\\|\\[A-Za-z]+|\\[,; ]|[${}]")


class ResultRow(NamedTuple):
    """`makespans` are the readings of the value: none if it is absent, and two for `1,486`."""

    where: str
    instance: str
    sequence: str
    makespans: tuple[float, ...]
    run: int | None
    seconds: float | None


def read_results_table(path: Path, solver: str, column: str | None = None) -> list[ResultRow]:
    """The values are in `column`, or under a title such as makespan or the solver's name.

    In a table with a column of solvers, only the rows of `column` or `solver` count.
    """
    with located(path):
        data = read_bytes(path)
        tables = [list(rows) for rows in (sheets(data) if is_workbook(data) else _readings(decode(data)))]
        headed = [(rows, at) for rows in tables for at in _header(rows)]
        if not headed:
            raise DataError("no header found; expected the columns instance and sequence or makespan")
        if is_workbook(data) and len(headed) > 1:
            raise DataError("several sheets have a column instance; save the one to import on its own")
        rows, at = headed[0]
        with located(rows[at].where):
            columns = _columns(rows[at].cells, solver, column)
        body = _of_solver([row for row in rows[at + 1 :] if row.cells != rows[at].cells], columns, column or solver)
        return [_result(row, rows[at].cells, columns) for row in body]


def _readings(text: str) -> Iterator[Iterator[Row]]:
    """The text as CSV, then as the rows of a Markdown or LaTeX table, then as columns between spaces."""
    lines = [(f"line {number}", line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(where, line) for where, line in lines if re.search(r"\w", line) and line[0] not in "#%"]
    yield (row for row in csv_rows(text) if any(re.search(r"\w", cell) for cell in row.cells))
    for separator in (";", "\t", ","):  # commas inside unquoted cells can outvote the true separator
        yield csv_rows(f"sep={separator}\n{text}", first_line=0)
    plain = [(where, _LATEX.sub("", line).replace("\\_", "_")) for where, line in lines if "&" in line]
    yield (Row(where, [cell.strip() for cell in line.split("&")]) for where, line in plain)
    yield (Row(where, re.sub(r"\s+(\([a-z]+\))", r"\1", line).split()) for where, line in lines)


def _header(rows: list[Row]) -> list[int]:
    """The first row that titles the instances and something else, and is followed by a row of as many cells."""
    for pattern in (_TITLES["instance"], _FALLBACKS["instance"]):
        for at, row in enumerate(rows[:100]):
            keys = [_key(cell) for cell in row.cells]
            if len(keys) > 1 and any(re.fullmatch(pattern, key) for key in keys) and not any(map(str.isdigit, keys)):
                following = rows[at + 1 : at + 2]
                if not following or not any(re.fullmatch(pattern, _key(cell)) for cell in following[0].cells):
                    return [at]
    return []


def _columns(titles: list[str], solver: str, column: str | None) -> dict[str, int]:
    keys = [_key(title) for title in titles]
    columns = {}
    for role, pattern in _TITLES.items():
        patterns = [pattern, _FALLBACKS.get(role)]
        if role == "makespan":
            long = any(re.fullmatch(_TITLES["solver"], key) for key in keys)
            patterns = [re.escape(_key(column))] if column and not long else [re.escape(_key(solver)), *patterns]
        found = next(
            filter(
                None, ([at for at, key in enumerate(keys) if key and re.fullmatch(one, key)] for one in patterns if one)
            ),
            [],
        )
        if role == "makespan" and len(found) > 1 and column:
            found = [at for at in found if titles[at].casefold() == column.casefold()] or found
        if len(found) > 1 and role != "seconds":
            advice = "choose one with --column" if role == "makespan" else "rename one"
            raise DataError(
                f"both {shown(titles[found[0]])} and {shown(titles[found[1]])} could be the {role}; {advice}"
            )
        if len(found) == 1:  # of several times, none is known to be this solver's
            columns[role] = found[0]
    if "makespan" not in columns and (column or "sequence" not in columns):
        wanted = shown(column) if column else "sequence or makespan"
        raise DataError(
            f"there is no column {wanted}; choose the values with --column from {', '.join(filter(None, titles))}"
        )
    return columns


def _of_solver(rows: list[Row], columns: dict[str, int], name: str) -> list[Row]:
    if "solver" not in columns:
        return rows
    names = [_cell(row, columns, "solver") for row in rows]
    if len(set(filter(None, names))) <= 1:
        return rows
    if name.casefold() not in map(str.casefold, names):
        raise DataError(
            f"holds the results of {', '.join(dict.fromkeys(filter(None, names)))}; choose one with --column"
        )
    return [row for row, own in zip(rows, names, strict=True) if own.casefold() == name.casefold()]


def _result(row: Row, titles: list[str], columns: dict[str, int]) -> ResultRow:
    with located(row.where):
        sequence = _cell(row, columns, "sequence")
        if columns.get("sequence") == len(titles) - 1:  # unquoted, it may have been split like the cells
            sequence = "\n".join(row.cells[len(titles) - 1 :])
        elif len(row.cells) > len(titles):
            raise DataError(f"{len(row.cells)} cells under {len(titles)} titles; quote cells that hold the separator")
        makespans, runs, times = (_numbers(_cell(row, columns, role), role) for role in ("makespan", "run", "seconds"))
        if runs and not runs[-1].is_integer():
            raise DataError(f"the run {runs[-1]} is not a whole number")
        title = titles[columns["seconds"]].lower() if times else ""
        unit = next((factor for units, factor in _UNITS.items() if re.search(rf"(?<![a-z])({units})\b", title)), 1)
    return ResultRow(
        row.where,
        _cell(row, columns, "instance").strip("*`"),
        "" if _ABSENT.fullmatch(sequence) else sequence,
        makespans[:1] if row.typed else makespans,
        int(runs[-1]) if runs else None,
        times[0] * unit if times else None,
    )


def _numbers(cell: str, role: str) -> tuple[float, ...]:
    """The reading with a decimal mark comes first. Stars and daggers, which mark optima in papers, are dropped."""
    word = re.sub(r"(?<=[0-9])[\s'\u2019](?=[0-9]{3}\b)", "", cell.strip("*\u2020\u2021^ "))
    if _ABSENT.fullmatch(word):
        return ()
    if grouped := re.fullmatch(r"([1-9][0-9]{0,2}(?:([.,])[0-9]{3})(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?", word):
        whole = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        return (float(word.replace(",", ".")), whole) if _NUMBER.fullmatch(word) else (whole,)
    if not _NUMBER.fullmatch(word):
        raise DataError(f"the {role} {shown(cell)} is not a number")
    return (float(word.replace(",", ".")),)


def _cell(row: Row, columns: dict[str, int], role: str) -> str:
    return row.cells[columns[role]] if columns.get(role, len(row.cells)) < len(row.cells) else ""


def _key(title: str) -> str:
    return re.sub(r"[*`{}$\\]", "", title_key(title))
