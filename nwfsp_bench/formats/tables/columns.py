"""Titles and cells of a shop's tables."""

import re

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.numbers import parse_time
from nwfsp_bench.formats.tables.cells import Row


def title_key(cell: str) -> str:
    """A column title without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\s_.:-]", "", cell.lower())


def padded(row: Row, header: Row) -> list[str]:
    untitled = [cell for cell, title in zip(row.cells[1:], header.cells[1:], strict=False) if cell and not title]
    if len(row.cells) > len(header.cells) or untitled:
        raise DataError(f"more cells than the header's {sum(map(bool, header.cells))} titles")
    return row.cells + [""] * (len(header.cells) - len(row.cells))


def cell_time(row: Row, cell: str, column: str, scale: int) -> int:
    if scale == 1 and len(cell) < 10 and cell.isascii() and cell.isdigit():
        return int(cell)
    with located(f"column {shown(column)}"):
        return parse_time(cell, scale, ambiguous=not row.typed)
