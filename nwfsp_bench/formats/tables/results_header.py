"""Finding the table in a file of somebody's results: its header, its column of instances and its rows."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.tables.printed import HEAD_ROWS, Grid, find_table, has_digit, joined, plain_key
from nwfsp_bench.formats.tables.results_cells import is_absent, is_number
from nwfsp_bench.formats.tables.results_columns import SEQUENCE_TITLE

_ID = "s?(name|id|no|nr|number|index|#)?"
# An earlier pattern wins over a later one.
_INSTANCE_TITLES = (rf"(test|problem)?(instance|inst){_ID}", rf"(test)?problem{_ID}", rf"file{_ID}", "name")
# These often title something else, so they count only where nothing better is found.
_LOOSE_TITLES = (rf"(dataset|data|benchmark|(test)?case|test|prob){_ID}", "id|no|nr|number|#")
_TITLES_SHOWN = 12
IsInstance = Callable[[str], bool]


class ResultsTable(NamedTuple):
    """`instance` is the column of the instances, or None if the rows go by their order.

    `caption` is the text that stands alone on the line above the header, if any does.
    """

    header: Row
    instance: int | None
    rows: list[Row]
    caption: str = ""


def find_results(
    data: bytes, sheet: str | None, is_instance: IsInstance, titles: Sequence[str], in_order: bool
) -> ResultsTable:
    """The table under `titles` if there are any, and otherwise under its own header.

    `is_instance` says whether a text is an instance's name. With `in_order`, no column of instances is looked for.
    """
    searches: list[Callable[[Grid], ResultsTable | None]]
    if titles:
        searches = [lambda grid: _under_titles(grid, titles, is_instance, in_order)]
    elif in_order:
        searches = [_above_numbers, _lone_column]
    else:
        searches = [
            lambda grid: _by_title(grid, _INSTANCE_TITLES, is_instance),
            lambda grid: _by_names(grid, is_instance),
            lambda grid: _by_title(grid, _LOOSE_TITLES, is_instance),
        ]
    for search in searches:
        table = find_table(data, sheet, search)
        if table is not None:
            return table
    raise DataError(_why_none(data, sheet, titles))


def parse_header(text: str | None) -> list[str]:
    """The titles between commas. A column that is not to be read may have an empty one."""
    return [title.strip() for title in text.split(",")] if text else []


def unmarked(cell: str) -> str:
    """Without the marks of Markdown."""
    return cell.strip("*`")


def _by_title(grid: Grid, patterns: Sequence[str], is_instance: IsInstance) -> ResultsTable | None:
    """Under the first row that titles the instances and something else, or the last of several such in a row."""
    heads = grid.rows[:HEAD_ROWS]
    for pattern in patterns:
        headers = [
            at
            for at, row in enumerate(heads)
            if len(row.cells) > 1
            and not any(map(str.isdigit, row.cells))
            and _titled(row, [pattern]) is not None
            and not any(map(is_instance, row.cells))
        ]
        for at in headers:
            if at + 1 not in headers:
                column = _naming_column(grid.rows[at + 1 :], _titled(heads[at], [pattern]), is_instance)
                return _table(grid, at, column)
    return None


def _by_names(grid: Grid, is_instance: IsInstance) -> ResultsTable | None:
    """Under whatever titles stand above the first row that names an instance."""
    for at, row in enumerate(grid.rows[:HEAD_ROWS]):
        column = _naming_column([row], None, is_instance)
        if column is not None and len(row.cells) > 1:
            return _table(grid, at - 1, column) if at and _is_header(grid.rows[at - 1], row) else None
    return None


def _above_numbers(grid: Grid) -> ResultsTable | None:
    """Under whatever titles stand above the first row that has a number."""
    for at, row in enumerate(grid.rows[1:HEAD_ROWS], 1):
        if any(map(_is_numeric, row.cells)) and _is_header(grid.rows[at - 1], row):
            return _table(grid, at - 1, None)
    return None


def _lone_column(grid: Grid) -> ResultsTable | None:
    """Nothing but a value on each line."""
    if grid.rows and all(len(row.cells) == 1 and _is_entry(row.cells[0]) for row in grid.rows):
        return ResultsTable(Row(grid.rows[0].where, ["value"]), None, grid.rows)
    return None


def _under_titles(grid: Grid, titles: Sequence[str], is_instance: IsInstance, in_order: bool) -> ResultsTable | None:
    """The rows from the first with a result, if they have as many columns as there are titles."""
    first = next((at for at, row in enumerate(grid.rows) if any(map(_is_entry, row.cells))), len(grid.rows))
    rows = grid.rows[first:]
    width = max((len(row.cells) for row in rows), default=0)
    ends_in_sequence = re.fullmatch(SEQUENCE_TITLE, plain_key(titles[-1]))  # which may be split like the cells
    if width < len(titles) or (width > len(titles) and not ends_in_sequence):
        return None
    header = Row("--header", list(titles))
    if in_order:
        return ResultsTable(header, None, rows)
    column = _naming_column(rows, _titled(header, _INSTANCE_TITLES + _LOOSE_TITLES), is_instance)
    if column is None:
        raise DataError("no column names the instances; if the rows are in the order of --source, pass --in-order")
    return ResultsTable(header, column, rows)


def _table(grid: Grid, at: int, instance: int | None) -> ResultsTable:
    """The table whose header is the row `at`, together with the row above or below if that has titles too."""
    header = grid.rows[at]
    above = grid.rows[at - 1] if at else Row("", [])
    rows = [row for row in grid.rows[at + 1 :] if row.cells != header.cells]
    if grid.aligned:
        _refuse_gaps(header, rows)
    if rows and _is_second_header(rows[0], instance):
        header = joined(header, rows.pop(0))
    elif len(set(header.cells)) < len(header.cells) and above.cells and not above.cells[0]:
        header = joined(above, header)
    return ResultsTable(header, instance, rows, above.cells[0] if len(above.cells) == 1 else "")


def _refuse_gaps(header: Row, rows: list[Row]) -> None:
    """In aligned text nothing marks an empty cell, so each row must have a cell for each title."""
    for row in rows:
        if 1 < len(row.cells) < len(header.cells) and has_digit(row.cells[0]):
            raise DataError(
                f"{row.where}: {len(row.cells)} cells under {len(header.cells)} titles; "
                "put two spaces between columns and - in empty cells"
            )


def _is_second_header(row: Row, instance: int | None) -> bool:
    has_titles = len(row.cells) > 1 and not all(map(is_absent, row.cells))
    return has_titles and not row.cell(instance) and not any(map(has_digit, row.cells))


def _is_header(row: Row, below: Row) -> bool:
    wide_enough = len(row.cells) >= min(2, len(below.cells))
    return wide_enough and not any(map(_is_numeric, row.cells)) and not all(map(is_absent, row.cells))


def _is_numeric(cell: str) -> bool:
    """A number, or a list of numbers."""
    return is_number(cell) or (has_digit(cell) and not any(map(str.isalpha, cell)))


def _is_entry(cell: str) -> bool:
    return _is_numeric(cell) or (bool(cell) and is_absent(cell))


def _titled(header: Row, patterns: Sequence[str]) -> int | None:
    keys = list(map(plain_key, header.cells))
    return next((at for pattern in patterns for at, key in enumerate(keys) if re.fullmatch(pattern, key)), None)


def _naming_column(rows: list[Row], titled: int | None, is_instance: IsInstance) -> int | None:
    """The `titled` column, unless it has no instance's name and another has."""
    naming = [
        column
        for row in rows[:HEAD_ROWS]
        for column, cell in enumerate(row.cells)
        if (column == titled or not is_number(cell)) and is_instance(unmarked(cell))
    ]
    return naming[0] if naming and titled not in naming else titled


def _why_none(data: bytes, sheet: str | None, titles: Sequence[str]) -> str:
    if titles:
        return f"its rows do not have the {len(titles)} columns of --header; give each column a title, or an empty one"
    table = find_table(data, sheet, _above_numbers)
    if table is not None:
        found = ", ".join(map(shown, table.header.cells[:_TITLES_SHOWN]))
        return (
            f"{table.header.where}: none of the columns {found} names the instances; title one of them instance, "
            "or pass --in-order if the rows are in the order of --source"
        )
    return (
        "no header found; expected the columns instance and sequence or value. Give the titles as in "
        "--header instance,value,seconds; rows that name no instance also need --in-order and --source"
    )
