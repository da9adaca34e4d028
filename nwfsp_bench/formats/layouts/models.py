"""The plain arrays of MiniZinc, OPL and GMPL data files."""

import re
from collections.abc import Iterator
from typing import Any

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.layouts.arrays import MOST_VALUES, Array

_DEEPEST = 4
_LONGEST_RANGE = 5000
_COMMENT = re.compile(r'("[^"\n]*")|/\*(?s:.*?)(?:\*/|\Z)|(?://|[%#]).*')
_TOKEN = re.compile(r""""[^"\n]*"|'[^'\n]*'|:=|\.\.|(?:[\w+-]|\.(?!\.))+|[^\s,]""")
_ASSIGNMENT = re.compile(
    r"(?im)(?:^|;)[^\S\n]*+(?:(?:param|set)\b[^;=]{0,20000}:=|[\w: ]{1,80}=\s*+(?:\[|array[1-3]d))"
)
_CLOSING = {"[": "]", "{": "}", "(": ")"}


def is_model(text: str) -> bool:
    return bool(_ASSIGNMENT.search(text[:50_000]))


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    if len(text) > 4 * MOST_VALUES:
        raise DataError(f"a model's data may take {4 * MOST_VALUES // 10**6} MB; use the plain format for more")
    return _COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)


def literal(text: str) -> Any:
    """The nested lists of words in one pair of brackets or braces."""
    return _value(_TOKEN.findall(text))


def model_arrays(text: str) -> dict[str, Array]:
    """Whatever stands before the first statement is a title."""
    text = without_comments(text)
    arrays = {}
    first = re.search(r"(?im)^[^\S\n]*+(?:(?:param|set)\b|[\w: ]{1,80}=)", text)
    gmpl, start = re.search(r":=", text), first.start() if first else 0
    ends = r";" if gmpl else r";|\n(?=[^\S\n]*+\w+[^\S\n]*=)"
    line = text.count("\n", 0, start) + 1
    for statement in re.split(f"({ends})", text[start:]):
        tokens = [token.strip("\"'") or token for token in _TOKEN.findall(statement)]
        with located(f"line {line + statement[: len(statement) - len(statement.lstrip())].count(chr(10))}"):
            if "".join(tokens).lower() not in ("", ";", "end", "data"):
                for name, array in (_gmpl if gmpl else _assigned)(tokens):
                    if name in arrays:
                        raise DataError(f"{shown(name)} is given twice")
                    arrays[name] = array
        line += statement.count("\n")
    return arrays


def _assigned(tokens: list[str]) -> Iterator[tuple[str, Array]]:
    """MiniZinc's and OPL's `name = value`."""
    if "=" not in tokens[1:-1]:
        raise DataError(f"expected NAME = VALUE, not {shown(' '.join(tokens[:8]))}")
    at = tokens.index("=", 1)
    name, rest = tokens[at - 1], tokens[at + 1 :]
    if re.fullmatch("(?i)array[1-3]d", rest[0]) and "[" in rest and rest[-1] == ")":
        indexes = re.sub(r"\S+ \.\. ", "", " ".join(rest[2 : rest.index("[")])).split()
        values = _value(rest[rest.index("[") : -1])
        if not all(index.isdecimal() for index in indexes):
            yield name, Array(values, tuple(indexes))
            return
        for length in map(int, indexes[:0:-1]):
            values = [values[first : first + length] for first in range(0, len(values), max(length, 1))]
        yield name, Array(values)
    else:
        yield name, Array(_value(rest))


def _value(tokens: list[str]) -> Any:
    """A word, a range, or nested lists, in which `|` ends a row."""
    if len(tokens) == 3 and tokens[1] == "..":
        counted = all(re.fullmatch("[0-9]{1,9}", end) for end in tokens[::2]) and int(tokens[2]) <= _LONGEST_RANGE
        return list(map(str, range(int(tokens[0]), int(tokens[2]) + 1))) if counted else "".join(tokens)
    stack: list[tuple[str, list[Any]]] = [("", [])]
    for token in tokens:
        if token in _CLOSING and len(stack) <= _DEEPEST:
            stack.append((_CLOSING[token], []))
        elif token == stack[-1][0]:
            items = stack.pop()[1]
            if "|" in items and all(isinstance(item, str) for item in items):
                items = [row.split("\0")[1:-1] for row in "\0".join(["", *items, ""]).split("|") if row.strip("\0")]
            stack[-1][1].append(items)
        elif token != "|" and not re.search(r"\w", token):
            raise DataError(f"found {shown(token)}; only plain arrays of numbers are read")
        else:
            stack[-1][1].append(token)
    if len(stack) > 1 or len(stack[0][1]) != 1:
        raise DataError("expected one value, with every bracket closed")
    return stack[0][1][0]


def _gmpl(tokens: list[str]) -> Iterator[tuple[str, Array]]:
    """A set, or a parameter as a number, a list by label, a table, or several lists side by side."""
    if tokens[0].lower() not in ("set", "param") or ":=" not in tokens[2:-1]:
        raise DataError(f"expected set or param with :=, not {shown(' '.join(tokens[:8]))}")
    at = tokens.index(":=")
    head, body = tokens[1:at], [token for token in tokens[at + 1 :] if token not in "[]"]
    if not head or "*" in body or "default" in head:
        raise DataError("only plain sets, lists and tables are read")
    if tokens[0].lower() == "set":
        yield head[0], Array(_value(body) if ".." in body else body)
    elif ":" in head:
        titles = head[len(head) - head[::-1].index(":") :]
        labels, values = _records(body, len(titles))
        if head[0] == ":":
            yield from ((title, Array([row[at] for row in values], (labels,))) for at, title in enumerate(titles))
        else:
            yield head[0], Array(values, (labels, titles))
    elif len(body) == 1:
        yield head[0], Array(body[0])
    else:
        yield head[0], _listed(body)


def _records(body: list[str], width: int) -> tuple[list[str], list[list[str]]]:
    if len(body) % (width + 1) or len(set(body[:: width + 1])) * (width + 1) != len(body):
        raise DataError(f"expected rows of a label of their own and {width} number(s)")
    return body[:: width + 1], [body[first + 1 : first + 1 + width] for first in range(0, len(body), width + 1)]


def _listed(body: list[str]) -> Array:
    """Triples if they fill a table of two rows and columns or more, and otherwise pairs."""
    cells = dict(zip(zip(body[::3], body[1::3], strict=False), body[2::3], strict=False))
    rows, columns = (list(dict.fromkeys(labels)) for labels in (body[::3], body[1::3]))
    if 3 * len(cells) == len(body) and len(cells) == len(rows) * len(columns) and min(len(rows), len(columns)) > 1:
        return Array([[cells[row, column] for column in columns] for row in rows], (rows, columns))
    labels, values = _records(body, 1)
    return Array([row[0] for row in values], (labels,))
