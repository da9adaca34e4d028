"""TSPLIB's ATSP and tour files. The only module that uses tsplib95."""

import re
from pathlib import Path

import numpy as np

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.documents.solution import parse_order
from nwfsp_bench.formats.numbers import parse_time
from nwfsp_bench.formats.text import read_text
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.limits import MAX_JOBS
from nwfsp_bench.problem.times import Ints, frozen

_SECTION = re.compile(r"(?im)^[^\S\n]*edge_weight_section\b[^\S\n]*:?")
_KEYWORD = re.compile(r"(?im)^[^\S\n]*(type|dimension|edge_weight_type|edge_weight_format)\b[\s:;=]*(\w+)")
_END = re.compile(r"(?i)\beof\b|display_data_section")


def is_tsplib(text: str) -> bool:
    return bool(re.search("(?i)edge_weight_(section|type)", text[:4000]))


def read_atsp(path: Path) -> Ints:
    with located(path):
        return parse_atsp(read_text(path))


def parse_atsp(text: str) -> Ints:
    """The matrix with a zero diagonal. tsplib95 checks nothing, so it gets only weights checked here."""
    import tsplib95

    section = _SECTION.search(text)
    keywords = {
        key.upper(): value.upper() for key, value in _KEYWORD.findall(text[: section.start() if section else 4000])
    }
    for key, expected in (("EDGE_WEIGHT_TYPE", "EXPLICIT"), ("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")):
        if keywords.get(key, expected) != expected:
            raise DataError(f"{key} is {shown(keywords[key])}; an ATSP matrix needs {expected}")
    if section is None or not re.fullmatch("[0-9]{1,18}", keywords.get("DIMENSION", "")):
        raise DataError(f"not a TSPLIB ATSP file: {'DIMENSION' if section else 'EDGE_WEIGHT_SECTION'} is missing")
    size = int(keywords["DIMENSION"])
    if not 1 <= size <= MAX_JOBS + 1:
        raise DataError(f"DIMENSION is {size:,}; the limit is 1 to {MAX_JOBS + 1:,}")

    end = _END.search(text, section.end())
    lines = _weight_lines(
        text[section.end() : end.start() if end else None], text.count("\n", 0, section.end()) + 1, size
    )
    problem = tsplib95.parse("EDGE_WEIGHT_SECTION\n" + "\n".join(lines) + "\nEOF\n")
    matrix = np.concatenate([np.array(row, np.int64) for row in problem.edge_weights if row]).reshape(size, size)
    np.fill_diagonal(matrix, 0)
    return frozen(matrix)


def _weight_lines(body: str, first_line: int, size: int) -> list[str]:
    """Exactly `size` squared weights as plain digits. The diagonal is a placeholder and may hold anything."""
    lines, count, number = [], 0, first_line
    for offset, line in enumerate(body.split("\n")):
        words = line.split("#")[0].replace(";", " ").split()
        if len(words) == 1 and words[0].count(",") > 1:
            words = words[0].strip(",").split(",")
        if not words:
            continue
        number = first_line + offset
        if not (line.isascii() and "".join(words).isdigit() and max(map(len, words)) < 10):
            with located(f"line {number}"):
                words = [
                    "0"
                    if (count + index) % (size + 1) == 0 and re.search("[0-9]|(?i:inf)", word)
                    else str(parse_time(word.rstrip(",")))
                    for index, word in enumerate(words)
                ]
        count += len(words)
        if count > size * size:
            raise DataError(f"line {number}: more than the {size * size:,} weights that DIMENSION {size} needs")
        lines.append(" ".join(words))
    if count < size * size:
        raise DataError(
            f"line {number}: truncated after {count:,} of the {size * size:,} weights that DIMENSION {size} needs"
        )
    return lines


def read_tour(path: Path, cities: int) -> tuple[int, ...]:
    """A TSPLIB tour, or a bare list of cities from 0 or from 1."""
    with located(path):
        text = read_text(path)
        if section := re.search(r"(?i)tour_section\s*:?", text):
            listed = re.split(r"(?i)-1\b|\beof\b", text[section.end() :], maxsplit=1)[0]
            text = "\n" * text.count("\n", 0, section.end()) + listed
        return parse_order(text, cities, noun="city")


def dump_atsp(instance: Instance) -> str:
    """The reduced matrix, in which a tour's length is the makespan. Node 1 is the dummy and node j + 1 is job j."""
    problem = reduced(instance)
    if problem.can_wait:
        raise DataError("an ATSP matrix would drop the release dates; use json, plain or csv")
    matrix = np.roll(problem.tour_costs(), (1, 1), axis=(0, 1))
    np.fill_diagonal(matrix, max(int(matrix.max()) + 1, 9_999_999))
    name = re.sub(r"[^\w.-]", "_", instance.name, flags=re.ASCII)
    head = [
        f"NAME: {name}",
        "TYPE: ATSP",
        "COMMENT: no-wait flow shop; node 1 is the dummy and node j+1 is job j",
        f"DIMENSION: {len(matrix)}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
    ]
    return "\n".join([*head, *(" ".join(map(str, row.tolist())) for row in matrix), "EOF", ""])
