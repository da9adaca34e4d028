"""Reading a table of somebody's results into a `ResultRow` per run. Nothing is checked against an instance yet."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.tables.printed import plain_key
from nwfsp_bench.formats.tables.results_averages import without_averages
from nwfsp_bench.formats.tables.results_cells import is_absent, is_number, number_readings, seconds_of, value_readings
from nwfsp_bench.formats.tables.results_columns import Columns, ResultsHeader, columns_titled, role_name, title_at
from nwfsp_bench.formats.tables.results_header import IsInstance, ResultsTable, find_results
from nwfsp_bench.formats.tables.results_rows import (
    SECTION,
    Filter,
    Line,
    filtered,
    filtered_column,
    lines_of,
    of_solver,
    with_group_labels,
)
from nwfsp_bench.formats.tables.workbook import split_sheet
from nwfsp_bench.formats.text import read_bytes
from nwfsp_bench.formats.words import counted
from nwfsp_bench.problem.objective import Objective

_LOG = logging.getLogger(__name__)
_SIZE = re.compile(r"([0-9]{1,9}) ?[x\u00d7*] ?([0-9]{1,9})")
_SIZE_TITLE = re.compile(r"(problem|instance)?(size)?|n[x\u00d7]m|group|class|set")


class TableChoice(NamedTuple):
    """What the user says of the table.

    `column` is the title of the values, or a solver in the column of solvers. `header` has the titles of a table
    without any. With `in_order`, the rows name no instances and are in the order of the source.
    """

    column: str | None = None
    filters: Sequence[Filter] = ()
    header: Sequence[str] = ()
    in_order: bool = False


class ResultRow(NamedTuple):
    """`values` are the readings of the value: none if it is absent, and two for `1,486`.

    `others` has, by title, the cells that have no role and are not filtered. `size` has the `jobs` and `machines`
    that the row states, if any. `fault` says why a row cannot be read.
    """

    where: str
    instance: str
    others: dict[str, str]
    size: dict[str, int]
    seconds: float | None
    sequence: str = ""
    values: tuple[float, ...] = ()
    run: int | None = None
    fault: str = ""


def read_results_table(
    path: Path, solver: str, objective: Objective, choice: TableChoice, is_instance: IsInstance
) -> list[ResultRow]:
    """The chosen rows of a file, or of `FILE#SHEET`. `is_instance` says whether a text is an instance's name."""
    file, sheet = split_sheet(path)
    with located(path):
        table = find_results(read_bytes(file), sheet, is_instance, choice.header, choice.in_order)
        titles = table.header.cells
        every_line = without_averages(path, lines_of(table, is_instance), table.instance)
        every_line = with_group_labels(every_line, table)
        if not every_line:
            raise DataError(f"{table.header.where}: there are no results under this header")
        lines = filtered(every_line, table, choice.filters)
        with located(table.header.where):
            header = ResultsHeader(titles, table.instance, [line.row for line in lines], objective)
            columns = header.columns(solver, choice.column)
        settled = {filtered_column(titles, one) for one in choice.filters}
        if "solver" in columns:
            named = choice.column if choice.column and not columns_titled(titles, choice.column) else None
            at = columns["solver"]
            if named or at not in settled:
                lines = of_solver(lines, titles[at], at, named or solver, insist=named is not None)
    roles = (f"{role_name(role, objective)} from the column {titles[at]!r}" for role, at in columns.items())
    _LOG.info("%s: %s", path, ", ".join(roles))
    if len(lines) < len(every_line):
        _LOG.info("%s: %d of %d rows are picked", path, len(lines), len(every_line))
    others = _other_titles(table, lines, {*columns.values(), *settled})
    results = []
    for line, seconds in zip(lines, _times(path, table.header, lines, columns), strict=True):
        cells = {title: line.section if at is None else line.row.cell(at) for title, at in others.items()}
        result = ResultRow(line.row.where, line.instance, cells, _stated_size(line.row, titles), seconds)
        try:
            results.append(_with_answer(result, line.row, len(titles), columns, objective))
        except DataError as error:
            results.append(result._replace(fault=str(error)))
    return results


def _other_titles(table: ResultsTable, lines: list[Line], taken: set[int | None]) -> dict[str, int | None]:
    """The columns that are not taken. None stands for the headings between the rows."""
    others: dict[str, int | None] = {} if None in taken else {SECTION: None}
    for at, title in enumerate(table.header.cells):
        counts_rows = not title and all(is_number(line.row.cell(at)) for line in lines)  # as a data frame's index does
        if at not in taken and not counts_rows:
            others[title_at(table.header.cells, at)] = at
    return others


def _times(path: Path, header: Row, lines: list[Line], columns: Columns) -> list[float | None]:
    """In seconds. A time that is not certain is left out with a notice, since the values do not depend on it."""
    cells = [line.row.cell(columns.get("seconds")) for line in lines]
    times = seconds_of(header.cell(columns.get("seconds")), cells)
    unread = [cell for cell, time in zip(cells, times, strict=True) if time is None and not is_absent(cell)]
    if unread:
        message = "%s: %d times such as %s are left out, since their unit or number is not certain"
        _LOG.warning(message, path, len(unread), shown(unread[0]))
    return times


def _stated_size(row: Row, titles: list[str]) -> dict[str, int]:
    size = {}
    for title, cell in zip(titles, row.cells, strict=False):
        both = _SIZE.fullmatch(cell)
        if both and _SIZE_TITLE.fullmatch(plain_key(title)):
            size["jobs"] = int(both[1])
            size["machines"] = int(both[2])
        elif re.fullmatch("[0-9]{1,9}", cell) and (noun := counted(title)):
            size[noun] = int(cell)
    return size


def _with_answer(result: ResultRow, row: Row, width: int, columns: Columns, objective: Objective) -> ResultRow:
    """With the row's sequence, value and run. `width` is the number of titles."""
    sequence = row.cell(columns.get("sequence"))
    if columns.get("sequence") == width - 1:  # unquoted, it may have been split like the cells
        sequence = "\n".join(row.cells[width - 1 :])
    elif len(row.cells) > width:
        raise DataError(f"{len(row.cells)} cells under {width} titles; quote cells that hold the separator")
    values = value_readings(row.cell(columns.get("value")), objective.title)
    runs = number_readings(row.cell(columns.get("run")), "run")
    if runs and not runs[-1].is_integer():
        raise DataError(f"the run {runs[-1]} is not a whole number")
    return result._replace(
        sequence="" if is_absent(sequence.strip("[]")) else sequence,
        values=values[:1] if row.typed else values,
        run=int(runs[-1]) if runs else None,
    )
