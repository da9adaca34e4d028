"""A text file as rows of whole numbers, for the formats that are matrices between lines of prose."""

import re
from typing import NamedTuple

import numpy as np

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.numbers import NUMBER, parse_time
from nwfsp_bench.problem.limits import MAX_JOBS, MAX_MACHINES, MAX_TIME, check_size
from nwfsp_bench.problem.times import Ints, frozen

_CONTENT = re.compile(r'[^\s;,"][^\n]*')
_COMMENT = re.compile(r"#|//|%")
_PLAIN = b"0123456789 \t"
_LONGEST_LINE = 40 * (MAX_JOBS + MAX_MACHINES)


class Line(NamedTuple):
    number: int
    text: str

    @property
    def numeric(self) -> bool:
        """Whether this is a row of numbers, perhaps with a slip in it, rather than prose."""
        words = re.split(r'[\s;,"]+', self.text[:200].strip(';," \t'))[:8]
        return 2 * sum(bool(NUMBER.fullmatch(word)) for word in words) > len(words) or self.text[:200].isdigit()


class Rows:
    """Reads the lines that are neither blank nor comments, one at a time."""

    def __init__(self, text: str, scale: int = 1) -> None:
        self._text, self.scale = text, scale
        self._position, self._number = 0, 1
        self._commas_separate: bool | None = None
        self.line: Line | None = None  # the next line; None at the end
        self.advance()

    def advance(self) -> None:
        self.line = None
        while self.line is None and (match := _CONTENT.search(self._text, self._position)):
            start = max(self._text.rfind("\n", self._position, match.start()) + 1, self._position)
            self._number += self._text.count("\n", self._position, start)
            self._position = match.end()
            if match.end() - start > _LONGEST_LINE:
                raise DataError(f"line {self._number}: longer than the limit of {MAX_JOBS:,} jobs allows")
            text = self._text[start : match.end()]
            if "#" in text or "/" in text or "%" in text:
                text = _COMMENT.split(text, maxsplit=1)[0]
            if text.strip(' \t;,"'):
                self.line = Line(self._number, text.strip(" "))

    def skip_prose(self) -> list[str]:
        """Move to the next row of numbers and return the lines passed."""
        passed = []
        while self.line is not None and not self.line.numeric:
            passed.append(self.line.text)
            self.advance()
        return passed

    @property
    def at_numbers(self) -> bool:
        return self.line is not None and self.line.numeric

    def words(self) -> list[str]:
        """The next line's fields. Commas separate them only in a file whose rows have no other separator."""
        if self.line is None:
            return []
        text = self.line.text.replace('"', "").strip().rstrip(";, \t")
        if self._commas_separate is None and re.search(r"[\s;,]", text):
            self._commas_separate = "," in text and not re.search(r"[0-9](\s*;\s*|\s+)[0-9]", text)
        separator = "," if self._commas_separate else ";" if ";" in text else None
        return [word.strip() for word in text.split(separator)]

    def fail(self, message: str) -> DataError:
        return DataError(f"line {self.line.number if self.line else self._number}: {message}")

    def counts(self) -> list[int]:
        """Take a header line. Its numbers are not times, so they are neither scaled nor limited."""
        words = self.words()
        for word in words:
            if not re.fullmatch(r"\+?[0-9]{1,18}([.,]0{1,2})?", word):
                raise self.fail(f"found {shown(word)} in the header; expected a whole number")
        self.advance()
        return [int(re.split("[.,]", word)[0]) for word in words]

    def times(self, width: int, what: str) -> Ints:
        """Take a row of exactly `width` times."""
        if self.line is None:
            raise self.fail(f"the file ends before {what}")
        values = None
        if self.scale == 1 and not self.line.text.encode(errors="replace").translate(None, _PLAIN):
            values = np.fromstring(self.line.text, np.int64, sep=" ")
        if values is None or values.max() > MAX_TIME:
            with located(f"line {self.line.number}, {what}"):
                values = np.array([parse_time(word, self.scale) for word in self.words()], np.int64)
        if len(values) != width:
            raise self.fail(f"{len(values)} numbers for {what}; expected {width}")
        self.advance()
        return values

    def matrix(self, height: int, width: int, what: str) -> Ints:
        return np.array([self.times(width, f"{what} {row + 1} of {height}") for row in range(height)])

    def setups(self, jobs: int, machines: int, *, titled: bool = False) -> Ints:
        """Take a setup matrix per machine, each under a title `M0`, `M1`, ... if `titled`."""
        check_size(jobs, machines, setups=True)
        setups = np.zeros((machines, jobs, jobs), np.int32)
        first = None
        for machine in range(machines):
            if titled:
                title = re.fullmatch(r'(?i)[\s"]*m\s*([0-9]{1,4})[\s;,:"]*', self.line.text if self.line else "")
                first = int(title[1]) if title and first is None else first
                if title is None or first not in (0, 1) or int(title[1]) != machine + first:
                    raise self.fail(f"expected the title M{machine + (first == 1)} of a setup matrix")
                self.advance()
            for job in range(jobs):
                setups[machine, job] = self.times(jobs, f"machine {machine + 1}'s setups from job {job + 1}")
        return frozen(setups)
