"""A SOURCE is a suite's name or TOML file, a set's folder or zip, or an instance file; `#NAME` or `#3` picks one."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import DataError, UsageError, located
from nwfsp_bench.formats.reading import ReadOptions, read_instances, select, split_selector
from nwfsp_bench.formats.text import stem
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.suites.entry import Entry
from nwfsp_bench.suites.records import with_record
from nwfsp_bench.suites.set_files import MANIFEST, SetFiles
from nwfsp_bench.suites.sets import read_entries, read_manifest
from nwfsp_bench.suites.suite import SUITES, load_suite

_ABOUT = ("generator_version", "name", "description", "seed", "command", "improvements")
Source = str | Path | Instance | Entry


def load_sources(
    sources: Iterable[Source], options: ReadOptions | None = None, tsplib: Path | None = None, *, copies: bool = False
) -> list[Entry]:
    """Instances with distinct names. One whose name and numbers come again is dropped, unless `copies` is set."""
    entries: dict[str, Entry] = {}
    for source in sources:
        for entry in load_source(source, options or ReadOptions(), tsplib):
            name = entry.name
            while name in entries and (copies or entries[name].instance != entry.instance):
                name += f"-{entry.instance.fingerprint[:8]}"
            entries.setdefault(
                name, entry if name == entry.name else replace(entry, instance=entry.instance.renamed(name))
            )
    return list(entries.values())


def load_one(source: Source, options: ReadOptions | None = None, tsplib: Path | None = None) -> Entry:
    return only_entry(source, load_source(source, options or ReadOptions(), tsplib))


def only_entry(source: Source, entries: list[Entry]) -> Entry:
    if len(entries) > 1:
        raise DataError(
            f"{source}: holds {len(entries)} instances; pick one as {source}#{entries[0].name} or {source}#1"
        )
    return entries[0]


def load_source(source: Source, options: ReadOptions, tsplib: Path | None) -> list[Entry]:
    if isinstance(source, Entry):
        return [source]
    if isinstance(source, Instance):
        return [with_record(Entry(source))]
    path, selector = split_selector(source)

    def chosen(names: list[str]) -> slice:
        with located(path):
            return slice(None) if selector is None else slice(index := select(names, selector), index + 1)

    if _is_suite(path):
        suite = load_suite(path)
        recipes = suite.recipes()
        return list(suite.entries(tsplib=tsplib, only=recipes[chosen([recipe.name for recipe in recipes])]))
    if _is_set(path):
        files = SetFiles(path)
        rows = read_manifest(files)["instances"]
        return [with_record(entry) for entry in read_entries(files, rows[chosen([row["name"] for row in rows])])]
    if path.is_dir():
        raise DataError(f"{path}: not a set, since it has no {MANIFEST}; name the instance files themselves")
    if not path.exists() and not path.suffix and len(path.parts) <= 1:
        raise UsageError(f"unknown suite or file {str(path)!r}; the suites are {', '.join(SUITES)}")
    instances = read_instances(path, options)
    return [with_record(Entry(instance)) for instance in instances[chosen([instance.name for instance in instances])]]


def about_source(source: str) -> dict[str, Any]:
    """What a source says about itself as a whole, for the manifest of a set made from it."""
    path, selector = split_selector(source)
    if selector is None and _is_suite(path):
        return load_suite(path).about(0)
    if selector is None and _is_set(path):
        manifest = read_manifest(SetFiles(path))
        return {key: manifest[key] for key in _ABOUT if manifest.get(key) is not None}
    return {"name": stem(path)}


def _is_set(path: Path) -> bool:
    return (path / MANIFEST).is_file() or path.suffix.lower() == ".zip"


def _is_suite(path: Path) -> bool:
    """A set or file that has a suite's name wins over the suite; any other folder of that name does not."""
    return path.suffix.lower() == ".toml" or (str(path) in SUITES and not _is_set(path) and not path.is_file())
