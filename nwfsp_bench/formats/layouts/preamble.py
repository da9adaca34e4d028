"""What may stand between a header and its matrix: titles, a seed, bounds, or a count of factories."""

import re

from nwfsp_bench.formats.layouts.blocks import at_block
from nwfsp_bench.formats.layouts.header import FACTORIES
from nwfsp_bench.formats.layouts.matrices import BLOCKS, Layout, line_width
from nwfsp_bench.formats.layouts.other_problems import (
    HYBRID,
    OtherProblem,
    are_machine_counts,
    stated_parallel_machines,
)
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.layouts.sections import Sections

_TITLES = 3  # lines of prose between a header and its matrix
_FEW_FACTORIES = 10
_MOST_BOUNDS = 3  # numbers on a line of bounds


def pass_preamble(rows: Rows, sections: Sections, layout: Layout, *, dates_above: bool) -> bool:
    """Pass a line of bounds or factories, sections and titles. True if one is Taillard's."""
    if layout is BLOCKS:
        _pass_seed(rows, sections)
    elif not dates_above:
        _pass_figures(rows, sections, line_width(layout, sections.jobs, sections.machines))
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


def pass_titles(rows: Rows) -> None:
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
