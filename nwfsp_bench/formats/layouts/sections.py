"""What a text file holds beside its processing times: release dates, setups, and what this problem has no use for."""

import re
from dataclasses import dataclass, field

import numpy as np

from nwfsp_bench.errors import shown
from nwfsp_bench.formats.layouts.header import FACTORIES
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.words import meaning, title_key
from nwfsp_bench.problem.times import Ints

_SETUPS = re.compile(r"ssd|sdst|(sequencedependent)?setup(time)?s?")
_FIGURE = re.compile(r"lb|ub|bks|(lower|upper)?bounds?|seed|best\w*|opt|optimum|optimal\w*|makespan|cmax")
_FACTORIES = re.compile(r"(numberof|no|nb)?factories")
_NO_DATE = re.compile(r"-1([.,]0*)?")


@dataclass
class Sections:
    jobs: int
    machines: int
    release_dates: Ints | None = None
    setups: Ints | None = None
    skipped: list[str] = field(default_factory=list)

    def take_all(self, rows: Rows) -> None:
        """Every section from here on that has a title which says what it is."""
        while rows.line is not None and self._take(rows, rows.line.label or rows.line.text.strip(' \t;,"')):
            pass

    def set_release_dates(self, rows: Rows, dates: Ints) -> None:
        if self.release_dates is not None:
            raise rows.fail("the release dates are given twice")
        self.release_dates = dates

    def _take(self, rows: Rows, title: str) -> bool:
        key, ahead = title_key(title), rows.copy()
        kind = "reldue" if key == "reldue" else "setups" if _SETUPS.fullmatch(key) else meaning(title)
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
            if self.setups is not None:
                raise rows.fail("the setups are given twice")
            self.setups = rows.setups(self.jobs, self.machines, titled=key == "ssd" or not rows.at_numbers)
        elif kind == "release":
            self.set_release_dates(rows, rows.stream(self.jobs, "the release dates"))
        elif kind == "reldue":
            self.set_release_dates(rows, np.array([self._release_and_due(rows, job) for job in range(self.jobs)]))
            self.skipped.append("Reldue's due dates and weights")
        else:
            rows.skip_numbers(self.jobs, shown(title))
            self.skipped.append(shown(title))
        return True

    def _release_and_due(self, rows: Rows, job: int) -> int:
        """A row of Ruiz's: the release date or -1, the due date, and two weights."""
        words = rows.words()
        if len(words) != 4:
            raise rows.fail(f"{len(words)} numbers for job {job + 1} under Reldue; expected 4")
        date = 0 if _NO_DATE.fullmatch(words[0]) else rows.time(words[0], "a release date")
        rows.advance()
        return date
