"""Splitting a wide table into panels that each repeat its leading columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from nwfsp_bench.reports.table import Table

_WRAPPED = 13  # characters


def blocks(table: Table) -> list[list[int]]:
    """The columns after the leading ones. Those of one group stay together."""
    rest = range(table.keys, len(table.columns))
    return [list(block) for _, block in groupby(rest, lambda at: table.columns[at].group or at)]


def panel_columns(table: Table, widths: Sequence[float], room: float) -> list[list[int]]:
    """The fewest panels that fit, filled as evenly as that allows. A block that fits nowhere gets one to itself."""
    keys, parts = list(range(table.keys)), blocks(table)

    def filled(most: int) -> list[list[int]]:
        panels, count = [keys.copy()], 0
        for block in parts:
            if count and (count == most or sum(widths[at] for at in panels[-1] + block) > room):
                panels.append(keys.copy())
                count = 0
            panels[-1] += block
            count += 1
        return panels

    return min((filled(most) for most in range(1, len(parts) + 2)), key=len)


def panel(table: Table, columns: list[int]) -> Table:
    return replace(
        table,
        columns=[table.columns[at] for at in columns],
        rows=[[row[at] for at in columns] for row in table.rows],
        footer=table.footer and [table.footer[at] for at in columns],
    )


def by_characters(table: Table, room: int, *, wrapping: bool = False) -> list[Table]:
    """Panels of about `room` characters. Unless titles and text can wrap, only a table with groups is split."""
    if not wrapping and not any(column.group for column in table.columns):
        return [table]
    widths = []
    for at, column in enumerate(table.columns):
        title, body = len(column.title), max((len(row[at].text) for row in table.all_rows), default=0)
        if wrapping:
            title, body = min(title, _WRAPPED), min(body, _WRAPPED) if column.left and at else body
        widths.append(3 + max(title, body))
    return [panel(table, columns) for columns in panel_columns(table, widths, room)]
