"""CSV and xlsx files as rows of text cells, and CSV that a spreadsheet will not run as formulas."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.text import check_bytes

_FORMULA = re.compile(r"'*[=+\-@\t\r#]")
_ESCAPED = re.compile(r"'+[=+\-@\t\r#]")
_WIDEST_SHEET = 256


class Row(NamedTuple):
    """`typed` cells came from a spreadsheet's own numbers, so their decimal point is certain."""

    where: str
    cells: list[str]
    typed: bool = False


def csv_rows(text: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold anything, without `#` comments."""
    declared = re.match(r'(?i)"?sep=(.)"?\n', text)
    delimiter = declared[1] if declared else _delimiter(text)
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in islice(reader, 1 if declared else 0, None):
            row = _row(f"line {reader.line_num + first_line - 1}", cells)
            if row.cells and (not cells[0].startswith("#") or _is_data(row)):
                yield row._replace(cells=[cell[1:] if _ESCAPED.match(cell) else cell for cell in row.cells])
    except csv.Error as error:
        raise DataError(f"line {reader.line_num}: {error}") from None


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes) -> Iterator[Iterator[Row]]:
    """The rows of each visible sheet, with formulas at their saved values."""
    import openpyxl

    with _workbook_errors(), warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        check_bytes(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()), "unpacks to")
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return (_sheet_rows(sheet) for sheet in workbook.worksheets if sheet.sheet_state == "visible")


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    with _workbook_errors():
        sheet.reset_dimensions()
        for number, values in enumerate(sheet.iter_rows(values_only=True, max_col=_WIDEST_SHEET), 1):
            typed = not any(isinstance(value, str) and re.fullmatch(r"[0-9.,]+", value) for value in values)
            row = _row(f"sheet {sheet.title!r}, row {number}", map(_cell_text, values), typed)
            if row.cells and (not row.cells[0].startswith("#") or _is_data(row)):
                yield row


@contextmanager
def _workbook_errors() -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise DataError(f"not a readable xlsx workbook ({type(error).__name__})") from None


def dump_csv(rows: Iterable[Iterable[Any]]) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe, which `csv_rows` removes."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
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


def _row(where: str, cells: Iterable[str], typed: bool = False) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(where, stripped, typed)


def _is_data(row: Row) -> bool:
    """Whether a row that starts with `#` is a job such as `#12`, or a header whose first column is `#`."""
    return len(row.cells) > 1 and (row.cells[0] == "#" or bool(re.fullmatch(r"[0-9.,]+", row.cells[-1])))


def _cell_text(value: Any) -> str:
    # Spreadsheets show 15 digits; further ones are the noise of binary fractions.
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
