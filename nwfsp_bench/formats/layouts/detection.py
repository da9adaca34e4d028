"""Text files of one or many instances. Each layout either accounts for all of an instance or says where it fails."""

import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.layouts.advice import Unclear, advice_on_dates, advice_on_rows, choice_of_rows
from nwfsp_bench.formats.layouts.extras import Place
from nwfsp_bench.formats.layouts.fitting import Fit, fit_layout, fit_plain, with_plausible_extras
from nwfsp_bench.formats.layouts.header import Header, check_header, header_in_words, take_header
from nwfsp_bench.formats.layouts.matrices import BLOCKS, LAYOUTS, Layout, in_one_stream
from nwfsp_bench.formats.layouts.other_problems import (
    HYBRID,
    OtherProblem,
    job_shop,
    other_problem,
    stated_parallel_machines,
)
from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.options import INPUT_FORMATS, Reading, ReadOptions
from nwfsp_bench.formats.words import is_index, meaning, series
from nwfsp_bench.problem.limits import MAX_JOBS

_NAMED = re.compile(r'(?i)[\s"]*instance\s+([^\s;,"]+)[\s;,"]*')  # as in OR-Library
# A layout's description, and the function that tries it. An attempt without a description explains no refusal.
_Attempt = tuple[str | None, Callable[[], Fit]]


def parse_layouts(text: str, name: str, options: ReadOptions, *, headless: bool = True) -> list[Reading]:
    """Every instance in the text. Unnamed ones in a file of several are called `name-1`, `name-2`, ..."""
    read = partial(_fit_all, text, name, headless=headless)
    try:
        return [fit.reading for fit in read(options)]
    except (Unclear, OtherProblem):
        raise
    except DataError as error:
        rows = Rows(text, options.scale)
        prose = rows.skip_prose()
        # Options are advised only at the size that the file states: without one, any column could be left out.
        stated = partial(_fit_all, text, name, headless=False)
        dates = advice_on_dates(stated, options, _date_columns(rows, prose, options))
        if not dates.plausible and (reason := other_problem(rows)):
            raise OtherProblem(reason) from None
        raise DataError(f"{error}{dates.text or advice_on_rows(stated, options)}") from None


def _date_columns(rows: Rows, prose: list[str], options: ReadOptions) -> list[int]:
    """Where among a job's numbers, counted from 1, a date could stand: last or first."""
    if options.columns:
        return []
    headers = [header_in_words(prose)]
    with contextlib.suppress(Misfit):
        header = take_header(rows.copy(), prose)
        headers += [header, header.swapped() if header.factors else None]
    return [*dict.fromkeys(header.machines + 1 for header in headers if header), 1]


def _fit_all(text: str, name: str, options: ReadOptions, *, headless: bool) -> list[Fit]:
    rows = Rows(text, options.scale)
    fits: list[Fit] = []
    prose = rows.skip_prose()
    if rows.line is None:
        raise DataError("no instance found: there is no line of numbers")
    if line := stated_parallel_machines(rows.lines_above()):
        raise OtherProblem(f"{shown(line)} gives {HYBRID}")
    while rows.line is not None:
        fit = _only_fit(_attempts(rows, prose, options, headless and not fits))
        fit = _either_order(fit, rows, prose, options)
        names = [match[1] for match in map(_NAMED.fullmatch, prose) if match]
        fits.append(_named(fit, names[-1] if names else f"{name}-{len(fits) + 1}"))
        rows = fit.end
        prose = rows.skip_prose()
    if any(_NAMED.fullmatch(line) or "number of jobs" in line.lower() for line in prose):
        raise rows.fail("the file ends after the title of an instance")
    if len(fits) == 1 and fits[0].reading.instance.name == f"{name}-1":
        return [_named(fits[0], name)]
    return fits


def _named(fit: Fit, name: str) -> Fit:
    return fit._replace(reading=fit.reading._replace(instance=fit.reading.instance.renamed(name)))


def _either_order(fit: Fit, rows: Rows, prose: list[str], options: ReadOptions) -> Fit:
    """With more machines than jobs, the header may have the machines first. Say so, or refuse if that is likely."""
    shop = fit.reading.instance
    if shop.machines <= shop.jobs or options.shaped or fit.layout not in (LAYOUTS["by job"], LAYOUTS["by machine"]):
        return fit
    other_rows = "machines" if fit.layout.rows == "jobs" else "jobs"
    try:
        header = take_header(rows.copy(), prose)
        other = _only_fit(_attempts(rows, prose, replace(options, rows=other_rows), headless=False))
    except DataError:
        return fit
    if header.ordered or other.reading.instance == shop:
        return fit
    if header.lopsided and not options.input_format:
        raise Unclear(f"the header may have the machines first, so {choice_of_rows([other, fit])}")
    how = f"{fit.reading.how}; if jobs and machines are swapped, pass --rows {other_rows}"
    return fit._replace(reading=fit.reading._replace(how=how))


def _only_fit(groups: Iterator[list[_Attempt]]) -> Fit:
    """Of the first group in which any attempt fits."""
    misfits: list[tuple[Misfit, str]] = []
    for group in groups:
        fits = []
        for description, attempt in group:
            try:
                fits.append(attempt())
            except Misfit as misfit:
                if description is not None:
                    misfits.append((misfit, description))
        fits = [fit for fit in fits if fit.usual] or fits
        fits = with_plausible_extras(fits) or fits
        if len({fit.reading.instance for fit in fits}) > 1:
            raise Unclear(choice_of_rows(fits))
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
        yield _machines_first(rows, prose, layouts, options) * options.shaped
    else:
        if plain:
            yield [("the plain format", partial(fit_plain, header, body, options))]
        if not plain or (options.rows and not chosen):
            yield _each(header, body, layouts, options)
            yield _each(header.swapped(), body, layouts, options) * (options.shaped or header.factors)
            yield from _with_dates_or_blocks(header, body, layouts, options)
            if not header.ordered:
                yield from _with_dates_or_blocks(header.swapped(), body, layouts, options, swapped=True)
            yield _each(header, body, streams, options)
    spoken = header_in_words(prose) or header_in_words(rows.lines_above())
    if spoken and rows.words() != [str(spoken.jobs), str(spoken.machines)]:
        yield _each(spoken, rows, layouts, options)
        yield from _with_dates_or_blocks(spoken, rows, layouts, options)
    if headless:
        yield from _without_header_above(rows, layouts, options, spoken)
    if headless and options.jobs and options.machines:
        yield _each(Header(options.jobs, options.machines), rows, layouts, options)
        yield _each(Header(options.jobs, options.machines), rows, streams, options)


def _machines_first(rows: Rows, prose: list[str], layouts: list[Layout], options: ReadOptions) -> list[_Attempt]:
    """For a header whose second number is more than a shop may have machines."""
    body = rows.copy()
    try:
        return _each(take_header(body, prose).swapped(), body, layouts, options)
    except Misfit:
        return []


def _with_dates_or_blocks(
    header: Header, body: Rows, layouts: list[Layout], options: ReadOptions, *, swapped: bool = False
) -> Iterator[list[_Attempt]]:
    """With untitled dates on lines of their own, or a block per job. Either shows which count is that of the jobs."""
    blocks = [BLOCKS] * (LAYOUTS["by job"] in layouts and header.machines > 1)
    places = [(Place.USUAL, blocks)]
    if len(options.columns) <= 1:
        places += [(Place.ABOVE, layouts), (Place.FIRST, blocks)]
    if len(options.columns) == 1 and (header.factors or not swapped):
        places.append((Place.BELOW, layouts))
    for place, among in places:
        yield [(None, attempt) for _, attempt in _each(header, body, among, options, place=place)]


def _without_header_above(
    rows: Rows, layouts: list[Layout], options: ReadOptions, spoken: Header | None
) -> Iterator[list[_Attempt]]:
    """With the header below the matrix, or with the size that the matrix itself has. `spoken` is the size in words."""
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
    if not (options.shaped or options.input_format or series(labels) or _no_header(rows, height, width)):
        return
    if height > 1 and width > 3 and LAYOUTS["pairs"] in layouts and (width % 2 == 0 or not options.machines):
        yield _each(Header(height, width // 2), rows, [LAYOUTS["pairs"]], options)
    if not options.machines and series(labels) != "machines" and (reason := job_shop(rows)):
        raise OtherProblem(reason)
    # Bare numbers that contradict the size in words are something other than a matrix of times.
    stated = None if spoken is None or series(labels) or options.jobs or options.machines else sorted(spoken[:2])
    # A first row or column that counts up numbers the others, unless the options need it.
    top, left = width > 2 < height and is_index(cells[0]), height > 2 <= width and is_index([row[0] for row in cells])
    for down, across in dict.fromkeys([(int(top), int(left and not top and not extra)), (0, 0)]):
        size, attempts = (height - down, width - across), []
        for one in (one for one in layouts if one is not LAYOUTS["pairs"]):
            jobs, columns = size if one.rows == "jobs" else size[::-1]
            if stated not in (None, sorted([jobs, columns - extra])):
                continue
            numbered = one._replace(description=one.description + ", numbered" * (down or across))
            attempts += _each(
                Header(jobs, columns - extra), lines[down], [numbered if down or across else one], options
            )
        yield attempts


def _each(
    header: Header,
    start: Rows,
    among: list[Layout],
    options: ReadOptions,
    *,
    place: Place = Place.USUAL,
    below: bool = False,
) -> list[_Attempt]:
    """An attempt per layout. `below` says that the header stands under the matrix."""
    return [
        (one.description, partial(fit_layout, header, start, one, options, place=place, header_below=below))
        for one in among
    ]


def _no_header(rows: Rows, height: int, width: int) -> bool:
    """Whether the first of these equally wide rows cannot be the header of a file that was cut short or added to."""
    return height > 1 < width and (width > 5 or str(width) not in rows.words()[:2])


def _raise(misfit: Misfit) -> Fit:
    raise misfit
