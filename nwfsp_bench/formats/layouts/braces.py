"""Arrays in braces, as C, C++ and Java initialise them, with or without their declarations."""

import re
from collections.abc import Iterator

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.layouts.arrays import Array
from nwfsp_bench.formats.layouts.header import header_in_words
from nwfsp_bench.formats.layouts.models import literal, without_comments
from nwfsp_bench.formats.words import counted

_HEAD = 50_000  # characters that tell what a file is
_ROW = r"\{\s*+[0-9][0-9\s,.]*+\}"
_MATRIX = re.compile(rf"\{{\s*+\{{\s*+[0-9]|{_ROW}\s*+,?\s*+\{{\s*+[0-9]")
_OTHER_SYNTAX = re.compile(r'=\s*+\[|:=|"\s*+:')  # of model files and JSON
_DEFINE = re.compile(r"(?im)^[ \t]*#define[ \t]+(\w+)[ \t]+([0-9]+)")
_SCALAR = re.compile(r"\b([^\W0-9]\w{0,80})[ \t]*[=:][ \t]*([0-9]+)\b(?![ \t]*[0-9])")
_DECLARATION = re.compile(r"(\w{1,80})\s*((?:\[\w*\]\s*){0,3})[=:]\s*(?:new\s+\w+\s*(?:\[\w*\]\s*){1,3})?$")
_LONGEST_DECLARATION = 300  # characters
_BARE_NUMBERS = re.compile(r"(?m)^[ \t]*[0-9][0-9 \t,;.]*$")


def is_braced(text: str) -> bool:
    head = without_comments(text[:_HEAD])
    return bool(_MATRIX.search(head)) and not _OTHER_SYNTAX.search(head)


def braced_arrays(text: str) -> dict[str, Array]:
    """The arrays and the whole numbers that have names. An array without a name has the empty one."""
    text = without_comments(_DEFINE.sub(r"\1 = \2;", text))
    arrays: dict[str, Array] = {}
    unnamed = []
    outside = ""
    position = 0
    for start, end in _outermost(text):
        before = text[position:start]
        declaration = _DECLARATION.search(before[-_LONGEST_DECLARATION:])
        with located(f"line {text.count(chr(10), 0, start) + 1}"):
            values = literal(text[start:end])
            if declaration is None:
                unnamed.append(values)
            elif declaration[1] in arrays:
                raise DataError(f"{shown(declaration[1])} is given twice")
            else:
                arrays[declaration[1]] = Array(values, tuple(re.findall(r"\[(\w*)\]", declaration[2])))
        outside += before + "\n"
        position = end
    if unnamed:
        arrays[""] = Array(unnamed[0] if len(unnamed) == 1 else unnamed)
    return _scalars(outside + text[position:]) | arrays


def _outermost(text: str) -> Iterator[tuple[int, int]]:
    """Where each outermost pair of braces starts and ends."""
    depth = 0
    start = 0
    for brace in re.finditer("[{}]", text):
        if depth == 0:
            start = brace.start()
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            yield start, brace.end()
        elif depth < 0:
            break
    if depth:
        raise DataError(f"line {text.count(chr(10), 0, start) + 1}: this brace has no partner")


def _scalars(outside: str) -> dict[str, Array]:
    """From the text around the arrays. The size may also be in words, or two bare numbers with the jobs first."""
    scalars = {name: Array(value) for name, value in _SCALAR.findall(outside)}
    bare = re.findall(r"[0-9.]+", " ".join(_BARE_NUMBERS.findall(outside)))
    sized = any(map(counted, scalars))
    if bare and (sized or len(bare) != 2):
        raise DataError(f"the numbers {shown(' '.join(bare))} stand outside the braces and have no name")
    spoken = header_in_words(outside.split("\n"))
    size = bare or ([str(spoken.jobs), str(spoken.machines)] if spoken and not sized else [])
    return scalars | {name: Array(count) for name, count in zip(("jobs", "machines"), size, strict=False)}
