"""Telling repeated runs on an instance from rows of different variants: another problem, setting or budget."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.printed import plain_key
from nwfsp_bench.formats.tables.results import ResultRow
from nwfsp_bench.formats.tables.results_cells import is_absent, is_number
from nwfsp_bench.formats.tables.results_columns import OBJECTIVE_TITLE, RUN_TITLE, SETTING_TITLE, TIME_TITLE
from nwfsp_bench.formats.tables.results_rows import ANY_VALUE, SECTION, filter_option

_LOG = logging.getLogger(__name__)
# The patterns are for a title's `plain_key`.
_VARIANT_TITLE = re.compile(
    rf".*(variant|constraint|scenario|config|setting|param|version|formulation).*|{SETTING_TITLE}"
    rf"|(problem|shop|model)(type|name|class)?|type|mode|objective|criterion|{SECTION}"
    r"|sdst|blocking|algo?|heuristic|approach|dataset|set|benchmark|size|n|m|nxm|n\u00d7m|jobs|machines"
)
_REPEAT_TITLE = re.compile(rf"{RUN_TITLE}|.*seed.*|(repeat|repetition|exec|execution|attempt|round|sample)(no|nr|id)?")
_OUTCOME_TITLE = re.compile(
    rf"{TIME_TITLE}|{OBJECTIVE_TITLE}|lb|ub|best|worst|min|max|mean|avg|average|std|sd|value|result|id|index|#"
    r"|.*(gap|rpd|dev|%|bound|iter|generation|eval|nodes|moves|restarts|improv|initial|mem|status|optimal|feasible).*"
    r"|.*(elapsed|duration|date|host|worker|note|comment|log$).*|pid|solved|proved|unnamed[0-9]*"
)

_Groups = list[list[ResultRow]]  # the rows of each instance that has several


def refuse_variants(path: Path, rows_by_instance: dict[str, list[ResultRow]]) -> None:
    """Raise a DataError that offers a filter if an instance's rows differ in a column that tells variants apart.

    A column that may do so, and may as well be an outcome of the runs, gets a warning.
    """
    repeated = {name: rows for name, rows in rows_by_instance.items() if len(rows) > 1}
    groups = list(repeated.values())
    titles = list(groups[0][0].others) if groups else []
    numbered = _are_numbered(groups, titles)
    doubts = []
    for title in sorted(titles, key=lambda title: not _VARIANT_TITLE.fullmatch(plain_key(title))):
        name = next((name for name, rows in repeated.items() if len(_levels(rows, title)) > 1), None)
        if name is None:
            continue
        of_run = _belongs_to_run(title)
        if of_run and not _is_alike_everywhere(title, groups):
            continue
        first, second = list(_levels(repeated[name], title).values())[:2]
        difference = f"the rows of {name} differ in {shown(title)} ({shown(first)} and {shown(second)})"
        if not of_run and _tells_variants(title, groups, numbered):
            raise DataError(
                f"{path}: {difference}, so they are not repeated runs. Pick one kind, as in "
                f"{filter_option(title, first)}, or take all as runs with {filter_option(title, ANY_VALUE)}"
            )
        if not numbered:
            doubts.append(f"{difference}, and are taken as repeated runs; {filter_option(title, first)} picks one kind")
    for doubt in doubts:
        _LOG.warning("warning: %s: %s", path, doubt)


def _levels(rows: Sequence[ResultRow], title: str) -> dict[str, str]:
    """The distinct cells of a column: their first spelling, by their lower case."""
    levels: dict[str, str] = {}
    for row in rows:
        levels.setdefault(row.others[title].casefold(), row.others[title])
    return levels


def _are_numbered(groups: _Groups, titles: list[str]) -> bool:
    """Whether a run's number or seed alone tells each instance's rows apart."""
    repeats = [title for title in titles if _REPEAT_TITLE.fullmatch(plain_key(title))]
    return all(len({(row.run, *map(row.others.get, repeats)) for row in rows}) == len(rows) for rows in groups)


def _belongs_to_run(title: str) -> bool:
    """Whether runs of one kind are expected to differ in it, as they do in their seed, gap or status."""
    key = plain_key(title)
    return not _VARIANT_TITLE.fullmatch(key) and bool(_REPEAT_TITLE.fullmatch(key) or _OUTCOME_TITLE.fullmatch(key))


def _is_alike_everywhere(title: str, groups: _Groups) -> bool:
    """Whether several instances all have the same set of cells in the column."""
    return len(groups) > 1 and len({frozenset(_levels(rows, title)) for rows in groups}) == 1


def _tells_variants(title: str, groups: _Groups, numbered: bool) -> bool:
    """By its title, or else by its cells: they are words, or the same few numbers on every instance."""
    if _VARIANT_TITLE.fullmatch(plain_key(title)):
        return True
    cells = [row.others[title] for rows in groups for row in rows]
    if all(is_number(cell) or is_absent(cell) for cell in cells):
        return _is_alike_everywhere(title, groups)
    each_its_own = len(set(cells)) == len(cells)  # as the names of numbered runs' files are
    return not (numbered and each_its_own)
