"""What a user can say about a file, and what a reader says back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from nwfsp_bench.errors import UsageError, lookup, shown, whole_number
from nwfsp_bench.problem.instance import Instance

# Each name, and the reader or layout behind it. OR-Library's and Ruiz's files are pairs with titles or with setups.
INPUT_FORMATS = {
    "json": "json",
    "plain": "plain",
    "taillard": "by machine",
    "pairs": "pairs",
    "orlib": "pairs",
    "ruiz": "pairs",
    "naderi": "by job",
    "csv": "table",
    "xlsx": "table",
    "model": "model",
}
ROWS = ("jobs", "machines")
_ROLES = {"job": "job", "machines": "machine", "machine": "machine", "release": "release", "ignore": "ignore"}


@dataclass(frozen=True)
class ReadOptions:
    """`scale` multiplies every time; `setups` is a second table for a shop's CSV or xlsx.

    `rows` says what a row is. `columns` gives titles, or numbers from 1, their roles; see `column_roles`.
    """

    input_format: str | None = None
    scale: int = 1
    setups: Path | None = None
    jobs: int | None = None
    machines: int | None = None
    rows: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.input_format is not None:
            lookup(INPUT_FORMATS, self.input_format, "input format")
        if not isinstance(self.scale, int) or not 1 <= self.scale <= 10**9:
            raise UsageError(f"the scale is {shown(self.scale)}; expected a whole number from 1 to 10^9")
        if self.rows is not None:
            lookup(dict.fromkeys(ROWS), self.rows, "kind of rows")
        for name in ROWS:
            if (count := getattr(self, name)) is not None:
                vars(self)[name] = whole_number(count, f"number of {name}")

    @property
    def shaped(self) -> bool:
        """Whether the size or the meaning of a row is given."""
        return (self.jobs, self.machines, self.rows) != (None, None, None)

    def admit(self, jobs: int, machines: int) -> bool:
        return self.jobs in (None, jobs) and self.machines in (None, machines)


class Reading(NamedTuple):
    """`how` says what was inferred and skipped. Files of one kind have the same, and our own JSON has none."""

    instance: Instance
    how: str = ""


def column_roles(given: str | Mapping[str, Any] | Iterable[str] | None) -> dict[str, str]:
    """By title, from `release=Available,ignore=DD,Weight` or from `{"release": "Available", "ignore": ["DD"]}`."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for role, titles in given.items():
            pairs += [(role, title) for title in ([titles] if isinstance(titles, str | int) else titles)]
    else:
        for item in ",".join([given] if isinstance(given, str) else given or ()).split(",") if given else ():
            role, named, title = item.partition("=")
            if not (named or pairs):
                raise UsageError(f"the columns {shown(item)} must read like 'release=Available,ignore=DD'")
            pairs.append((role, title) if named else (pairs[-1][0], role))
    roles = {str(title).strip(): lookup(_ROLES, role.strip().lower(), "role of a column") for role, title in pairs}
    if "" in roles or len(roles) < len(pairs) or any(list(roles.values()).count(one) > 1 for one in ("job", "release")):
        raise UsageError("give each column one role, and at most one column for job and one for release")
    return roles
