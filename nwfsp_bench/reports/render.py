"""Tables as text, Markdown, CSV and LaTeX. Users' names stay text in each."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tabulate import tabulate

from nwfsp_bench.errors import lookup
from nwfsp_bench.formats.markup import escape_markdown, printable
from nwfsp_bench.formats.tables.cells import dump_csv
from nwfsp_bench.lazy import resolve
from nwfsp_bench.reports.marks import symbols
from nwfsp_bench.reports.panels import blocks, by_characters
from nwfsp_bench.reports.registry import TABLE_FORMATS
from nwfsp_bench.reports.table import Cell, Table

_TERMINAL = 150  # characters


def render(tables: Sequence[Table], output_format: str = "text") -> str:
    return resolve(lookup(TABLE_FORMATS, output_format, "format").function)(tables)


def _grid(table: Table, titles: list[str], style: str, escape: Callable[[str], str], bold: str) -> str:
    def show(cell: Cell) -> str:
        return (bold.format(escape(cell.text)) if cell.bold else escape(cell.text)) + symbols(cell)

    return tabulate(
        [list(map(show, row)) for row in table.all_rows],
        list(map(escape, titles)),
        tablefmt=style,
        disable_numparse=True,
        colalign=["left" if column.left else "right" for column in table.columns] if table.rows else None,
    )


def _with_new_notes(tables: Sequence[Table]) -> Iterator[tuple[Table, str, list[str]]]:
    """A setting that tables in a row share is printed once, under the first title, and a legend after the last."""
    for before, table, after in zip([None, *tables], tables, [*tables[1:], None], strict=False):
        setting = "" if before and before.setting == table.setting else table.setting
        yield table, setting, [] if after and after.legend == table.legend else table.legend


def _text_grid(table: Table) -> str:
    """With the titles of groups above their columns, where the rule under the header says that those begin."""
    grid = _grid(table, [column.title for column in table.columns], "simple", printable, "*{}")
    rules = grid.split("\n")[1].split("  ")
    spanners: list[str] = []
    for block in blocks(table):
        start = sum(len(rule) + 2 for rule in rules[: block[0]])
        width = sum(len(rules[at]) + 2 for at in block) - 2
        for line, words in enumerate(textwrap.wrap(printable(table.columns[block[0]].group), width)):
            spanners += [""] * (line == len(spanners))
            spanners[line] = spanners[line].ljust(start) + words.center(width).rstrip()
    return "\n".join([*spanners, grid])


def text_tables(tables: Sequence[Table]) -> str:
    parts = []
    for table, setting, legend in _with_new_notes(tables):
        parts.append("\n".join(filter(None, map(printable, (table.title, setting)))))
        parts += map(_text_grid, by_characters(table, _TERMINAL))
        lines = (
            textwrap.fill(printable(line.replace("Bold", "A star")), 110, subsequent_indent="  ") for line in legend
        )
        parts.append("\n".join(lines))
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_tables(tables: Sequence[Table]) -> str:
    parts = []
    for table, setting, legend in _with_new_notes(tables):
        titles = [f"{column.group} {column.title}" if column.group else column.title for column in table.columns]
        parts += [f"### {escape_markdown(table.title)}", escape_markdown(setting)]
        parts.append(_grid(table, titles, "pipe", escape_markdown, "**{}**"))
        parts.append("\n".join(f"- {escape_markdown(line)}" for line in legend))
    return "\n\n".join(filter(None, parts)) + "\n"


def csv_tables(tables: Sequence[Table]) -> str:
    """The first column names the table. A blank line and a new header appear only where the columns change."""
    rows: list[list[Any]] = []
    previous = None
    for table in tables:
        marked = any(cell.marks for row in table.all_rows for cell in row)
        header = ["Table", *(part for column in table.columns for part in column.parts or [column.title])]
        header += ["Marks"] * marked
        if header != previous:
            rows += [[], header] if previous else [header]
        previous = header
        for row in table.all_rows:
            rows.append([table.title])
            marks: dict[str, None] = {}
            for column, cell in zip(table.columns, row, strict=True):
                rows[-1] += (*cell.values, *[None] * len(column.parts))[: len(column.parts) or 1]
                marks |= dict.fromkeys(f"{column.group or column.title}: {mark}" for mark in cell.marks)
            rows[-1] += ["; ".join(marks)] * marked
    return dump_csv(rows)
