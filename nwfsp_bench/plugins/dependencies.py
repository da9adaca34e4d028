"""The code that a user's solver loads from its own folder, found by reading and without running any of it."""

import ast
import contextlib
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_CODE = (
    ".py", ".so", ".dylib", ".class", ".jar", ".dll", ".jl", ".R", ".r", ".js", ".mjs", ".m", ".rb", ".pl", ".lua",
    ".sh", ".mzn",
)  # fmt: skip
_WORD = re.compile(rb"[\w./$-]{1,200}")
_LARGEST_SCANNED = 2**22  # bytes; a larger file is watched, but not searched for further names
_MAX_FILES = 2000


class Part(NamedTuple):
    """A piece of a solver's code. `name` does not depend on where the folder lies; `path` is None for a class."""

    name: str
    digest: str
    path: Path | None = None


def file_part(name: str, path: Path) -> Part:
    with path.open("rb") as file:
        return Part(name, hashlib.file_digest(file, "sha256").hexdigest(), path)


def code_files(
    starts: Iterable[Path], folders: Sequence[Path], names: Iterable[str] = (), within: Path | None = None
) -> tuple[Part, ...]:
    """The files in `folders` that `starts` or `names` mention, directly or through one another and `within` a folder.

    Python mentions a file by an import or a string. In any other file every word counts, which finds Java's classes,
    a shell script's programs and the includes of most languages.
    """
    seen = {path.resolve() for path in starts}
    pending: list[tuple[Path | None, set[str]]] = [(None, set(names))]
    pending += [(path, _mentions(path)) for path in sorted(seen)]
    parts: list[Part] = []
    while pending and len(parts) < _MAX_FILES:
        origin, mentioned = pending.pop()
        for folder in dict.fromkeys([*folders, *([origin.parent] if origin else [])]):
            for path in _named(folder, mentioned):
                if path not in seen and (within is None or path.is_relative_to(within)):
                    seen.add(path)
                    home = next((home for home in folders if path.is_relative_to(home)), folder)
                    with contextlib.suppress(OSError):
                        parts.append(file_part(os.path.relpath(path, home), path))
                        pending.append((path, _mentions(path)))
    return tuple(sorted(parts))


def command_files(program: Path, words: Sequence[str]) -> tuple[Part, ...]:
    """The code behind a command: its scripts and programs, and what they or its words mention."""
    scripts = [Path(word) for word in words[1:] if is_file(word) and Path(word).suffix in _CODE]
    scripts += [program] * ("/" in words[0] and not _is_binary(program))
    places = [place for word in (*words[1:], os.environ.get("CLASSPATH", "")) for place in word.split(os.pathsep)]
    listed = [Path(place.removesuffix("*")) for place in places if place and os.path.isdir(place.removesuffix("*"))]
    folders = [folder.resolve() for folder in (*(script.parent for script in scripts), Path(), *listed)]
    jars = [jar.name for place in places if place.endswith("*") for jar in Path(place[:-1]).glob("*.jar")]
    own = [file_part(words[0], program.resolve())] * ("/" in words[0])  # so that a build during the runs is noticed
    return (*own, *code_files([], folders, [*places, *jars]), *code_files(scripts, folders))


def is_file(word: str | Path) -> bool:
    """Unlike `Path.is_file`, never an error for a word that is too long for a file name."""
    return os.path.isfile(word)


def _mentions(path: Path) -> set[str]:
    if path.stat().st_size > _LARGEST_SCANNED or (path.suffix != ".class" and _is_binary(path)):
        return set()
    data = path.read_bytes()
    if path.suffix == ".py":
        with contextlib.suppress(SyntaxError, ValueError, RecursionError):
            return _python_mentions(data)
    return {name for word in _WORD.findall(data) for name in _without_prefix(word.decode())}


def _python_mentions(source: bytes) -> set[str]:
    """Its imports, also below any folder that it names, and the strings that are paths or might be imported."""
    imports, strings = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            package = "../" * (node.level - 1) + (f"{node.module}.".replace(".", "/") if node.module else "")
            imports |= {package + alias.name for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            strings |= (
                set(_without_prefix(node.value)) if _WORD.fullmatch(node.value.encode("ascii", "replace")) else set()
            )
    if b"sys.path" in source:
        imports |= {f"{folder}/{name}" for folder in strings for name in imports}
    dynamic = re.search(rb"import_module|__import__|subprocess|load_library", source)
    return imports | {text for text in strings if dynamic or re.search("[./]", text)}


def _without_prefix(word: str) -> list[str]:
    """A path may follow a variable that holds the solver's folder, as in `$HERE/solver.py`."""
    return [word, word.partition("/")[2]] if word.startswith(("/", "$")) and "/" in word else [word]


def _named(folder: Path, mentioned: set[str]) -> Iterator[Path]:
    """The code files that these words can stand for: as a path, or as a dotted name with the packages on its way."""
    try:
        present = {name.partition(".")[0] for name in os.listdir(folder)} | {""}
    except OSError:
        return
    for word in sorted(mentioned):
        if re.split("[./]", word, maxsplit=1)[0] not in present or word.startswith("/"):
            continue
        steps = re.split(r"/|(?<=\w)\.", word)
        stems = ["/".join(steps[:end]) for end in range(1, len(steps) + 1)]
        for name in (word, *(stem + ending for stem in stems for ending in (*_CODE, "/__init__.py"))):
            path = folder / name
            if is_file(path) and (path.suffix in _CODE or (not path.suffix and os.access(path, os.X_OK))):
                yield path.resolve()
        yield from sorted(folder.glob(f"{word}.*.so")) if word.isidentifier() else ()  # a compiled Python module


def _is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return b"\0" in file.read(1024)
