"""What a planner's table holds beside its jobs: a row of units under the titles, and rows and columns of totals."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.numbers import NUMBER
from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.words import meaning, names_summary

UNTITLED_TOTAL = "Total (untitled)"  # the title that a column of sums gets if it has none
_TIME_UNITS = {
    "milliseconds": "ms|msec|milliseconds?",
    "seconds": "s|secs?|sek|seg|seconds?|sekunden|segundos",
    "minutes": "m|mins?|minutes?|minuten|minutos",
    "hours": "h|hrs?|hours?|std|stunden|horas",
    "days": "d|days?|tage|dias",
    "time units": "tu|ut|ze|time ?units?",
}
_NO_TIME_UNIT = re.compile(r"|[-\u2013\u2014/#%\u20ac$]|units?|einheit|id|no|name|text|date|kg|t|pcs|pieces|eur|usd")
_HEAD_ROWS = 20  # among which a row of units may be
_LEAST_TERMS = 2  # of a sum that is known by its value alone
_LEAST_SUMS = 3  # different values, so that a column is not the sum of the others by chance


def time_unit(cell: str) -> str | None:
    """The unit of time that a cell such as `[min]` or `in hours` names."""
    word = _bare(cell).removeprefix("in ").partition("/")[0]
    return next((unit for unit, pattern in _TIME_UNITS.items() if re.fullmatch(pattern, word)), None)


def without_units(rows: Iterable[Row], found: list[Row]) -> Iterator[Row]:
    """The rows, but for one of units directly under the titles, which is added to `found`."""
    above: list[str] = []
    for number, row in enumerate(rows):
        if number < _HEAD_ROWS and not found and _are_units(row.cells, above):
            found.append(row)
        else:
            yield row
        above = row.cells


def check_one_unit(where: str, cells: Iterable[str]) -> None:
    units = list(dict.fromkeys(filter(None, map(time_unit, cells))))
    if len(units) > 1:
        raise DataError(f"{where}: the times are in {' and '.join(units)}; give them all in one unit")


def without_totals(rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    """The rows that are no totals, and a notice's words for those that are.

    Amid the jobs only a subtotal is left out, since a job there could be called Total.
    """
    # A label after a number counts only if the row adds up, since it could be a numbered job's customer.
    summaries = [
        names_summary(_label(row)) and (_label(row) == next(filter(None, row.cells)) or _sums_first(row, rows))
        for row in rows
    ]
    others = [at for at, summary in enumerate(summaries) if not summary]
    kept = []
    skipped = []
    for at, row in enumerate(rows):
        amid = bool(others) and others[0] < at < others[-1]
        if summaries[at] and not (amid and not _label(row).lower().startswith("sub")):
            skipped.append(f"the row {shown(_label(row))}")
        else:
            kept.append(row)
    if len(kept) > _LEAST_TERMS and not kept[-1].cells[0] and _sums_columns(kept[-1], kept[:-1]):
        kept.pop()
        skipped.append("a row of totals")
    return kept, list(dict.fromkeys(skipped))


def is_sum_of(total: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Whether a column holds the sums of these others, and too many different ones for chance."""
    if len(columns) < _LEAST_TERMS or len(set(total)) < _LEAST_SUMS:
        return False
    return all(_is_sum(cell, terms) for cell, *terms in zip(total, *columns, strict=True))


def with_titled_totals(header: Row, rows: Sequence[Row]) -> Row:
    """The header, with `UNTITLED_TOTAL` over a last column that has none and adds up the numbers before it."""
    width = len(header.cells)
    if not rows or any(len(row.cells) != width + 1 for row in rows):
        return header
    columns = list(zip(*(row.cells for row in rows), strict=True))
    terms = [columns[at] for at, title in enumerate(header.cells) if title and meaning(title) is None]
    if is_sum_of(columns[-1], terms) or is_sum_of(columns[-1], terms[1:]):
        return header._replace(cells=[*header.cells, UNTITLED_TOTAL])
    return header


def _are_units(cells: list[str], above: list[str]) -> bool:
    titled = len(list(filter(None, above))) > 1 and not any(map(NUMBER.fullmatch, above[:1]))
    others = [cell for cell in cells if not (time_unit(cell) or _NO_TIME_UNIT.fullmatch(_bare(cell)))]
    # A remark may stand among the units, but no number, and nothing that makes this the row of titles.
    remarks = not any(NUMBER.fullmatch(cell) or meaning(cell) for cell in others) and cells[0] not in others
    return titled and len(cells) > 1 and remarks and sum(map(bool, map(time_unit, cells))) > len(others)


def _bare(cell: str) -> str:
    return cell.lower().strip("()[]. ")


def _label(row: Row) -> str:
    """The first cell that is neither a number nor a formula."""
    return next((cell for cell in row.cells if cell and not NUMBER.fullmatch(cell) and cell[0] != "="), "")


def _sums_first(total: Row, rows: Sequence[Row]) -> bool:
    """Whether the row's first cell is the sum of all others in its column."""
    terms = [row.cells[0] for row in rows if row is not total]
    return len(terms) > _LEAST_TERMS and _is_sum(total.cells[0], terms)


def _sums_columns(total: Row, rows: Sequence[Row]) -> bool:
    """Whether a row without a name adds up rows that have one."""
    filled = [at for at, cell in enumerate(total.cells) if cell]
    if not all(row.cells[0] and len(row.cells) > filled[-1] for row in rows):
        return False
    return all(_is_sum(total.cells[at], [row.cells[at] for row in rows]) for at in filled)


def _is_sum(total: str, terms: Sequence[str]) -> bool:
    if not all(map(NUMBER.fullmatch, [total, *terms])):
        return False
    return Decimal(total.replace(",", ".")) == sum(Decimal(term.replace(",", ".")) for term in terms)
