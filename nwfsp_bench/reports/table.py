"""A table, apart from any output format."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Cell(NamedTuple):
    """`values` are what CSV prints, one per part of the column; the first also sorts the HTML table."""

    text: str
    values: tuple[Any, ...]
    bold: bool = False
    link: str | None = None  # a relative address, used in HTML


class Column(NamedTuple):
    """`parts` title the CSV columns of a column whose cells hold several numbers."""

    title: str
    parts: tuple[str, ...] = ()
    left: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    footer: list[Cell] | None = None
    legend: list[str] = field(default_factory=list)


def text(value: object) -> Cell:
    return Cell(str(value), (value,))


def number(value: float | None, digits: int = 2) -> Cell:
    """A dash stands for a value that does not exist."""
    if value is None or math.isnan(value):
        return Cell("-", (None,))
    return Cell(fixed(value, digits), (round(float(value), 6),))


def pair(pattern: str, first: Cell, second: Cell) -> Cell:
    """Two numbers in one cell, such as `{} ({})`. If the second is absent, the first stands alone."""
    shown = first.text if None in (first.values[0], second.values[0]) else pattern.format(first.text, second.text)
    return Cell(shown, first.values + second.values)


def fixed(value: float, digits: int) -> str:
    """A value that is not zero never prints as zero: a table must not suggest an optimum that was missed."""
    while value and digits < 6 and round(value, digits) == 0:
        digits += 1
    return f"{value:.{digits}f}"


def failed(count: int, runs: int, parts: int = 1) -> Cell:
    """What stands in place of a mean that failed or missing runs would bias."""
    message = f"{count} of {runs} failed"
    return Cell(message, (message, *[None] * (parts - 1)))
