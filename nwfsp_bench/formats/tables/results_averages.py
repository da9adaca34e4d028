"""Rows of somebody's results that name no instance: further runs on the one above, or averages and sums."""

import logging
from collections import Counter
from decimal import Decimal
from pathlib import Path

from nwfsp_bench.formats.tables.cells import Row
from nwfsp_bench.formats.tables.results_cells import is_absent, is_number, number_readings
from nwfsp_bench.formats.tables.results_rows import Line

_LOG = logging.getLogger(__name__)
_LEAST_TERMS = 2  # rows that name their instance, among those that are averaged
_READINGS = (0, -1)  # of `1,486`: with a decimal mark, and with a mark between thousands


def without_averages(path: Path, lines: list[Line], column: int | None) -> list[Line]:
    """Without the rows that are empty in the instances' `column` and sum up those above. A notice names each.

    A row is a run in any case while its instance has fewer rows than the one before.
    """
    if column is None:
        return lines
    kept: list[Line] = []
    counts: Counter[str] = Counter()
    previous = ""  # the instance before this line's
    block = 0  # where the rows under the last average begin
    for line in lines:
        if kept and kept[-1].instance != line.instance:
            previous = kept[-1].instance
        may_sum_up = not line.row.cell(column) and counts[line.instance] >= counts[previous]
        if may_sum_up and any(_sums_up(line.row, above, column) for above in (kept[block:], kept)):
            _LOG.info("%s: skipping %s, which holds the averages or sums of the rows above", path, line.row.where)
            block = len(kept)
            continue
        kept.append(line)
        counts[line.instance] += 1
    unlabelled = [line for line in kept if not line.row.cell(column)]
    if len(counts) > 1 and unlabelled == kept[-1:]:
        message = "warning: %s: %s names no instance, and is taken as another run on %s"
        _LOG.warning(message, path, kept[-1].row.where, kept[-1].instance)
    return kept


def _sums_up(row: Row, above: list[Line], column: int) -> bool:
    """Whether each number is the mean or sum of its column, over the rows that have the same words, as a solver's."""
    numeric = [at for at, cell in enumerate(row.cells) if is_number(cell)]
    worded = [at for at, cell in enumerate(row.cells) if at not in numeric and not is_absent(cell)]
    terms = [line.row for line in above if all(line.row.cell(at) == row.cells[at] for at in worded)]
    if not numeric or sum(bool(term.cell(column)) for term in terms) < _LEAST_TERMS:
        return False
    # Equal runs on one instance are their own average.
    if all(term.cell(at) == row.cells[at] for term in terms for at in numeric):
        return False
    return all(_is_mean_or_sum(row.cells[at], [term.cell(at) for term in terms]) for at in numeric)


def _is_mean_or_sum(cell: str, above: list[str]) -> bool:
    """Up to the cell's last digit, which may be rounded or cut off."""
    terms = list(filter(is_number, above))
    if not terms:
        return False
    for reading in _READINGS:
        stated = _number(cell, reading)
        last_digit = Decimal(10) ** min(int(stated.normalize().as_tuple().exponent), 0)
        total = sum((_number(term, reading) for term in terms), Decimal(0))
        if min(abs(stated - total), abs(stated - total / len(terms))) < last_digit:
            return True
    return False


def _number(cell: str, reading: int) -> Decimal:
    digits = cell.strip("*\u2020\u2021 +-%")
    size = Decimal(str(number_readings(digits, "number")[reading]))
    if not size.is_finite():
        return Decimal(0)
    return -size if cell.lstrip("* ").startswith("-") else size
