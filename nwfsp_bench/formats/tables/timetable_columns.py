"""The header of somebody's schedule: which column has the jobs, the machines and the times."""

import re
from typing import NamedTuple

from nwfsp_bench.errors import DataError, shown
from nwfsp_bench.formats.tables.printed import plain_key
from nwfsp_bench.formats.tables.timetable_cells import Labels, label_number
from nwfsp_bench.formats.words import meaning
from nwfsp_bench.problem.instance import Instance

EITHER = "time"  # the role of a machine's column whose title does not say whether it has starts or ends
_START = "start(?:s|ed|ing)?|begins?|beginn|inicio|debut"
_END = "ends?|ende|ending|finish(?:ed|es|ing)?|completion|completed?|stop|fim|fin|termino"
_ID = "(id|no|nr|number|name|index|#)?"
_WHOSE = "(job|op|operation|task|processing|planned|scheduled|actual|t|time)?"
_WHEN = "(time|date|at)?s?"
# For each role, the patterns of its title; an earlier one wins over a later one.
_TITLES = {
    "start": (rf"{_WHOSE}({_START}){_WHEN}", "from|s[ij]?[jk]?|st|in|entry"),
    "end": (rf"{_WHOSE}({_END}){_WHEN}", "to|until|[ce][ij]?[jk]?|et|ct|out|exit"),
    "duration": (r"duration|dur|length|proc(essing)?time|p[ij]?[jk]?",),
    "job": (rf"jobs?{_ID}", "j"),
    "machine": (rf"machines?{_ID}", "m|mc"),
    "position": (r"position|pos|rank|seq|sequence|place",),
}
_STEP = rf"(op|operation|step|task){_ID}"  # stands for the machine if nothing else does
_TIMED_MACHINE = {
    "start": (rf"({_START})([ _]?times?)?", r"^s(?=_?[0-9])"),
    "end": (rf"({_END})([ _]?times?)?", r"^[ce](?=_?[0-9])"),
}


class TimetableColumns(NamedTuple):
    """`roles` has the column of each role in `_TITLES` that was found.

    `by_machine` is for a table with columns per machine: the column for each machine's label and role, which is
    `start`, `end` or `EITHER`.
    """

    roles: dict[str, int]
    by_machine: dict[tuple[str, str], int]


def timetable_columns(titles: list[str], instance: Instance) -> TimetableColumns | None:
    """None unless these titles head a schedule, or a bare column of jobs."""
    by_machine = _machine_columns(titles, instance)
    roles = _roles(titles, set(by_machine.values()))
    if "machine" in roles and roles.keys() & {"start", "end"}:
        by_machine = {}
    if by_machine and "job" not in roles and not titles[0]:
        roles["job"] = 0
    if "job" not in roles:
        return None
    only_jobs = roles.keys() <= {"job", "position"} and len(roles) == len(titles)
    if by_machine or only_jobs or roles.keys() & {"start", "end"}:
        return TimetableColumns(roles, by_machine)
    return None


def _roles(titles: list[str], taken: set[int]) -> dict[str, int]:
    free = {column: title for column, title in enumerate(titles) if column not in taken}
    roles: dict[str, int] = {}

    def give(role: str, columns: list[int]) -> None:
        if columns and role not in roles:
            roles[role] = columns[0]
            del free[columns[0]]

    def titled(pattern: str) -> list[int]:
        return [column for column, title in free.items() if re.fullmatch(pattern, plain_key(title))]

    for role, patterns in _TITLES.items():
        for pattern in patterns:
            give(role, titled(pattern))
    give("machine", [column for column, title in free.items() if meaning(title) == "machine"])
    jobs = [column for column, title in free.items() if meaning(title) == "job"]
    counters = titled("#|no|nr|index|idx|unnamed[0-9]*")
    give("job", sorted(jobs, key=lambda column: column in counters))
    give("machine", titled(_STEP))
    return roles


def refuse_doubled(titles: list[str], columns: TimetableColumns) -> None:
    """Two columns of starts or of ends are two schedules, of which none is taken on a guess."""
    for role in ("start", "end"):
        rivals = [title for title in titles if re.fullmatch(_TITLES[role][0], plain_key(title))]
        if len(rivals) > 1 and not columns.by_machine:
            raise DataError(f"both {shown(rivals[0])} and {shown(rivals[1])} could be the {role}; rename one")


def _machine_columns(titles: list[str], instance: Instance) -> dict[tuple[str, str], int]:
    """The columns with titles such as `M1`, `Baking`, `M1 start`, `end_2` or `C2`."""
    machines = Labels("machine", instance.machine_names, instance.machines, ())
    found: dict[tuple[str, str], int] = {}
    for column, title in enumerate(titles):
        readings = [(title, EITHER)]
        for role, patterns in _TIMED_MACHINE.items():
            for pattern in patterns:
                rest, count = re.subn(rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])", "", title, count=1)
                if count:
                    readings.append((re.sub(r"(?i)^(on|at) ", "", rest.strip(" _-:.()[]")), role))
        for label, role in readings:
            numbered = label_number(label) is not None and not label.lower().startswith("j")
            if numbered or machines.named(label) is not None:
                found.setdefault((label, role), column)
                break
    if any(role != EITHER for _, role in found):  # a bare M1 beside `M1 start` has the processing times
        return {key: column for key, column in found.items() if key[1] != EITHER}
    return found
