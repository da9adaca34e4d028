"""Reading, writing and generating instances."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from nwfsp_bench.api.arguments import InstanceLike, as_instance, optional_path, several
from nwfsp_bench.errors import UsageError, whole_number
from nwfsp_bench.formats.options import ReadOptions, column_roles
from nwfsp_bench.formats.writing import write_instance
from nwfsp_bench.plugins.generator import names_a_file
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.objectives import chosen_objective
from nwfsp_bench.suites.features import features_of
from nwfsp_bench.suites.generating import Request, generated
from nwfsp_bench.suites.selection import Where
from nwfsp_bench.suites.sets import new_set_folder, write_set
from nwfsp_bench.suites.sources import list_source, load_one
from nwfsp_bench.suites.suite import Suite


def read(
    source: str | Path,
    *,
    input_format: str | None = None,
    scale: int = 1,
    setups: str | Path | None = None,
    jobs: int | None = None,
    machines: int | None = None,
    rows: str | None = None,
    columns: str | Mapping[str, Any] | None = None,
) -> Instance:
    """One instance from a file in any supported format, or `SOURCE#NAME` from a file, set or suite of several.

    A ReadingWarning says how a file's layout was inferred. The last four arguments say what the file leaves open.
    """
    options = ReadOptions(input_format, scale, optional_path(setups), jobs, machines, rows, column_roles(columns))
    return load_one(source, options).instance


def read_all(
    source: str | Path,
    *,
    input_format: str | None = None,
    scale: int = 1,
    where: str | Iterable[str] = (),
    jobs: int | None = None,
    machines: int | None = None,
    rows: str | None = None,
    columns: str | Mapping[str, Any] | None = None,
) -> list[Instance]:
    """Every instance of a file, folder, set or suite that meets the conditions in `where`."""
    options = ReadOptions(input_format, scale, None, jobs, machines, rows, column_roles(columns))
    return [entry.instance for entry in Where(several(where)).entries(list_source(source, options, None))]


def write(instance: InstanceLike, path: str | Path, format: str | None = None, *, force: bool = False) -> None:
    """As `json`, `plain`, `csv` or `atsp`; by default the file's ending decides."""
    write_instance(as_instance(instance), Path(path), format, force=force)


def generate(
    suite: str | Path | Callable[..., Any],
    output: str | Path | None = None,
    *,
    seed: int = 0,
    tsplib: str | Path | None = None,
    objective: str | None = None,
    fresh: bool = False,
    where: str | Iterable[str] = (),
    force: bool = False,
    **parameters: Any,
) -> list[Instance]:
    """The instances of a suite, or of a generator with these `parameters`.

    A suite is a name or a TOML file. A generator is a name, `"gen.py:make"` or such a function itself; a list among
    its parameters is an axis of a grid, and `count` draws several instances per cell. `fresh` gives new instances
    like the suite's. With `output` they are also written as a set, with the known solutions for the `objective`.
    """
    request = Request(
        suite,
        _plain_parameters(suite, parameters),
        whole_number(seed, "seed"),
        fresh,
        several(where),
        optional_path(tsplib),
        chosen_objective(objective),
    )
    about, drawn = generated(request)
    entries = list(drawn)
    if output is not None:
        with new_set_folder(Path(output), force=force) as folder:
            write_set(folder, entries, about)
    return [entry.instance for entry in entries]


def generate_one(
    generator: str | Callable[..., Any], *, seed: int = 0, tsplib: str | Path | None = None, **parameters: Any
) -> Instance:
    """The instance that `generate GENERATOR` writes for these options. `index=2` gives its second, and so on."""
    suite = Suite("generated", [_plain_parameters(generator, parameters) | {"generator": generator}])
    listings = suite.listings(whole_number(seed, "seed"), optional_path(tsplib))
    if len(listings) != 1:
        raise UsageError(f"these parameters describe {len(listings)} instances; give one value for each")
    return listings[0].load().instance


def features(instance: InstanceLike) -> dict[str, float]:
    """What `list --features` shows: the shop's size, share of setups, correlations and so on, by name."""
    shop = as_instance(instance)
    return {"jobs": shop.jobs, "machines": shop.machines} | features_of(shop)


def _plain_parameters(generator: object, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """As a suite's TOML file would have them. A built-in generator also takes a range as a pair of numbers."""
    plain = {key: _plain(value) for key, value in parameters.items()}
    if callable(generator) or names_a_file(str(generator)):
        return plain
    return {
        key: _ranges(value) if key in ("processing", "setups") else value
        for key, value in plain.items()
        if value is not None
    }


def _plain(value: Any) -> Any:
    if isinstance(value, list | range):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else str(value) if isinstance(value, Path) else value


def _ranges(value: Any) -> str | list[str]:
    """One range as text, from its ends or its text. Several texts are an axis of a grid."""
    ends = list(map(str, several(value)))
    return ends if len(ends) > 1 and not all(map(str.isdigit, ends)) else "-".join(ends)
