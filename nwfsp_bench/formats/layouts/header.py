"""The numbers of jobs and machines, wherever a text file gives them."""

import re
from typing import NamedTuple

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.numbers import NUMBER
from nwfsp_bench.problem.limits import check_size

FACTORIES = "the count of factories (the distributed flow shop is another problem)"
_WORDS = {"jobs": "jobs|n", "machines": "machines|stages|m"}
_JOBS_TITLE = re.compile(r"n|(nb|num|n)?jobs?")
_MACHINES_TITLE = re.compile(r"m|(nb|num|n)?(machines?|stages?)")
_FILLER = re.compile(
    r"number|numbers|num|no|nb|nr|of|and|then|the|x|by|count|format|header|first|line|size|is|are|"
    r"initial|seed|upper|lower|bounds?|lb|ub|t|r|tardiness|factors?|due|dates?|range"
)
_FACTOR = re.compile(r"[01]?[.,][0-9]{1,9}|[012]")
# A shop with more machines than jobs is unlikely from this many machines, or machines per job, on.
_UNLIKELY_MACHINES = 21
_UNLIKELY_MACHINES_PER_JOB = 3
_TRIVIAL_JOBS = 2  # they have two sequences, so nobody's instance has so few on many machines


class Header(NamedTuple):
    """`more` are the further whole numbers on its line. A square matrix under it is in the layout `habit`.

    `factors` says that fractions follow the size: the tardiness factor and range from which due dates were drawn.
    `ordered` says that titles, or Taillard's five numbers, show which count is that of the jobs.
    """

    jobs: int
    machines: int
    more: tuple[int, ...] = ()
    habit: str | None = None
    factors: bool = False
    ordered: bool = False
    factories: bool = False  # whether the prose above counts several

    def swapped(self) -> "Header":
        return self._replace(jobs=self.machines, machines=self.jobs)

    @property
    def lopsided(self) -> bool:
        """Whether it has so many more machines than jobs that it more likely has the machines first."""
        if self.jobs == 1 or self.machines <= self.jobs:
            return False
        if self.jobs == _TRIVIAL_JOBS:
            return self.machines >= 2 * self.jobs
        return self.machines >= min(_UNLIKELY_MACHINES, _UNLIKELY_MACHINES_PER_JOB * self.jobs)

    def skipped(self) -> list[str]:
        """What it holds beside the size, as a notice names it."""
        further = ["the header's further numbers"] * (0 < len(self.more) < 3)
        return further + ["the header's due-date factors"] * self.factors + [FACTORIES] * self.factories


def take_header(rows: Rows, prose: list[str]) -> Header:
    """From a line or two of numbers, perhaps with a name among them. `prose` are the lines above."""
    start = rows.copy()
    remarks = [rows.comment]
    factors = _has_factors(rows)
    counts = rows.counts(rows.words()[:2]) if factors else _counts(rows)
    split = len(counts) == 1 and rows.at_numbers and len(rows.words()) == 1
    if split:
        remarks.append(rows.comment)
        counts += _counts(rows)
    if not 2 <= len(counts) <= 5:
        raise start.fail(f"{len(counts)} numbers in the header; expected the numbers of jobs and machines")
    habit = "by job" if split else "by machine" if len(counts) == 5 else None
    above = start.lines_above()
    header = Header(counts[0], counts[1], tuple(counts[2:]), habit, factors, factories=_counts_factories(above))
    first = _first_count(header, [" ".join(remarks), *above[-1:], *prose[-1:]], header_in_words(above))
    header = header._replace(ordered=first is not None or habit == "by machine")
    return header.swapped() if first == "machines" else header


def _has_factors(rows: Rows) -> bool:
    further = rows.words()[2:]
    ahead = rows.copy()
    ahead.advance()
    if rows.scale > 1 and len(ahead.words()) == len(rows.words()):  # a row of fractional times
        return False
    fractions = [word for word in further if re.search("[.,][0-9]*[1-9]", word)]
    return bool(fractions) and len(further) <= 2 and all(map(_FACTOR.fullmatch, further))


def _counts_factories(lines: list[str]) -> bool:
    several = r"(?:[2-9]|[1-9][0-9]+)"
    return bool(re.search(rf"(?i)factories[ \t:=]+{several}\b|\b{several} factories", "\n".join(lines)))


def _first_count(header: Header, titles: list[str], spoken: Header | None) -> str | None:
    """`jobs` or `machines`, if a title such as `machines, jobs` or the size in words says which comes first."""
    for title in titles:
        words = [word for word in re.findall(r"[^\W_]+", title.lower()) if not _FILLER.fullmatch(word)]
        if len(words) != 2:
            continue
        if _JOBS_TITLE.fullmatch(words[0]) and _MACHINES_TITLE.fullmatch(words[1]):
            return "jobs"
        # Some authors have m jobs, so the bare letters are believed only if they leave more jobs than machines.
        believed = words != ["m", "n"] or header.machines > header.jobs
        if _MACHINES_TITLE.fullmatch(words[0]) and _JOBS_TITLE.fullmatch(words[1]) and believed:
            return "machines"
    if spoken and spoken[:2] == header[:2]:
        return "jobs"
    return "machines" if spoken and spoken[:2] == header.swapped()[:2] and spoken.jobs > spoken.machines else None


def header_in_words(prose: list[str]) -> Header | None:
    """From lines such as `jobs: 20`, `n=20 m=5` or `20 jobs, 5 machines`."""
    text = "\n".join(prose[-20:])
    sizes: list[int] = []
    for words in _WORDS.values():
        after = re.findall(rf"(?im)\b(?:{words})(?: *[:=][ \t;,]*|[ \t;,]+(?=[0-9]+\W*$))([0-9]{{1,9}})\b", text)
        found = set(after or re.findall(rf"(?i)\b([0-9]{{1,9}})[ -]+(?:{words.rpartition('|')[0]})\b", text))
        sizes += map(int, found) if len(found) == 1 else ()
    return Header(sizes[0], sizes[1], ordered=True, factories=_counts_factories(prose)) if len(sizes) == 2 else None


def check_header(header: Header, rows: Rows, *, setups: bool = False) -> None:
    try:
        check_size(header.jobs, header.machines, setups=setups)
    except DataError as error:
        raise rows.fail(str(error)) from None


def _counts(rows: Rows) -> list[int]:
    """They are not times, so they are neither scaled nor limited."""
    words = [part for word in rows.words() for part in word.split() or [word]]
    names = [word for word in (words[:1] + words[2:] if len(words) > 2 else []) if not NUMBER.fullmatch(word)]
    return rows.counts([word for word in words if word not in names or not re.match(r"[^\W0-9]", word)])
