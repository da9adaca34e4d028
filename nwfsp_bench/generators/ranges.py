"""The ranges that times are drawn from."""

import re

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.problem.limits import MAX_TIME

Range = tuple[int, int]  # both ends are included

# Processing and setup ranges: the thesis's, Taillard's, and the four levels of Ruiz's SDST sets.
RANGES = {
    "thesis": ((5, 10), (1, 5)),
    "taillard": ((1, 99), (0, 0)),
    "sdst10": ((1, 99), (1, 9)),
    "sdst50": ((1, 99), (1, 49)),
    "sdst100": ((1, 99), (1, 99)),
    "sdst125": ((1, 99), (1, 124)),
}


def parse_range(text: str) -> Range:
    """`1-99`, `1..99` or a single value."""
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?:-|\.\.|:|,)\s*([0-9]{1,18})\s*)?", text)
    if match is None or int(match[1]) > int(match[2] or match[1]):
        raise DataError(f"{shown(text)} is not a range; write it as LOW-HIGH, such as 1-99")
    return int(match[1]), int(match[2] or match[1])


def check_range(label: str, ends: Range) -> None:
    low, high = ends
    if not 0 <= low <= high <= MAX_TIME:
        raise DataError(f"the {label} range {low}..{high} must rise and lie within 0..{MAX_TIME:,}")
