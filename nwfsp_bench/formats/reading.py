"""Instance files in, whatever their format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from nwfsp_bench.errors import DataError, UsageError, located, lookup, shown
from nwfsp_bench.formats.documents.instance import parse_instance
from nwfsp_bench.formats.layouts.detection import parse_layouts
from nwfsp_bench.formats.layouts.tsplib import is_tsplib
from nwfsp_bench.formats.tables.cells import Row, csv_rows, is_workbook, sheets
from nwfsp_bench.formats.tables.shop import parse_shop, parse_workbook, starts_table
from nwfsp_bench.formats.text import decode, read_bytes, stem
from nwfsp_bench.problem.instance import Instance

# Each name, and the reader behind it. OR-Library's and Ruiz's files are pairs with titles or with setups.
INPUT_FORMATS = {
    "json": "json",
    "plain": "plain",
    "taillard": "taillard",
    "pairs": "pairs",
    "orlib": "pairs",
    "ruiz": "pairs",
    "naderi": "naderi",
    "csv": "table",
    "xlsx": "table",
}


@dataclass(frozen=True)
class ReadOptions:
    """`scale` multiplies every time; `setups` is a second table for a shop's CSV or xlsx."""

    input_format: str | None = None
    scale: int = 1
    setups: Path | None = None

    def __post_init__(self) -> None:
        if self.input_format is not None:
            lookup(INPUT_FORMATS, self.input_format, "input format")
        if not isinstance(self.scale, int) or not 1 <= self.scale <= 10**9:
            raise UsageError(f"the scale is {shown(self.scale)}; expected a whole number from 1 to 10^9")


def read_instances(path: Path, options: ReadOptions) -> list[Instance]:
    with located(path):
        return parse_instances(read_bytes(path), stem(path), options)


def parse_instances(data: bytes, name: str, options: ReadOptions) -> list[Instance]:
    reader = INPUT_FORMATS.get(options.input_format or "")
    if is_workbook(data):
        return [parse_workbook(sheets(data), _setup_rows(options), name, options.scale)]
    text = decode(data)
    del data
    reader = reader or _detect(text)
    if reader == "table":
        return [parse_shop(csv_rows(text), _setup_rows(options), name, options.scale)]
    if options.setups is not None:
        raise DataError("--setups goes with a table of jobs in CSV or xlsx")
    if reader != "json":
        return parse_layouts(text, name, reader, options.scale)
    if options.scale != 1:
        raise DataError("--scale does not apply to JSON instances, whose times are whole numbers")
    return [parse_instance(text, name)]


def _detect(text: str) -> str | None:
    """`json`, `table`, or None for the layouts that begin with a size header."""
    if not re.search(r"\S", text):
        raise DataError("the file is empty")
    if re.match(r'\s*+(//.*\n\s*+)*(\{|\[[\s\d[{"])', text):
        return "json"
    if is_tsplib(text):
        raise DataError("this is a TSPLIB matrix, not a shop; make one with `generate ordered --atsp FILE`")
    return "table" if starts_table(csv_rows(text[:50_000])) else None


def _setup_rows(options: ReadOptions) -> Iterator[Row] | None:
    if options.setups is None:
        return None
    with located(options.setups):
        data = read_bytes(options.setups)
        rows = chain.from_iterable(sheets(data)) if is_workbook(data) else csv_rows(decode(data))
    return (row._replace(where=f"{options.setups}, {row.where}") for row in rows)
