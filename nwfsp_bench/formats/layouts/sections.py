"""What a text file holds beside its processing times: release dates, setups, and what this problem has no use for."""

import re
from dataclasses import dataclass, field

import numpy as np

from nwfsp_bench.errors import shown
from nwfsp_bench.formats.layouts.header import FACTORIES
from nwfsp_bench.formats.layouts.matrices import Layout
from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.layouts.setups import INDEPENDENT_TITLE, take_independent
from nwfsp_bench.formats.notices import INDEPENDENT_SETUPS, diagonal_notice
from nwfsp_bench.formats.words import meaning, title_key
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.times import Ints

_SETUPS = re.compile(r"ssd|sdst|(sequencedependent)?setup(time)?s?")
_FIGURE = re.compile(r"lb|ub|bks|(lower|upper)?bounds?|seed|best\w*|opt|optimum|optimal\w*|makespan|cmax")
_FACTORIES = re.compile(r"(numberof|no|nb)?factories")
_NO_DATE = re.compile(r"-1([.,]0*)?")


@dataclass
class Sections:
    """`layout` is that of the times."""

    jobs: int
    machines: int
    layout: Layout
    release_dates: Ints | None = None
    setups: Ints | None = None
    independent: bool = False  # whether the setups depend on the next job alone
    skipped: list[str] = field(default_factory=list)

    def describe(self, shop: Instance) -> str:
        """What a notice says after the layout."""
        how = ", with release dates" * shop.has_release_dates + ", with setups" * shop.has_setups
        how += f"; skipping {', '.join(self.skipped)}" * bool(self.skipped)
        return how + (INDEPENDENT_SETUPS if self.independent else diagonal_notice(self.setups))

    def take_all(self, rows: Rows) -> None:
        """Every section from here on that has a title which says what it is."""
        while rows.line is not None and self._take(rows, rows.line.label or rows.line.text.strip(' \t;,"')):
            pass

    def set_release_dates(self, rows: Rows, dates: Ints) -> None:
        if self.release_dates is not None:
            raise rows.fail("the release dates are given twice")
        self.release_dates = dates

    def set_setups(self, rows: Rows, setups: Ints) -> None:
        if self.setups is not None:
            raise rows.fail("the setups are given twice")
        self.setups = setups

    def _take(self, rows: Rows, title: str) -> bool:
        key = title_key(title)
        ahead = rows.copy()
        setups = _SETUPS.fullmatch(key) or INDEPENDENT_TITLE.fullmatch(key)
        kind = "reldue" if key == "reldue" else "setups" if setups else meaning(title)
        figure = _FIGURE.fullmatch(key) or _FACTORIES.fullmatch(key)
        if kind not in ("reldue", "setups", "release", "skipped") and not figure:
            return False
        ahead.take_label() if ahead.line and ahead.line.label else ahead.advance()
        if (figure or kind == "skipped") and not ahead.at_numbers:  # only prose
            return False
        rows.become(ahead)
        if figure:
            rows.advance()
            self.skipped.append(FACTORIES if _FACTORIES.fullmatch(key) else shown(title))
        elif kind == "setups":
            self._take_setups(rows, key)
        elif kind == "release":
            self.set_release_dates(rows, rows.stream(self.jobs, "the release dates"))
        elif kind == "reldue":
            self.set_release_dates(rows, np.array([self._release_and_due(rows, job) for job in range(self.jobs)]))
            self.skipped.append("Reldue's due dates and weights")
        else:
            rows.skip_numbers(self.jobs, shown(title))
            self.skipped.append(shown(title))
        return True

    def _take_setups(self, rows: Rows, key: str) -> None:
        """Under a title that does not tell their kind, a setup per job and machine is known by its shape."""
        start = rows.copy()
        self.independent = bool(INDEPENDENT_TITLE.fullmatch(key))
        if self.independent:
            self.set_setups(start, take_independent(rows, self.jobs, self.machines, self.layout))
            return
        try:
            setups = rows.setups(self.jobs, self.machines, titled=key == "ssd" or not rows.at_numbers)
        except Misfit as misfit:
            if not key.startswith("setup") or self.jobs == self.machines:
                raise
            rows.become(start)
            try:
                setups = take_independent(rows, self.jobs, self.machines, self.layout)
            except Misfit:
                raise misfit from None
            if rows.at_numbers:  # a matrix per machine, with a fault further down
                raise
            self.independent = True
        self.set_setups(start, setups)

    def _release_and_due(self, rows: Rows, job: int) -> int:
        """A row of Ruiz's: the release date or -1, the due date, and two weights."""
        words = rows.words()
        if len(words) != 4:
            raise rows.fail(f"{len(words)} numbers for job {job + 1} under Reldue; expected 4")
        date = 0 if _NO_DATE.fullmatch(words[0]) else rows.time(words[0], "a release date")
        rows.advance()
        return date
