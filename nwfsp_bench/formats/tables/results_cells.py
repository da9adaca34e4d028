"""The cells of somebody's results: values, times, and the marks for no answer."""

import re

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.problem.limits import MAX_VALUE

_ABSENT = re.compile(
    r"(?i)[-\u2013\u2014?]*|#?n[/.]?a\.?|nan|none|null|[+-]?(inf|infinity|infty|\u221e)|infeasible|unknown|unsolved"
    r"|time ?(out|limit)|timed out|t\.?[lo]\.?|tle|oom|out of memory|dnf|fail(ed)?|error|no solution"
)
_LARGEST_INT32 = 2**31 - 1  # programs start from it, and print it if they find nothing
_NUMBER = re.compile(r"[0-9]{1,20}(?:[.,][0-9]{1,18})?(?:[eE][+-]?[0-9]{1,3})?")
_SPACE_IN_NUMBER = re.compile(r"(?<=[0-9])[\s'\u2019](?=[0-9]{3}\b)")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}(?:(?P=mark)[0-9]{3})*)(?:(?!(?P=mark))[.,](?P<fraction>[0-9]+))?"
)
_DECIMAL_COMMA = re.compile(r"0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,})")
_CLOCK = re.compile(r"[0-9]{1,4}(:[0-5][0-9]){2}(\.[0-9]+)?")
_SECONDS_PER_UNIT = {
    "|s|secs?|seconds?": 1,
    "ms|msecs?|milliseconds?": 1e-3,
    "[uµ\u03bc]s": 1e-6,
    "mins?|minutes?": 60,
    "h|hours?": 3600,
}


def is_absent(cell: str) -> bool:
    """Whether the cell says that there is no answer, as `-`, `inf` and `timeout` do."""
    return bool(_ABSENT.fullmatch(cell))


def is_number(cell: str) -> bool:
    word = _bare(cell).lstrip("+-").rstrip("% ")
    return bool(_NUMBER.fullmatch(word) or _GROUPED.fullmatch(word))


def number_readings(cell: str, role: str) -> tuple[float, ...]:
    """None if it is absent, and two for `1,486`, of which that with a decimal mark comes first."""
    word = _bare(cell)
    if is_absent(word):
        return ()
    readings = []
    if _NUMBER.fullmatch(word):
        readings.append(float(word.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(word):
        whole = grouped["whole"].replace(grouped["mark"], "")
        readings.append(float(f"{whole}.{grouped['fraction'] or 0}"))
    if not readings:
        raise DataError(f"the {role} {shown(cell)} is not a number")
    return tuple(readings)


def value_readings(cell: str, role: str) -> tuple[float, ...]:
    """As `number_readings`, but a program's stand-in for infinity, such as 1e100, is absent too."""
    return tuple(value for value in number_readings(cell, role) if value < MAX_VALUE and value != _LARGEST_INT32)


def seconds_of(title: str, cells: list[str]) -> list[float | None]:
    """A column of times in the unit of its title. None stands for one whose unit or number is not certain."""
    after_time = re.split("time|cpu", title.lower())[-1]
    unit = re.sub(r"\W|_|\bin\b|^t\b", "", after_time)
    factor = next((factor for pattern, factor in _SECONDS_PER_UNIT.items() if re.fullmatch(pattern, unit)), None)
    decimal_commas = any(map(_DECIMAL_COMMA.fullmatch, cells))
    times: list[float | None] = []
    for cell in cells:
        if _CLOCK.fullmatch(cell):
            hours, minutes, seconds = map(float, cell.split(":"))
            times.append(3600 * hours + 60 * minutes + seconds)
        elif factor and _NUMBER.fullmatch(cell) and (decimal_commas or "," not in cell):
            time = float(cell.replace(",", ".")) * factor
            times.append(time if time < MAX_VALUE else None)
        else:
            times.append(None)
    return times


def _bare(cell: str) -> str:
    """Without the stars and daggers that mark optima in papers, and without spaces between thousands."""
    return _SPACE_IN_NUMBER.sub("", cell.strip("*\u2020\u2021 "))
