"""Telling the user how files were read, in one line for all files of a kind."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from nwfsp_bench.errors import ReadingWarning
from nwfsp_bench.formats.options import Reading
from nwfsp_bench.problem.times import Ints

INDEPENDENT_SETUPS = "; the setups depend on the next job alone, and the first job of a sequence has none"
_DROPPED_DIAGONAL = (
    "; the setups' non-zero diagonal is dropped (some authors keep the first job's setups there; here it has none)"
)
_Kinds = dict[str, list[tuple[Path, int, int]]]
_GATHERED: ContextVar[_Kinds | None] = ContextVar("gathered", default=None)


@contextmanager
def gathering(*, quiet: bool = False) -> Iterator[None]:
    """What is noted inside is said when the outermost block ends, or with `quiet` never."""
    if _GATHERED.get() is not None and not quiet:
        yield
        return
    kinds: _Kinds = {}
    token = _GATHERED.set(kinds)
    try:
        yield
    finally:
        _GATHERED.reset(token)
    for how, shops in () if quiet else kinds.items():
        paths, jobs, machines = zip(*shops, strict=True)
        others = len(set(paths)) - 1
        files = f"{paths[0]} and {others} more" if others else str(paths[0])
        count = f"{len(shops)} instances of " * (len(shops) > 1)
        size = f"{_span(jobs, 'job')} on {_span(machines, 'machine')}"
        warnings.warn(f"{files}: {count}{size}, {how}", ReadingWarning, stacklevel=1)


def note(path: Path, reading: Reading) -> None:
    with gathering():
        kinds, shop = _GATHERED.get(), reading.instance
        if reading.how and kinds is not None:
            kinds.setdefault(reading.how, []).append((path, shop.jobs, shop.machines))


def diagonal_notice(setups: Ints | None) -> str:
    """The end of a notice if `setups[machine, from, to]` has one from a job to itself, and otherwise nothing."""
    return _DROPPED_DIAGONAL if setups is not None and setups.diagonal(axis1=1, axis2=2).any() else ""


def _span(values: tuple[int, ...], noun: str) -> str:
    low, high = min(values), max(values)
    return f"{low} to " * (low < high) + f"{high} {noun}{'s' * (high > 1)}"
