"""CSV files as rows of text cells, and CSV that a spreadsheet will not run as formulas."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from nwfsp_bench.errors import DataError

_FORMULA = re.compile(r"'*[=+\-@\t\r#]")
_ESCAPED = re.compile(r"'+[=+\-@\t\r#]")


class Row(NamedTuple):
    """`typed` cells came from a spreadsheet's own numbers, so their decimal point is certain.

    `rest` is a CSV file's text, where this row ends in it, and the separator.
    """

    where: str
    cells: list[str]
    typed: bool = False
    rest: tuple[str, int, str] | None = None

    def cell(self, column: int | None) -> str:
        """The text in that column; empty if the row ends before it, or if there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def csv_rows(text: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold anything, without `#` comments."""
    declared = re.match(r'(?i)"?sep=(.)"?\n', text)
    delimiter = declared[1] if declared else _delimiter(text)
    end = 0

    def lines() -> Iterator[str]:
        nonlocal end
        for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
            end = match.end()
            yield match[0]

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in islice(reader, 1 if declared else 0, None):
            row = make_row(f"line {reader.line_num + first_line - 1}", cells)
            if row.cells and (not cells[0].startswith("#") or is_data(row)):
                yield Row(row.where, list(map(unescaped, row.cells)), False, (text, end, delimiter))
    except csv.Error as error:
        raise DataError(f"line {reader.line_num}: {error}") from None


def spaced_rows(text: str) -> Iterator[Row]:
    """For a table whose cells stand apart by spaces alone. Two or more allow single ones within a cell."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    wide = all("  " in line for _, line in lines[:50] if re.search("[0-9] +[0-9]", line))
    for number, line in lines:
        row = make_row(f"line {number}", re.split(r"\s{2,}" if wide and "  " in line else r"\s+", line))
        if not line.startswith("#"):
            yield row


def unescaped(cell: str) -> str:
    return cell[1:] if _ESCAPED.match(cell) else cell


def dump_csv(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe, which `csv_rows` removes."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=delimiter, lineterminator="\n")
    writer.writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    return output.getvalue()


def _delimiter(text: str) -> str:
    """The separator on the most lines. A comma loses ties, since it may be a decimal mark."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    lines = [line for line in lines if re.search("[0-9]", line) and not line.startswith("#")]
    counts = {delimiter: sum(delimiter in line for line in lines) for delimiter in ";\t|,"}
    return max(counts, key=lambda delimiter: counts[delimiter]) if any(counts.values()) else ","


def make_row(where: str, cells: Iterable[str], typed: bool = False) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(where, stripped, typed)


def is_data(row: Row) -> bool:
    """Whether a row that starts with `#` is a job such as `#12`, or a header whose first column is `#`."""
    numbers = [bool(re.fullmatch(r"[0-9.,]+", cell)) for cell in row.cells[1:]]
    return bool(numbers) and (row.cells[0] == "#" or numbers[-1] or (any(numbers) and " " not in row.cells[0]))
