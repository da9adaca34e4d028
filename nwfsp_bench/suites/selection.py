"""Choosing instances: by what follows a source's `#`, and by conditions such as `jobs<=100`."""

import contextlib
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

from nwfsp_bench.errors import DataError, UsageError, first_few, lookup, shown
from nwfsp_bench.suites.entry import Entry, Listing
from nwfsp_bench.suites.features import FEATURES

_CONDITION = re.compile(r"\s*([A-Za-z][\w-]*)\s*(<=|>=|==|!=|<|>|=)\s*([^\s<>=].*?)\s*")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
Facts = Mapping[str, Any]
T = TypeVar("T")


def split_selector(source: str | Path) -> tuple[Path, str | None]:
    """`FILE#NAME` as its two parts, unless a file has that very name."""
    text = str(source)
    if "#" in text and not _exists(text):
        file, selector = text.rsplit("#", 1)
        return Path(file), selector
    return Path(text), None


def select(names: list[str], selector: str) -> list[int]:
    """The indexes that a comma-separated list of names, places from 1, ranges `A..B` and patterns picks, each once."""
    with contextlib.suppress(DataError):
        return [_index(names, selector)]  # a name may hold any of those signs
    chosen: list[int] = []
    for item in map(str.strip, selector.split(",")):
        if item not in names and ".." in item:
            first, last = (_index(names, end.strip()) for end in item.split("..", 1))
            if first > last:
                raise DataError(f"the range {shown(item)} runs backwards")
            chosen += range(first, last + 1)
        else:
            matches = [at for at, name in enumerate(names) if fnmatchcase(name.casefold(), item.casefold())]
            chosen += matches if matches and item not in names else [_index(names, item)]
    return list(dict.fromkeys(chosen))


def natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts `x2` before `x10`."""
    return [(int(digits or 0), text.casefold()) for digits, text in re.findall(r"([0-9]{0,30})([^0-9]*)", name)]


def keyed(parameters: Facts) -> dict[str, Any]:
    """Parameters under the keys that conditions use, which have no capitals or hyphens."""
    return {_key(key): value for key, value in parameters.items()}


def facts_of(name: str, jobs: int, machines: int, generator: str | None, parameters: Facts) -> dict[str, Any]:
    """What a condition can ask about an instance, and a table can group by. `parameters` may include features."""
    return {**keyed(parameters), "name": name, "jobs": jobs, "machines": machines, "generator": generator}


def entry_facts(entry: Entry, *, features: bool = False) -> dict[str, Any]:
    """A parameter hides a feature of the same name."""
    known = (entry.features if features else {}) | entry.open_parameters
    return facts_of(entry.name, entry.instance.jobs, entry.instance.machines, entry.generator, known)


def fact_key(text: str, everything: Iterable[Facts]) -> str:
    """The key that a user means, which some instance must have."""
    key = _key(text)
    known = sorted({known for facts in everything for known in facts})
    if key in FEATURES and key not in known:
        raise UsageError(f"these results were stored without features such as {key}; repeat `compare` to add them")
    lookup(dict.fromkeys(known), key, "key")
    return key


def _key(text: str) -> str:
    return text.strip().lower().replace("-", "_")


class Where:
    """Conditions that must all hold. `=` and `!=` take lists of values or patterns; a missing key meets only `!=`."""

    def __init__(self, conditions: Iterable[str]) -> None:
        self._texts = [conditions] if isinstance(conditions, str) else list(conditions)
        self._conditions = list(map(_parse, self._texts))

    @property
    def needs_features(self) -> bool:
        return any(key in FEATURES for key, _, _ in self._conditions)

    def choose(self, listings: Sequence[Listing], load: Callable[[Listing], tuple[T, Facts]]) -> Iterator[T]:
        """Load, one at a time, only those that the listed facts do not already rule out."""
        listed, loaded = [listing.facts | {"name": listing.name} for listing in listings], []
        for listing, known in zip(listings, listed, strict=True):
            if self._hold(known, partly=True):
                item, facts = load(listing)
                loaded.append(facts)
                if self._hold(facts):
                    yield item
        if self._conditions:
            self.indexes(loaded, [*listed, FEATURES])

    def entries(self, listings: Sequence[Listing]) -> Iterator[Entry]:
        def load(listing: Listing) -> tuple[Entry, Facts]:
            entry = replace(listing.load(), again=listing.load)
            return entry, entry_facts(entry, features=self.needs_features)

        return self.choose(listings, load)

    def indexes(self, everything: Sequence[Facts], others: Sequence[Facts] = ()) -> list[int]:
        """An unknown key or an empty choice is a UsageError. `others` are instances that were ruled out before."""
        for key, _, _ in self._conditions:
            fact_key(key, [facts_of("", 0, 0, None, {}), *everything, *others])
        chosen = [at for at, facts in enumerate(everything) if self._hold(facts)]
        if not chosen:
            raise UsageError(f"no instance has {' and '.join(self._texts)}")
        return chosen

    def _hold(self, facts: Facts, *, partly: bool = False) -> bool:
        return all(
            (partly and key not in facts) or _holds(facts.get(key), relation, values)
            for key, relation, values in self._conditions
        )


def _parse(text: str) -> tuple[str, str, list[str]]:
    condition = _CONDITION.fullmatch(text)
    if (
        condition is None
        or re.search("[<>=]", condition[3])
        or (condition[2] in _ORDERINGS and _number(condition[3]) is None)
    ):
        raise UsageError(f"the condition {shown(text)} must read like 'jobs<=100', 'machines=5,10' or 'ranges!=sdst50'")
    values = [value.strip(" '\"") for value in condition[3].split(",")]
    return _key(condition[1]), condition[2], values


def _holds(fact: Any, relation: str, values: list[str]) -> bool:
    number = _number(fact)
    if relation in _ORDERINGS:
        return number is not None and _ORDERINGS[relation](number, float(values[0]))
    equal = fact is not None and any(
        fnmatchcase(str(fact).casefold(), value.casefold()) or (number is not None and number == _number(value))
        for value in values
    )
    return equal != (relation == "!=")


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def _index(names: list[str], selector: str) -> int:
    for matches in (lambda name: name == selector, lambda name: name.casefold() == selector.casefold()):
        for index, name in enumerate(names):
            if matches(name):
                return index
    if re.fullmatch("[0-9]{1,9}", selector) and 1 <= int(selector) <= len(names):
        return int(selector) - 1
    raise DataError(f"no instance {shown(selector)}; there are {len(names)}: {first_few(names, 5)}")


def _exists(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:  # a long list of names
        return False
