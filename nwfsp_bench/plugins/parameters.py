"""Keyword arguments for a user's own solver: `alpha=0.3,mode=fast`."""

import ast
import contextlib
import inspect
import json
import re
from collections.abc import Callable, Iterable
from typing import Any

from nwfsp_bench.errors import UsageError, shown

_ITEM = re.compile(r"""\s*([^\W\d]\w*)\s*=\s*("[^"]*"|'[^']*'|[^,=]*?)\s*(?:,|$)""")
_STANDARD = 3  # instance, seed and time limit


def parse_parameters(text: str) -> dict[str, Any]:
    """Numbers and `true` or `false` arrive as such. Anything else, or anything in quotes, is text."""
    parameters, position = {}, 0
    while position < len(text):
        item = _ITEM.match(text, position)
        if item is None or item[1] in parameters:
            raise UsageError(f"the parameters {shown(text)} must read KEY=VALUE,KEY=VALUE with each key once")
        parameters[item[1]], position = _value(item[2]), item.end()
    return parameters


def parse_setting(text: str) -> tuple[str, Any]:
    """One `KEY=VALUE`, read as `parse_parameters` reads it, or `KEY=[A,B]` with a list of such values."""
    key, equals, value = map(str.strip, text.partition("="))
    if not (equals and key.replace("-", "_").isidentifier()):
        raise UsageError(f"the setting {shown(text)} must read KEY=VALUE or KEY=[A,B]")
    key = key.replace("-", "_")
    if not (value.startswith("[") and value.endswith("]")):
        return key, _value(value)
    with contextlib.suppress(ValueError, RecursionError):
        return key, json.loads(value)  # which also reads lists within lists
    return key, [_value(item.strip()) for item in value[1:-1].split(",")]


def own_parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those beyond the standard three. A function that cannot be inspected is taken to accept any keyword."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return [inspect.Parameter("keywords", inspect.Parameter.VAR_KEYWORD)]
    return [one for at, one in enumerate(listed) if at >= _STANDARD or one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD)]


def check_call(function: Callable[..., Any], title: str, keys: Iterable[str]) -> None:
    """Refuse a misspelt parameter before a whole experiment fails on it."""
    own = own_parameters(function)
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in own):
        _check_keys(title, keys, [parameter.name for parameter in own])


def check_definition(tree: ast.Module, function: str, keys: Iterable[str]) -> None:
    """As `check_call`, for a plain function in a file that must not be run here."""
    found = [node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == function]
    if found and not found[-1].decorator_list and not (listed := found[-1].args).kwarg:
        own = [*[*listed.posonlyargs, *listed.args][_STANDARD:], *listed.kwonlyargs]
        _check_keys(function, keys, [argument.arg for argument in own])


def _check_keys(title: str, keys: Iterable[str], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            choices = f"it takes {', '.join(known)}" if known else "add it after instance, seed and time_limit"
            raise UsageError(f"{title} has no parameter {key!r}; {choices}")


def _value(text: str) -> Any:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
