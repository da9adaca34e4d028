"""Text files of one or many instances. Each layout either accounts for all of an instance or says where it fails."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.layouts.header import FACTORIES, Header, check_header, header_in_words, take_header
from nwfsp_bench.formats.layouts.matrices import LAYOUTS, Layout, in_one_stream
from nwfsp_bench.formats.layouts.plain import parse_plain
from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.layouts.sections import Sections
from nwfsp_bench.formats.options import INPUT_FORMATS, Reading, ReadOptions
from nwfsp_bench.formats.words import is_index, meaning, series
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import MAX_JOBS

_NAMED = re.compile(r'(?i)[\s"]*instance\s+([^\s;,"]+)[\s;,"]*')  # as in OR-Library
_DIVIDER = re.compile(r"(?i)\+{3}|number of jobs|instance")
_SETUP_TITLE = re.compile(r'(?i)[\s"]*(ssd|m[0-9]+)\b')
_TITLES = 3  # lines of prose between a header and its matrix


class Unclear(DataError):
    """Several readings fit."""


class _Fit(NamedTuple):
    reading: Reading
    layout: Layout
    usual: bool  # for a file with this kind of header
    end: Rows


_Attempt = tuple[str, Callable[[], _Fit]]


def parse_layouts(text: str, name: str, options: ReadOptions, *, headless: bool = True) -> list[Reading]:
    """Every instance in the text. Unnamed ones in a file of several are called `name-1`, `name-2`, ..."""
    rows = Rows(text, options.scale)
    readings: list[Reading] = []
    prose = rows.skip_prose()
    if rows.line is None:
        raise DataError("no instance found: there is no line of numbers")
    while rows.line is not None:
        fit = _only_fit(_attempts(rows, prose, options, headless and not readings))
        names = [match[1] for match in map(_NAMED.fullmatch, prose) if match]
        shop = fit.reading.instance.renamed(names[-1] if names else f"{name}-{len(readings) + 1}")
        readings.append(fit.reading._replace(instance=shop))
        prose = (rows := fit.end).skip_prose()
    if any(_NAMED.fullmatch(line) or "number of jobs" in line.lower() for line in prose):
        raise rows.fail("the file ends after the title of an instance")
    if len(readings) == 1 and shop.name == f"{name}-1":
        return [readings[0]._replace(instance=shop.renamed(name))]
    return readings


def _only_fit(groups: Iterator[list[_Attempt]]) -> _Fit:
    """Of the first group in which any attempt fits."""
    misfits: list[tuple[Misfit, str]] = []
    for group in groups:
        fits = []
        for description, attempt in group:
            try:
                fits.append(attempt())
            except Misfit as misfit:
                misfits.append((misfit, description))
        fits = [fit for fit in fits if fit.usual] or fits
        if len({fit.reading.instance for fit in fits}) > 1:
            shops = ((fit.layout.rows, fit.reading.instance) for fit in fits)
            choices = (f"--rows {rows} for {shop.jobs} jobs on {shop.machines} machines" for rows, shop in shops)
            raise Unclear(f"the numbers can be read either way; pass {' or '.join(dict.fromkeys(choices))}")
        if fits:
            return fits[0]
    nearest, description = max(misfits, key=lambda pair: pair[0].progress)
    raise DataError(f"{nearest} (the nearest layout is {description})" if description else str(nearest))


def _attempts(rows: Rows, prose: list[str], options: ReadOptions, headless: bool) -> Iterator[list[_Attempt]]:
    """In groups, from the readings that assume least to those that assume most."""
    chosen = INPUT_FORMATS.get(options.input_format or "")
    layouts = [one for name, one in LAYOUTS.items() if chosen in (None, name) and options.rows in (None, one.rows)]
    streams = [in_one_stream(one) for one in layouts if (options.rows or chosen) and one is not LAYOUTS["pairs"]]

    body = rows.copy()
    try:
        header = take_header(body, prose)
        plain = chosen == "plain" or (chosen is None and header.more in ((0,), (header.machines,)))
        check_header(header, rows, setups=plain and any(header.more[:1]))
    except Misfit as misfit:
        yield [("", partial(_raise, misfit))]
    else:
        if plain:
            yield [("the plain format", partial(_plain, header, body, options))]
        if not plain or (options.rows and not chosen):
            yield _each(header, body, layouts, options)
            yield _each(header.swapped(), body, layouts, options) * options.shaped
            yield _each(header, body, streams, options)
    if spoken := header_in_words(prose):
        yield _each(spoken, rows, layouts, options) * (rows.words() != [str(spoken.jobs), str(spoken.machines)])
    if headless:
        yield from _without_header_above(rows, layouts, options, bool(chosen))
    if headless and options.jobs and options.machines:
        yield _each(Header(options.jobs, options.machines), rows, layouts, options)
        yield _each(Header(options.jobs, options.machines), rows, streams, options)


def _without_header_above(
    rows: Rows, layouts: list[Layout], options: ReadOptions, chosen: bool
) -> Iterator[list[_Attempt]]:
    """With the header below the matrix, or with the size that the matrix itself has."""
    end = rows.copy()
    lines: list[Rows] = []
    while (
        end.line
        and len(lines) <= MAX_JOBS + 1
        and end.at_numbers
        and meaning(end.line.label) not in ("release", "skipped")
    ):
        lines.append(end.copy())
        end.advance()
    titled = any("jobs" in line.lower() for line in end.skip_prose())
    bare = len(lines) > 2 and _no_header(rows, len(lines), len(lines[1].words()))
    for below in [end] if titled else lines[-1:] * bare:
        with contextlib.suppress(Misfit):
            header = take_header(below.copy(), [])
            yield _each(header, rows, layouts, options, below=True) * (titled or not header.more)
    cells = [line.without_label().words() for line in lines]
    labels = [line.line.label for line in lines if line.line]
    if len(set(map(len, cells))) != 1:
        return
    height, width, extra = len(lines), len(cells[0]), len(options.columns)
    if not (options.shaped or chosen or series(labels) or _no_header(rows, height, width)):
        return
    if width % 2 == 0 < height - 1 and width > 2 and LAYOUTS["pairs"] in layouts:
        yield _each(Header(height, width // 2), rows, [LAYOUTS["pairs"]], options)
    # A first row or column that counts up numbers the others, unless the options need it.
    top, left = width > 2 < height and is_index(cells[0]), height > 2 <= width and is_index([row[0] for row in cells])
    for down, across in dict.fromkeys([(int(top), int(left and not top and not extra)), (0, 0)]):
        size, attempts = (height - down, width - across), []
        for one in (one for one in layouts if one is not LAYOUTS["pairs"]):
            jobs, columns = size if one.rows == "jobs" else size[::-1]
            numbered = one._replace(description=one.description + ", numbered" * (down or across))
            attempts += _each(
                Header(jobs, columns - extra), lines[down], [numbered if down or across else one], options
            )
        yield attempts


def _each(
    header: Header, start: Rows, among: list[Layout], options: ReadOptions, *, below: bool = False
) -> list[_Attempt]:
    return [(one.description, partial(_fit, header, start, one, options, below)) for one in among]


def _no_header(rows: Rows, height: int, width: int) -> bool:
    """Whether the first of these equally wide rows cannot be the header of a file that was cut short or added to."""
    return height > 1 < width and (width > 5 or str(width) not in rows.words()[:2])


def _raise(misfit: Misfit) -> _Fit:
    raise misfit


def _plain(header: Header, start: Rows, options: ReadOptions) -> _Fit:
    rows = start.copy()
    if header.more not in ((0,), (header.machines,)):
        raise rows.fail(f"the plain format's header is jobs, machines and the setup matrices (0 or {header.machines})")
    _check_options(header, rows, options)
    shop = parse_plain(rows, header.jobs, header.machines, setups=header.more != (0,))
    _check_end(header, rows)
    return _Fit(Reading(shop, "in the plain format"), LAYOUTS["by job"], True, rows)


def _fit(header: Header, start: Rows, layout: Layout, options: ReadOptions, below: bool) -> _Fit:
    """`below` says that the header stands under the matrix."""
    rows, (jobs, machines) = start.copy(), header[:2]
    check_header(header, rows)
    _check_options(header, rows, options)
    sections = Sections(jobs, machines, skipped=["the header's further numbers"] * (0 < len(header.more) < 3))
    width = {"jobs": machines, "machines": jobs}[layout.rows] * (1 + (layout is LAYOUTS["pairs"]))
    titled = _before_matrix(rows, sections, width if layout in LAYOUTS.values() else 0)
    numbers = _numbered(options, rows, machines)
    inline = layout.rows == "machines" or len(rows.without_label().words()) > width
    columns, names = layout.take(rows, jobs, machines + len(numbers) * inline)
    for number, role in numbers.items():
        values = columns[:, number] if inline else rows.stream(jobs, f"column {number + 1}")
        sections.set_release_dates(rows, values) if role == "release" else sections.skipped.append(
            f"column {number + 1}"
        )
    if layout is LAYOUTS["by job"] and rows.at_numbers and len(rows.words()) == jobs and _more_rows(rows, jobs):
        sections.setups = rows.setups(jobs, machines)
    sections.take_all(rows)
    if below:
        rows.skip_prose()
        take_header(rows, [])
    _check_end(header, rows)
    times = columns[:, [column for column in range(columns.shape[1]) if not (inline and column in numbers)]]
    shop = Instance(times, sections.setups, sections.release_dates, job_names=names)
    how = layout.description + ", with release dates" * shop.has_release_dates + ", with setups" * shop.has_setups
    how += f"; skipping {', '.join(sections.skipped)}" * bool(sections.skipped)
    if machines > jobs and not options.shaped and layout is not LAYOUTS["pairs"]:
        how += f"; if jobs and machines are swapped, pass --rows {'machines' if layout.rows == 'jobs' else 'jobs'}"
    habit = header.habit or ("by machine" if titled else None)
    return _Fit(Reading(shop, how), layout, layout is LAYOUTS.get(habit or ""), rows)


def _before_matrix(rows: Rows, sections: Sections, width: int) -> bool:
    """Pass a line of bounds or factories, sections and titles. True if one is Taillard's."""
    count, ahead = len(rows.words()), rows.copy()
    ahead.advance()
    again = rows.words() == [str(sections.machines)]  # pyscheduling repeats it
    if (
        rows.at_numbers
        and not (rows.line and rows.line.label)
        and count <= 3
        and len(ahead.without_label().words()) > count < width
    ):
        sections.skipped += [FACTORIES if count == 1 else "a line of bounds"] * (
            not again or width != sections.machines
        )
        rows.advance()
        rows.guesses += 1
    titles = []
    for _ in range(_TITLES):
        sections.take_all(rows)
        if rows.line is not None and not rows.at_values:
            titles.append(rows.line.text.lower())
            rows.advance()
    return any("processing" in title and "job" not in title for title in titles)


def _numbered(options: ReadOptions, rows: Rows, machines: int) -> dict[int, str]:
    """The roles of the columns that are no machines. They count from 1 along a job's numbers."""
    count = machines + len(options.columns)
    if not all(
        key.isdecimal() and 1 <= int(key[:9]) <= count and role != "machine" for key, role in options.columns.items()
    ):
        raise rows.fail(f"without titles, --columns takes numbers up to {count}, as in 'release={count}'")
    return dict(sorted((int(key) - 1, role) for key, role in options.columns.items()))


def _more_rows(rows: Rows, jobs: int) -> bool:
    """Whether there is more than the one row that dates would take."""
    (ahead := rows.copy()).advance()
    return ahead.at_numbers or jobs == 1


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
        column, dates = (
            header.machines + 1,
            len(ahead.words()) == (1 if _more_rows(ahead, 0) else header.jobs) and not prose,
        )
        hint = f"; for due dates pass --columns ignore={column}, and for release dates release={column}" * dates
        under = f" under {shown(prose[-1])}" if prose else ""
        raise ahead.fail(f"more numbers{under} than {header.jobs} jobs on {header.machines} machines need{hint}")
