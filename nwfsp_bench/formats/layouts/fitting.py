"""One attempt to read an instance, with a given size and layout. It accounts for every number or raises a Misfit.

*Extras* are a job's numbers that are no processing times and have no title, such as a bare row of due dates.
"""

import contextlib
import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from nwfsp_bench.errors import shown
from nwfsp_bench.formats.layouts.blocks import at_block
from nwfsp_bench.formats.layouts.dates import are_clearly_dates, look_like_dates, look_like_due_dates
from nwfsp_bench.formats.layouts.header import FACTORIES, Header, check_header, take_header
from nwfsp_bench.formats.layouts.matrices import BLOCKS, LAYOUTS, Layout
from nwfsp_bench.formats.layouts.other_problems import (
    HYBRID,
    OtherProblem,
    are_machine_counts,
    stated_parallel_machines,
)
from nwfsp_bench.formats.layouts.plain import parse_plain
from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.layouts.sections import DUE_DATES, Sections
from nwfsp_bench.formats.layouts.totals import pass_totals
from nwfsp_bench.formats.options import ROWS, Reading, ReadOptions
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.times import Ints

_DIVIDER = re.compile(r"(?i)\+{3}|number of jobs|instance")
_SETUP_TITLE = re.compile(r'(?i)[\s"]*(ssd|m[0-9]+)\b')
_TITLES = 3  # lines of prose between a header and its matrix
_FEW_FACTORIES = 10
_MOST_BOUNDS = 3  # numbers on a line of bounds
_DATES_ON_TOP = "; warning: the first row looks like dates; if it holds the release dates, pass --columns release=1"


class Place(Enum):
    """Where the extras stand."""

    USUAL = "in the matrix, or under one whose rows are too short for them"
    ABOVE = "above the times"
    BELOW = "below the times"
    FIRST = "before each job's times"


class Fit(NamedTuple):
    reading: Reading
    layout: Layout
    usual: bool  # for a file with this kind of header
    end: Rows
    plausible: bool = True  # that the extras were found in the right place
    place: Place = Place.USUAL
    extras: tuple[tuple[int, ...], ...] = ()


class _Matrix(NamedTuple):
    """`times[job, machine]`, and the extras by their column, from 0."""

    times: Ints
    names: list[str] | None
    extras: dict[int, Ints]
    apart: bool  # whether the extras have lines of their own, which could not be rows of times
    doubt: str = ""  # the end of a notice


def with_plausible_extras(fits: Sequence[Fit]) -> list[Fit]:
    """The plausible fits and those with the same extras, since dates cannot tell what a square matrix's rows are."""
    plausible = {fit.extras for fit in fits if fit.plausible}
    return [fit for fit in fits if fit.extras in plausible]


def fit_plain(header: Header, start: Rows, options: ReadOptions) -> Fit:
    rows = start.copy()
    if header.more not in ((0,), (header.machines,)):
        raise rows.fail(f"the plain format's header is jobs, machines and the setup matrices (0 or {header.machines})")
    _check_options(header, rows, options)
    reading = parse_plain(rows, header.jobs, header.machines, setups=header.more != (0,))
    _check_end(header, rows)
    return Fit(reading, LAYOUTS["by job"], True, rows)


def fit_layout(
    header: Header, start: Rows, layout: Layout, options: ReadOptions, *, place: Place, header_below: bool
) -> Fit:
    """At any place but the usual one stands a single extra, which must look like due dates unless it has a role."""
    rows = start.copy()
    check_header(header, rows)
    _check_options(header, rows, options)
    sections = Sections(header.jobs, header.machines, layout, skipped=header.skipped())
    titled = _before_matrix(rows, sections, layout, place)
    roles = _roles(options, rows, header.machines)
    if place is Place.USUAL:
        matrix = _take_usual(rows, header, layout, roles, options)
    else:
        matrix = _take_with_dates(rows, header, layout, roles, place)
    _keep_extras(rows, sections, matrix, roles, place)
    if layout is LAYOUTS["by job"] and _at_untitled_setups(rows, header.jobs):
        sections.set_setups(rows, rows.setups(header.jobs, header.machines))
    elif not header_below and pass_totals(rows, matrix.times if layout.rows == "jobs" else matrix.times.T):
        sections.skipped.append("a row of totals")
    sections.take_all(rows)
    if header_below:
        rows.skip_prose()
        take_header(rows, [])
    _check_end(header, rows)
    shop = Instance(matrix.times, sections.setups, sections.release_dates, job_names=matrix.names)
    habit = header.habit or ("by machine" if titled else None)
    plausible = matrix.apart or all(are_clearly_dates(values, matrix.times) for values in matrix.extras.values())
    reading = Reading(shop, layout.description + sections.describe(shop) + matrix.doubt)
    extras = tuple(tuple(values.tolist()) for values in matrix.extras.values())
    return Fit(reading, layout, layout is LAYOUTS.get(habit or ""), rows, plausible, place, extras)


def _width(layout: Layout, jobs: int, machines: int) -> int:
    """The numbers on a line of the matrix, or 0 if its lines may have any length."""
    widths = {LAYOUTS["by job"]: machines, LAYOUTS["by machine"]: jobs, LAYOUTS["pairs"]: 2 * machines}
    return widths.get(layout, 0)


def _take_usual(rows: Rows, header: Header, layout: Layout, roles: dict[int, str], options: ReadOptions) -> _Matrix:
    start = rows.copy()
    job_width = _width(layout, header.jobs, header.machines) or header.machines
    longer = layout is not LAYOUTS["pairs"] and len(rows.without_label().words()) > job_width
    # Where all lines have a number per job, only the numbers tell whether the extra line is the first or the last.
    dates_first = False
    if longer or layout.rows == "machines":
        columns, names = layout.take(rows, header.jobs, header.machines + len(roles))
        extras = {column: columns[:, column] for column in roles}
        matrix = _Matrix(np.delete(columns, list(roles), axis=1), names, extras, apart=False)
        if layout is LAYOUTS["by machine"]:
            dates_first = bool(roles) and 0 not in roles and _dates_come_first(columns.T, "machines")
        elif len(roles) == 1 and header.jobs == header.machines + 1 and options.rows is None and not header.habit:
            dates_first = _dates_come_first(columns, "machines")
    else:
        if 0 in roles:
            with contextlib.suppress(Misfit):
                return _take_from_above(rows, header, layout, roles)
        times, names = layout.take(rows, header.jobs, header.machines)
        apart = len(rows.words()) != job_width
        extras = {column: rows.stream(header.jobs, f"column {column + 1}") for column in roles}
        matrix = _Matrix(times, names, extras, apart)
        if len(roles) == 1 and layout is LAYOUTS["by job"] and header.jobs == header.machines and not apart:
            dates_first = _dates_come_first(np.vstack([times, *extras.values()]), "jobs")
    if dates_first and not names and roles in ({header.machines: "ignore"}, {0: "ignore"}, {0: "release"}):
        raise start.fail("this row looks like dates, not like processing times")
    if dates_first and not names and roles == {header.machines: "release"}:
        return matrix._replace(doubt=_DATES_ON_TOP)
    return matrix


def _take_from_above(rows: Rows, header: Header, layout: Layout, roles: dict[int, str]) -> _Matrix:
    """The extras numbered 1, 2, ... stand above the times, and any others below. A Misfit leaves `rows` in place."""
    ahead = rows.copy()
    width = _width(layout, header.jobs, header.machines)
    above = [column for position, column in enumerate(roles) if column == position]
    extras = {column: ahead.stream(header.jobs, f"column {column + 1}") for column in above}
    times, names = layout.take(ahead, header.jobs, header.machines)
    extras |= {column: ahead.stream(header.jobs, f"column {column + 1}") for column in roles if column not in above}
    apart = len(rows.words()) != width and not are_machine_counts(extras[0].tolist(), header.jobs)
    rows.become(ahead)
    return _Matrix(times, names, extras, apart)


def _dates_come_first(lines: Ints, kind_of_rows: str) -> bool:
    """A last line with the only 0 in it could be release dates, under times that begin with long ones."""
    times = lines[1:] if kind_of_rows == "jobs" else lines[1:].T
    return look_like_dates(lines[0], times) and bool(lines[-1].all() or not lines[1:-1].all())


def _take_with_dates(rows: Rows, header: Header, layout: Layout, roles: dict[int, str], place: Place) -> _Matrix:
    start = rows.copy()
    width = _width(layout, header.jobs, header.machines)
    if place is Place.FIRST:
        columns, names = layout.take(rows, header.jobs, header.machines + 1)
        dates = columns[:, 0]
        times = columns[:, 1:]
        apart = True
    elif place is Place.ABOVE:
        apart = len(rows.words()) != width
        dates = rows.stream(header.jobs, "the dates")
        apart = apart and not are_machine_counts(dates.tolist(), len(dates))
        _pass_titles(rows)
        times, names = layout.take(rows, header.jobs, header.machines)
    else:
        times, names = layout.take(rows, header.jobs, header.machines)
        apart = len(rows.words()) != width
        dates = rows.stream(header.jobs, "the dates")
    # A square matrix may be meant either way, and the dates are no ground to choose.
    square = header.jobs == header.machines == width
    if place is Place.ABOVE and width == header.jobs and not apart and layout is not LAYOUTS["pairs"]:
        lines = np.vstack([dates, times if layout.rows == "jobs" else times.T])
        if not any(_dates_come_first(lines, kind) for kind in (ROWS if square else [layout.rows])):
            raise start.fail("this row does not look like dates")
    if not roles and not (look_like_due_dates(dates, times) or (square and look_like_due_dates(dates, times.T))):
        raise start.fail(f"the numbers {place.value} do not look like due dates")
    return _Matrix(times, names, {next(iter(roles), 0): dates}, apart)


def _keep_extras(rows: Rows, sections: Sections, matrix: _Matrix, roles: dict[int, str], place: Place) -> None:
    for column, values in matrix.extras.items():
        if roles.get(column) == "release":
            sections.set_release_dates(rows, values)
        elif column in roles:
            where = f", {place.value}" * (place is not Place.USUAL)
            sections.set_aside(f"column {column + 1}", list(map(str, values)), f"column {column + 1}{where}")
        else:
            notice = f"the due dates {place.value} (if they are release dates, pass --columns release=1)"
            sections.set_aside(DUE_DATES, list(map(str, values)), notice)


def _before_matrix(rows: Rows, sections: Sections, layout: Layout, place: Place) -> bool:
    """Pass a line of bounds or factories, sections and titles. True if one is Taillard's."""
    if layout is BLOCKS:
        _pass_seed(rows, sections)
    elif place is not Place.ABOVE:
        _pass_figures(rows, sections, _width(layout, sections.jobs, sections.machines))
    titles: list[str] = []
    for _ in range(_TITLES):
        sections.take_all(rows)
        if rows.line is None or rows.at_values or (layout is BLOCKS and at_block(rows)):
            break
        if stated_parallel_machines([rows.line.text]):
            raise OtherProblem(f"line {rows.line.number} gives {HYBRID}")
        titles.append(rows.line.text.lower())
        rows.advance()
    return any("processing" in title and "job" not in title for title in titles)


def _pass_titles(rows: Rows) -> None:
    for _ in range(_TITLES):
        if rows.line is not None and not rows.at_values:
            rows.advance()


def _pass_seed(rows: Rows, sections: Sections) -> None:
    """A lone number that is too large to open the first block."""
    words = rows.words()
    if len(words) == 1 and words[0].isdecimal() and words[0] not in ("0", "1"):
        sections.skipped.append(_lone_number(words[0], sections.jobs))
        rows.advance()
        rows.guesses += 1


def _pass_figures(rows: Rows, sections: Sections, width: int) -> None:
    """A line that is shorter than the matrix's: bounds, a seed, a count of factories, or one machine per stage."""
    words = rows.words()
    ahead = rows.copy()
    ahead.advance()
    if not rows.at_numbers or (rows.line and rows.line.label):
        return
    if len(words) >= min(width, len(ahead.without_label().words())):
        return
    counts = [int(word) for word in words if re.fullmatch("[0-9]{1,9}", word)]
    # Either count of the header may be that of the stages.
    staged = 1 < len(counts) == len(words) and len(counts) in (sections.machines, sections.jobs)
    if staged and are_machine_counts(counts, len(counts)):
        raise rows.fail(f"this looks like {HYBRID}")
    if len(words) > 1 and words == ["1"] * sections.machines:
        sections.skipped.append("the line of one machine per stage")
    elif len(words) > _MOST_BOUNDS:
        return
    elif len(words) > 1:
        sections.skipped.append("a line of bounds")
    elif words != [str(width)] or width != sections.machines:  # pyscheduling repeats the number of machines
        sections.skipped.append(_lone_number(words[0], sections.jobs))
    rows.advance()
    rows.guesses += 1


def _lone_number(word: str, jobs: int) -> str:
    """What a number alone under the header is. A shop has few factories, or at least no more than jobs."""
    few = re.fullmatch("[0-9]{1,9}", word) and int(word) <= max(jobs, _FEW_FACTORIES)
    return FACTORIES if few else "a seed or bound"


def _roles(options: ReadOptions, rows: Rows, machines: int) -> dict[int, str]:
    """The roles of the extras by column, from 0. The options count from 1 along a job's numbers."""
    count = machines + len(options.columns)
    if not all(
        key.isdecimal() and 1 <= int(key[:9]) <= count and role != "machine" for key, role in options.columns.items()
    ):
        raise rows.fail(f"without titles, --columns takes the numbers 1 to {count}, with release= or ignore=")
    return dict(sorted((int(key) - 1, role) for key, role in options.columns.items()))


def _at_untitled_setups(rows: Rows, jobs: int) -> bool:
    """Whether a number per job follows, on more than the one row that dates would take."""
    ahead = rows.copy()
    ahead.advance()
    return rows.at_numbers and len(rows.words()) == jobs and (ahead.at_numbers or jobs == 1)


def _check_options(header: Header, rows: Rows, options: ReadOptions) -> None:
    if not options.admit(header.jobs, header.machines):
        raise rows.fail(f"{header.jobs} jobs on {header.machines} machines are not what --jobs and --machines say")


def _check_end(header: Header, rows: Rows) -> None:
    """Only prose may follow, up to the title of another instance."""
    if rows.line is not None and _SETUP_TITLE.match(rows.line.text):
        raise rows.fail(f"found {shown(rows.line.text)}, but no setups belong here")
    ahead = rows.copy()
    prose: list[str] = []
    while ahead.line is not None and not (
        ahead.at_numbers or (ahead.at_values and not _DIVIDER.search(" ".join([*prose, ahead.line.text])))
    ):
        prose.append(ahead.line.text)
        ahead.advance()
    if ahead.line is not None and not any(map(_DIVIDER.search, prose)):
        under = f" under {shown(prose[-1])}" if prose else ""
        raise ahead.fail(f"more numbers{under} than {header.jobs} jobs on {header.machines} machines need")
