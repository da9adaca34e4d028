"""A table as people save or print it: CSV, xlsx, Markdown, LaTeX rows or aligned text, under one or two header rows."""

import re
import shlex
from collections.abc import Callable, Iterator
from itertools import accumulate, zip_longest
from typing import NamedTuple, TypeVar

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.cells import Row, csv_rows
from nwfsp_bench.formats.tables.workbook import chosen_sheets, is_workbook, sheets
from nwfsp_bench.formats.text import decode
from nwfsp_bench.formats.words import title_key

HEAD_ROWS = 100  # a header is looked for among this many rows
_SPAN = re.compile(r"\\multicolumn\{([0-9]{1,2})\}\{[^&]*?\}(\{[^&]*)")
_LATEX = re.compile(
    r"\\(?:[a-z]*rule|hline|(?:begin|end|cline)\{.*)|\\\\(\[.*?\])?|\\multirow\{.*?\}\{.*?\}|\^(\{.*?\}|\\?\w+|\*)"
    r"|\\(?=max)|\\[A-Za-z]+|\\[,; ]|[${}]"
)
_STROKE = r"[=_\u2500-\u257f-]"
_DRAWING = rf"(?:{_STROKE}|[\s|+,;:])"
# A line drawn between rows: three strokes or more, or Markdown's short `:-`.
_RULE = re.compile(rf"(?=.*{_STROKE}{{3}}|.*:-|.*-:){_DRAWING}+")
_FENCE = re.compile(r"(?m)^```\w*[^\S\n]*$")  # around a table that was copied from Markdown
_WIDE_HEADER = re.compile(r"(?i)(instance|problem|name|data ?set|benchmark|case|job).*?\S  +\S|data set  ")
Found = TypeVar("Found")


class Grid(NamedTuple):
    """One way to read a file as rows of cells. In an `aligned` one, nothing marks an empty cell."""

    rows: list[Row]
    aligned: bool = False


def plain_key(title: str) -> str:
    """A title as `title_key` gives it, and without the marks of Markdown and LaTeX."""
    return re.sub(r"[*`{}$\\]", "", title_key(title))


def find_table(data: bytes, sheet: str | None, find: Callable[[Grid], Found | None]) -> Found | None:
    """What `find` makes of the first reading of a text in which it finds its table, or of the one such sheet.

    `sheet` picks a workbook's sheet. Without it, several sheets with such a table are a DataError.
    """
    if not is_workbook(data):
        if sheet is not None:
            raise DataError(f"this is not an xlsx workbook, so it has no sheet {shown(sheet)}")
        tables = map(find, _readings(decode(data)))
        return next((table for table in tables if table is not None), None)
    by_sheet = {one.title: find(Grid(list(one.rows))) for one in chosen_sheets(sheets(data), sheet)}
    titles = [title for title, table in by_sheet.items() if table is not None]
    if len(titles) > 1:
        raise DataError(
            f"the sheets {', '.join(map(shown, titles))} each hold such a table; "
            f"pick one as {shlex.quote(f'FILE#{titles[0]}')}"
        )
    return by_sheet[titles[0]] if titles else None


def joined(upper: Row, lower: Row) -> Row:
    """Two header rows as one. A title that spans columns goes before each title under it."""
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    spans: Iterator[str] = accumulate([str(above) for above, _ in pairs], lambda span, above: above or span)
    return lower._replace(
        cells=[f"{span} {below}".strip() if below else above for span, (above, below) in zip(spans, pairs, strict=True)]
    )


def has_digit(text: str) -> bool:
    return bool(re.search("[0-9]", text))


def _readings(text: str) -> Iterator[Grid]:
    """The text as CSV, then as the rows of a LaTeX table, then as columns between spaces."""
    text = _FENCE.sub("", text)
    yield _without_rules(csv_rows(text))
    for separator in (";", "\t", ","):  # commas inside unquoted cells can outvote the true separator
        yield _without_rules(csv_rows(f"sep={separator}\n{text}", first_line=0))
    lines = [(f"line {number}", line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(where, line) for where, line in lines if line and line[0] not in "#%" and not _RULE.fullmatch(line)]
    yield Grid([Row(where, _latex_cells(line)) for where, line in lines if "&" in line or _SPAN.search(line)])
    wide = any(_WIDE_HEADER.search(line) for _, line in lines[:HEAD_ROWS])
    between = r"\s{2,}|\t" if wide else r"\s+(?!\()"
    yield Grid([Row(where, re.split(between, line)) for where, line in lines], aligned=True)


def _without_rules(rows: Iterator[Row]) -> Grid:
    """Without the lines that are drawn between rows. A lone dash is no such line, but an empty cell."""
    return Grid(
        [row for row in rows if not any(map(_RULE.fullmatch, row.cells)) or re.search(r"\w", "".join(row.cells))]
    )


def _latex_cells(line: str) -> list[str]:
    spread = _SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), line)
    plain = _LATEX.sub("", spread).replace("\\_", "_")
    return [cell.strip() for cell in plain.split("&")]
