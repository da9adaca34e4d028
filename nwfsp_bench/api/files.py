"""Reading, writing and generating instances."""

from pathlib import Path

from nwfsp_bench.formats.reading import ReadOptions
from nwfsp_bench.formats.writing import write_instance
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.suites.sets import new_set_folder, write_set
from nwfsp_bench.suites.sources import load_one, load_source
from nwfsp_bench.suites.suite import load_suite


def read(
    source: str | Path, *, input_format: str | None = None, scale: int = 1, setups: str | Path | None = None
) -> Instance:
    """One instance from a file in any supported format, or `SOURCE#NAME` from a file, set or suite of several."""
    return load_one(source, ReadOptions(input_format, scale, optional_path(setups))).instance


def read_all(source: str | Path, *, input_format: str | None = None, scale: int = 1) -> list[Instance]:
    """Every instance of a file, set or suite."""
    return [entry.instance for entry in load_source(source, ReadOptions(input_format, scale), None)]


def write(instance: Instance, path: str | Path, format: str | None = None, *, force: bool = False) -> None:
    """As `json`, `plain`, `csv` or `atsp`; by default the file's ending decides."""
    write_instance(instance, Path(path), format, force=force)


def generate(
    suite: str | Path, output: str | Path | None = None, *, seed: int = 0, tsplib: str | Path | None = None
) -> list[Instance]:
    """The instances of a suite, given by name or as a TOML file. With `output`, also write them as a set."""
    loaded = load_suite(suite)
    entries = list(loaded.entries(seed, optional_path(tsplib)))
    if output is not None:
        with new_set_folder(Path(output)) as folder:
            write_set(folder, entries, loaded.about(seed))
    return [entry.instance for entry in entries]


def optional_path(path: str | Path | None) -> Path | None:
    return None if path is None else Path(path)
