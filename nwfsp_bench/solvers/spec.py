"""Solvers as users name them: built-in, a function, an entry point or a command. Nothing of theirs runs here."""

import ast
import hashlib
import importlib.machinery
import importlib.metadata
import importlib.util
import pickle
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import UsageError, lookup, shown
from nwfsp_bench.solvers.functions import describe_function, pack
from nwfsp_bench.solvers.registry import BUILTINS, check_options
from nwfsp_bench.version import VERSION

ENTRY_POINTS = "nwfsp_bench.solvers"


@dataclass(frozen=True)
class Solver:
    """All that another process needs to run a solver. `identity` changes whenever its code or options do."""

    name: str
    kind: str  # builtin, file, module, function or command
    target: str
    identity: str
    payload: bytes = field(default=b"", repr=False)  # a file's source or a packed function
    search_path: tuple[str, ...] = field(default=(), repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def builtin(self) -> bool:
        return self.kind == "builtin"

    @property
    def custom_operators(self) -> bool:
        return any(map(callable, self.options.values()))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"options": pack(self.options)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, options=pickle.loads(state["options"]))


SolverLike = str | Solver | Callable[..., Any]


def solver(spec: SolverLike, *, name: str | None = None, **options: Any) -> Solver:
    """A solver from `[NAME=]SPEC` or a function. `options` are a built-in solver's, and may include operators."""
    if isinstance(spec, str) and (named := re.fullmatch(r"(.[^=:]*)=(.+)", spec)) and ":" not in named[1]:
        name, spec = name or named[1], named[2]
    if isinstance(spec, str) and spec.partition(":")[0] in BUILTINS:
        found = _builtin(spec, options)
    elif options:
        raise UsageError("only built-in solvers take options")
    elif isinstance(spec, Solver):
        found = spec
    elif isinstance(spec, str):
        found = _named_function(spec)
    elif callable(spec):
        title = getattr(spec, "__name__", type(spec).__name__)
        found = Solver(title, "function", title, _digest(describe_function(spec)), pack(spec), tuple(sys.path))
    else:
        raise UsageError(f"{shown(spec)} is neither a solver's name nor a function")
    return replace(found, name=name) if name else found


def command_solver(text: str) -> Solver:
    """`NAME=PROGRAM ARGUMENTS`, split as a shell would but never run by one."""
    named = re.fullmatch(r"(?s)(.[^=]*)=(.+)", text)
    try:
        words = shlex.split(named[2]) if named else []
    except ValueError as error:
        raise UsageError(f"the command {shown(text)} cannot be split: {error}") from None
    if not named or not words:
        raise UsageError(f"the command {shown(text)} must read NAME=./solver {{instance}} {{seed}} {{time_limit}}")
    program = shutil.which(words[0])
    if program is None:
        raise UsageError(f"{words[0]}: no such executable")
    contents = [Path(word).read_bytes() for word in (program, *words[1:]) if _is_file(word)]
    return Solver(named[1], "command", shlex.join(words), _digest(words, *contents))


def entry_points() -> dict[str, str]:
    return {point.name: f"{point.module}:{point.attr}" for point in importlib.metadata.entry_points(group=ENTRY_POINTS)}


def _builtin(text: str, extra: dict[str, Any]) -> Solver:
    target, _, listed = text.partition(":")
    pairs = [item.partition("=") for item in listed.split(",") if item]
    options = check_options(target, {key.strip(): value.strip() for key, _, value in pairs} | extra)
    titles = ",".join(f"{key}={getattr(value, '__name__', value)}" for key, value in options.items())
    described = sorted((key, describe_function(value)) for key, value in options.items())
    name = f"{target}:{titles}" if titles else target
    return Solver(name, "builtin", target, _digest(VERSION, target, described), b"", tuple(sys.path), options)


def _named_function(text: str) -> Solver:
    target = text if ":" in text else lookup(dict.fromkeys(BUILTINS, "") | entry_points(), text, "solver")
    location, function = target.rsplit(":", 1)
    if location.endswith(".py"):
        path = Path(location).resolve()
        if not path.is_file():
            raise UsageError(f"{location}: no such file")
        source = path.read_bytes()
        _check_defines(source, location, function)
        return Solver(text, "file", f"{path}:{function}", _digest(source, function), source, (str(path.parent),))
    search_path = (str(Path.cwd()), *sys.path)
    spec, folders = None, list(search_path)
    for part in location.split("."):  # found by hand, since importing a package would run its code
        spec = importlib.machinery.PathFinder.find_spec(part, folders)
        if spec is None and "." not in location.partition(part)[0] and part.isidentifier():
            spec = importlib.util.find_spec(part)  # editable installs have finders of their own
        if spec is None:
            raise UsageError(f"unknown solver {text!r}: no module {location}; built in are {', '.join(BUILTINS)}")
        folders = list(spec.submodule_search_locations or ())
    source = Path(spec.origin).read_bytes() if spec and spec.origin and _is_file(spec.origin) else b""
    return Solver(text, "module", target, _digest(source, target), search_path=search_path)


def _check_defines(source: bytes, location: str, function: str) -> None:
    """Catch a syntax error or a misspelt name before a whole experiment fails on it."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise UsageError(f"{location}: not valid Python: {error}") from None
    names = {getattr(node, key, None) for node in ast.walk(tree) for key in ("name", "id", "asname")}
    if function.partition(".")[0] not in names and "*" not in names:
        raise UsageError(f"{location}: defines no {function!r}")


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:  # a word too long for a file name
        return False


def _digest(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest())
    return digest.hexdigest()
