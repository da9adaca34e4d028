"""Numbers as people and spreadsheets write them, and their exact conversion to whole times."""

import re
from decimal import Decimal

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.problem.limits import MAX_TIME

NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_time(word: str, scale: int = 1, *, ambiguous: bool = True) -> int:
    """`word` times `scale`, exactly. `ambiguous=False` says that a point or comma is known to be a decimal mark."""
    if not word:
        raise DataError("a time is missing")
    if len(word) > 60 or not NUMBER.fullmatch(word):
        raise DataError(f"{shown(word)} is not a number")
    if ambiguous and _GROUPED.fullmatch(word):
        raise DataError(
            f"{word} could have a thousands separator or a decimal mark; write {word[:-4]}{word[-3:]} or {word}0"
        )
    numerator, denominator = Decimal(word.replace(",", ".")).as_integer_ratio()
    value, rest = divmod(numerator * scale, denominator)
    if value < 0:
        raise DataError(f"{word} is negative")
    if value > MAX_TIME:
        raise DataError(f"{word}{f' times {scale}' if scale > 1 else ''} is above the limit of {MAX_TIME:,}")
    if rest:
        needed = next(10**power for power in range(1100) if 10**power % denominator == 0)
        raise DataError(f"{word} is fractional; --scale {shown(needed)} makes it a whole number")
    return value
