"""The errors that a user's mistake or a failed check raises. Each message is one line."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")


class DataError(ValueError):
    """Bad data or a failed check. The command line exits with 1."""


class Faults(DataError):
    """Several faults at once, a line each."""


class UsageError(ValueError):
    """An unknown name or an impossible option. The command line exits with 2."""


class ReadingWarning(UserWarning):
    """How a file's layout was inferred, and what in it was skipped."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Prefix any DataError raised inside with the file or instance that it is about."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{where}: {error}") from None


def lookup(table: Mapping[str, T], name: str, kind: str) -> T:
    """`table[name]`, or a UsageError that lists the choices."""
    if not isinstance(name, str) or name not in table:
        raise UsageError(f"unknown {kind} {name!r}; choose from {', '.join(table)}")
    return table[name]


def whole_number(value: Any, label: str) -> int:
    """Python's own integer for any kind of one, such as numpy's."""
    try:
        return int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise UsageError(f"the {label} is {shown(value)}; expected a whole number") from None


def shown(value: object) -> str:
    """A value as an error message quotes it: on one line and never long."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def first_few(texts: Sequence[str], most: int) -> str:
    """As a message lists them: at most that many, and then dots."""
    return ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")
