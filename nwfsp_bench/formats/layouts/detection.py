"""Text files of one or many instances, each a size header and rows of numbers: telling their layouts apart."""

import copy
import re

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.layouts.naderi import parse_naderi
from nwfsp_bench.formats.layouts.pairs import parse_pairs
from nwfsp_bench.formats.layouts.plain import parse_plain
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.layouts.taillard import parse_taillard
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import check_size

PARSERS = {"taillard": parse_taillard, "pairs": parse_pairs, "naderi": parse_naderi}
_NAMED = re.compile(r'(?i)[\s"]*instance\s+([^\s;,"]+)[\s;,"]*')  # as in OR-Library
_DIVIDER = re.compile(r"(?i)\+{3}|number of jobs|instance")
_SETUP_TITLE = re.compile(r'(?i)[\s"]*(ssd|m[0-9]+)\b')


def parse_layouts(text: str, name: str, layout: str | None, scale: int) -> list[Instance]:
    """Every instance in the text. Unnamed ones in a file of several are called `name-1`, `name-2`, ..."""
    rows = Rows(text, scale)
    prose = rows.skip_prose()
    if rows.line is None:
        raise DataError("no instance found: there is no line with the numbers of jobs and machines")
    instances: list[Instance] = []
    while rows.line is not None:
        if instances and not any(map(_DIVIDER.search, prose)):
            last = instances[-1]
            raise rows.fail(f"more numbers than {last.jobs} jobs on {last.machines} machines need")
        names = [match[1] for match in map(_NAMED.fullmatch, prose) if match]
        instances.append(_parse_one(rows, names[-1] if names else f"{name}-{len(instances) + 1}", layout))
        if rows.line is not None and _SETUP_TITLE.match(rows.line.text):
            raise rows.fail(f"found {shown(rows.line.text)}, but no setups belong here")
        prose = rows.skip_prose()
    if any(_NAMED.fullmatch(line) or "number of jobs" in line.lower() for line in prose):
        raise rows.fail("the file ends after the title of an instance")
    if len(instances) == 1 and instances[0].name == f"{name}-1":
        return [instances[0].renamed(name)]
    return instances


def _parse_one(rows: Rows, name: str, layout: str | None) -> Instance:
    where = f"line {rows.line.number if rows.line else 1}"
    counts = rows.counts()
    split_header = len(counts) == 1 and rows.at_numbers and len(rows.words()) == 1
    if split_header:
        counts += rows.counts()
    with located(where):
        if len(counts) not in (2, 3, 5):
            raise DataError(f"{len(counts)} numbers in the header; expected the numbers of jobs and machines")
        jobs, machines = counts[:2]
        plain = layout == "plain" or (layout is None and len(counts) == 3)
        if plain and counts[2:] not in ([0], [machines]):
            raise DataError(f"the plain format's header is jobs, machines and the setup matrices (0 or {machines})")
        check_size(jobs, machines, setups=plain and counts[2] > 0)
    if plain:
        return parse_plain(rows, jobs, machines, name, setups=counts[2] > 0)
    if layout is None:
        layout = "taillard" if len(counts) == 5 else _detect(rows, jobs, machines, split_header)
    return PARSERS[layout](rows, jobs, machines, name)


def _detect(rows: Rows, jobs: int, machines: int, split_header: bool) -> str:
    """The layout that the width and the number of the rows fit."""
    if rows.line is None:
        raise rows.fail("the file ends after the header")
    if not rows.at_numbers:
        return "taillard"
    width = len(rows.words())
    ahead, height = copy.copy(rows), 0
    while ahead.at_numbers and height <= max(jobs, machines):
        ahead.advance()
        height += 1
    if width == 2 * machines and (width != jobs or height > machines):
        return "pairs"
    if width == jobs == machines and height == jobs and not split_header:
        times = copy.copy(rows).matrix(jobs, jobs, "row")
        if (times != times.T).any():
            raise rows.fail(
                f"a bare {jobs} x {jobs} matrix can be read either way; pass --input-format taillard "
                "(a row per machine) or --input-format naderi (a row per job)"
            )
    if width == machines:
        return "naderi"
    if width == jobs:
        return "taillard"
    raise rows.fail(
        f"{width} numbers; expected {machines} (a job), {2 * machines} (its machine/time pairs) or {jobs} (a machine)"
    )
