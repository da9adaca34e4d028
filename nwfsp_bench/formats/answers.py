"""Whatever `check` takes as a solution: our document, a list of jobs, a table with times, or an LKH tour."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

from nwfsp_bench.errors import DataError, located
from nwfsp_bench.formats.documents.solution import is_document, parse_solution
from nwfsp_bench.formats.layouts.tsplib import read_tour
from nwfsp_bench.formats.tables.timetable import EXPECTED_TITLES, find_timetable
from nwfsp_bench.formats.tables.workbook import is_workbook, split_sheet
from nwfsp_bench.formats.text import decode, read_bytes
from nwfsp_bench.problem.checker import Schedule
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.objective import Objective
from nwfsp_bench.problem.solution import Solution, solution_of
from nwfsp_bench.problem.timetable import check_timetable

_LOG = logging.getLogger(__name__)
_TOUR = re.compile(r"(?im)^[^\S\n]*tour_section\b")
_DIMENSION = re.compile(r"(?im)^[^\S\n]*dimension[ \t:=]*([0-9]{1,9})")
_LENGTH = re.compile(r"(?im)^[^\S\n]*comment\b.*?\blength *= *([0-9]{1,18})")


class Answer(NamedTuple):
    """`solution` is the checked sequence, valued with every job started as early as possible.

    `timed` is the file's own feasible schedule, if it gives times. Idle time can make its value the higher one.
    """

    solution: Solution
    timed: Schedule | None = None


def read_answer(path: Path, instance: Instance, objective: Objective) -> Answer:
    """Read and check a solution in any form, told by its content. `FILE#SHEET` picks a workbook's sheet.

    A solution document keeps its own objective; all else is valued under `objective`.
    Raises a DataError that names the file and the first fault.
    """
    file, sheet = split_sheet(path)
    with located(path):
        data = read_bytes(file)
        if is_workbook(data) or sheet is not None:
            answer = _table_answer(path, data, sheet, instance, objective)
            if answer is None:
                raise DataError(f"no schedule found; expected {EXPECTED_TITLES}")
            return answer
        text = decode(data)
        if not text.strip():
            raise DataError("the file is empty; expected a solution")
        if is_document(text):
            return Answer(parse_solution(text, instance, objective))
        if not _TOUR.search(text):
            return _list_or_table(path, data, text, instance, objective)
    return Answer(_tour_solution(path, text, instance, objective))  # whose errors name the file already


def _list_or_table(path: Path, data: bytes, text: str, instance: Instance, objective: Objective) -> Answer:
    """If the text is neither, its fault as a list is named, and what a table needs if it is long enough for one."""
    try:
        return Answer(parse_solution(text, instance, objective))
    except DataError as error:
        fault = str(error)
    answer = _table_answer(path, data, None, instance, objective)
    if answer is not None:
        return answer
    if text.strip().count("\n") >= instance.jobs:
        raise DataError(f"{fault}. A schedule needs {EXPECTED_TITLES}")
    raise DataError(fault)


def _table_answer(
    path: Path, data: bytes, sheet: str | None, instance: Instance, objective: Objective
) -> Answer | None:
    found = find_timetable(data, sheet, instance)
    if found is None:
        return None
    _LOG.info("%s: %s", path, found.how)
    if found.timetable is None:
        return Answer(solution_of(instance, found.listed, objective=objective))
    timed = check_timetable(instance, found.timetable, objective)
    return Answer(solution_of(instance, timed.sequence, objective=objective), timed)


def _tour_solution(path: Path, text: str, instance: Instance, objective: Objective) -> Solution:
    """In our .atsp export, node 1 is the dummy and node j + 1 is job j. The sequence is what follows the dummy."""
    nodes = instance.jobs + 1
    dimension = _DIMENSION.search(text)
    if dimension and int(dimension[1]) != nodes:
        raise DataError(
            f"{path}: the tour's DIMENSION is {dimension[1]}, but the .atsp export of {instance.name} has {nodes} "
            f"nodes: the dummy and {instance.jobs} jobs"
        )
    tour = read_tour(path, nodes)
    dummy = tour.index(0)
    sequence = [node - 1 for node in tour[dummy + 1 :] + tour[:dummy]]
    solution = solution_of(instance, sequence, objective=objective)
    length = _LENGTH.search(text)
    if length and int(length[1]) != solution.makespan:
        _LOG.warning(
            "warning: %s: the tour states the length %s, but its sequence has makespan %d; "
            "it may be a tour of another matrix than this instance's .atsp export",
            *(path, length[1], solution.makespan),
        )
    return solution
