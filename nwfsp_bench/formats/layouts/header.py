"""The numbers of jobs and machines, wherever a text file gives them."""

import re
from typing import NamedTuple

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.numbers import NUMBER
from nwfsp_bench.problem.limits import check_size

FACTORIES = "the count of factories (the distributed flow shop is another problem)"
_WORDS = {"jobs": "jobs|n", "machines": "machines|stages|m"}


class Header(NamedTuple):
    """`more` are the further numbers on its line. A square matrix under it is in the layout `habit`."""

    jobs: int
    machines: int
    more: tuple[int, ...] = ()
    habit: str | None = None

    def swapped(self) -> "Header":
        return self._replace(jobs=self.machines, machines=self.jobs)


def take_header(rows: Rows, prose: list[str]) -> Header:
    """From a line or two of numbers, perhaps with a name among them. `prose` are the lines above."""
    start = rows.copy()
    counts = _counts(rows)
    split = len(counts) == 1 and rows.at_numbers and len(rows.words()) == 1
    counts += _counts(rows) if split else []
    if not 2 <= len(counts) <= 5:
        raise start.fail(f"{len(counts)} numbers in the header; expected the numbers of jobs and machines")
    if prose and re.fullmatch(r"(?i)\W*(number of )?machines\W+(number of )?jobs\W*", prose[-1]):
        counts[:2] = counts[1::-1]
    return Header(
        counts[0], counts[1], tuple(counts[2:]), "by job" if split else "by machine" if len(counts) == 5 else None
    )


def header_in_words(prose: list[str]) -> Header | None:
    """From lines such as `jobs: 20`, `n=20 m=5` or `20 jobs, 5 machines`."""
    text = "\n".join(prose[-20:])
    sizes: list[int] = []
    for words in _WORDS.values():
        after = re.findall(rf"(?im)\b(?:{words})(?: *[:=][ \t;,]*|[ \t;,]+(?=[0-9]+\W*$))([0-9]{{1,9}})\b", text)
        found = set(after or re.findall(rf"(?i)\b([0-9]{{1,9}})[ -]+(?:{words.rpartition('|')[0]})\b", text))
        sizes += map(int, found) if len(found) == 1 else ()
    return Header(sizes[0], sizes[1]) if len(sizes) == 2 else None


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
