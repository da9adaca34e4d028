"""Which rows of somebody's results count: not the averages and notes, and only those that the user picks."""

import re
import shlex
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from nwfsp_bench.errors import DataError, UsageError, first_few, shown
from nwfsp_bench.formats.markup import printable
from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.tables.results_cells import is_absent, is_number
from nwfsp_bench.formats.tables.results_columns import columns_titled, title_at
from nwfsp_bench.formats.tables.results_header import IsInstance, ResultsTable, unmarked

ANY_VALUE = "*"
SECTION = "section"  # the title under which a row has the heading that stands above it
_SUMMARY = re.compile(r"(?i)(mean|average|avg|total|sum|overall|all|arpd|notes?|source)\b.*|[*\u2020\u2021].* .*")
_FOOTNOTE = re.compile("[*\u2020\u2021][^*]* ")
_VALUES_SHOWN = 8


class Filter(NamedTuple):
    """Keeps the rows that have `value` in the column titled `column`."""

    column: str
    value: str


class Line(NamedTuple):
    """A row with results. `instance` is its label for the instance, and `section` the heading above it."""

    row: Row
    instance: str
    section: str


def parse_filter(text: str) -> Filter:
    column, equals, value = text.partition("=")
    if not equals or not column.strip() or column.rstrip()[-1] in "!<>":
        raise UsageError(f"the filter {shown(text)} must read like variant=no-wait")
    return Filter(column.strip(), value.strip())


def filter_option(column: str, value: str) -> str:
    """As it is typed in a shell."""
    return f"--filter {shlex.quote(printable(f'{column}={value}'))}"


def lines_of(table: ResultsTable, is_instance: IsInstance) -> list[Line]:
    """Without summaries, footnotes and headings. A label may stand only on the first of its rows."""
    lines = []
    instance = ""
    section = table.caption
    for row in table.rows:
        label = unmarked(row.cell(table.instance))
        texts = list(filter(None, row.cells))
        first = unmarked(texts[0]) if texts else ""
        if not is_instance(label) and (_SUMMARY.fullmatch(label or first) or _FOOTNOTE.match(row.cell(0))):
            continue
        if len(texts) == 1 and row.cell(0) and _is_heading(first, is_instance) and len(table.header.cells) > 1:
            section = first
            continue
        instance = label or instance
        lines.append(Line(row, instance, section))
    return lines


def with_group_labels(lines: list[Line], table: ResultsTable) -> list[Line]:
    """With the labels that stand left of the instances, each on the first row of its group, on all its rows."""
    for column in range(table.instance or 0):
        lines = _filled_down(lines, column)
    return lines


def filtered(lines: list[Line], table: ResultsTable, filters: Sequence[Filter]) -> list[Line]:
    """Those that have, in each column that is filtered, one of the values given for it."""
    wanted: dict[int | None, list[str]] = {}
    for one in filters:
        wanted.setdefault(filtered_column(table.header.cells, one), []).append(one.value)
    for column, values in wanted.items():
        cells = [_filtered_cell(line, column, table) for line in lines]
        for value in values:
            if not any(_matches(cell, value) for cell in cells):
                title = SECTION if column is None else title_at(table.header.cells, column)
                raise DataError(f"no row has {shown(value)} under {shown(title)}; there are {_listed(cells)}")
        kept = [any(_matches(cell, value) for value in values) for cell in cells]
        lines = [line for line, keep in zip(lines, kept, strict=True) if keep]
    return lines


def filtered_column(titles: list[str], one: Filter) -> int | None:
    """None for the headings between the rows."""
    found = columns_titled(titles, one.column)
    if len(found) > 1:
        raise DataError(f"{len(found)} columns are titled {shown(one.column)}; rename the one to filter by")
    if not found and one.column.casefold() != SECTION:
        raise DataError(f"there is no column {shown(one.column)} to filter by; there are {_listed(titles)}")
    return found[0] if found else None


def of_solver(lines: list[Line], title: str, column: int, name: str, *, insist: bool) -> list[Line]:
    """The rows that have `name` in the column of solvers. A lone solver may have any name, unless we `insist`."""
    names = [line.row.cell(column) for line in lines]
    if len({one.casefold() for one in names}) <= 1 and not insist:
        return lines
    own = [line for line, one in zip(lines, names, strict=True) if one.casefold() == name.casefold()]
    if not own:
        example = filter_option(title, next(filter(None, names), ""))
        raise DataError(f"holds the results of {_listed(names)}, not of {shown(name)}; choose one as in {example}")
    return own


def _is_heading(text: str, is_instance: IsInstance) -> bool:
    return not (is_instance(text) or is_number(text) or is_absent(text))


def _filled_down(lines: list[Line], column: int) -> list[Line]:
    """If the column has a new label at the top of each group of rows and nothing below, every row gets its label."""
    labels = [line.row.cell(column) for line in lines if line.row.cell(column)]
    if len(labels) < 2 or not lines[0].row.cell(column) or any(one == other for one, other in pairwise(labels)):
        return lines
    filled = []
    label = ""
    for line in lines:
        label = line.row.cell(column) or label
        cells = [*line.row.cells[:column], label, *line.row.cells[column + 1 :]]
        filled.append(line._replace(row=line.row._replace(cells=cells)))
    return filled


def _filtered_cell(line: Line, column: int | None, table: ResultsTable) -> str:
    if column is None:
        return line.section
    return line.instance if column == table.instance else line.row.cell(column)


def _matches(cell: str, value: str) -> bool:
    """In any letter case and spacing, or as the same number."""
    if value == ANY_VALUE or unmarked(cell).casefold().split() == unmarked(value).casefold().split():
        return True
    try:
        return float(cell.replace(",", ".")) == float(value.replace(",", "."))
    except ValueError:
        return False


def _listed(texts: Iterable[str]) -> str:
    return first_few([shown(text) for text in dict.fromkeys(texts)], _VALUES_SHOWN)
