"""A shop from named arrays, as model files and other programs' JSON have them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.layouts.header import FACTORIES
from nwfsp_bench.formats.numbers import parse_time
from nwfsp_bench.formats.options import ROWS, Reading, ReadOptions
from nwfsp_bench.formats.words import counted, meaning, series, title_key
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.limits import check_size
from nwfsp_bench.problem.times import Ints

_SETUPS = re.compile(r"s|sijk?|ssd|sdst|(setup|changeover)(time|duration)?s?")
_SHORT = {"d": "skipped", "w": "skipped"}  # only for a list; a matrix d holds durations


class Array(NamedTuple):
    """`values` are nested lists of words. Where a file labels an axis, `axes` has its labels or its set's name."""

    values: Any
    axes: tuple[list[str] | str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        level, shape = [self.values], []
        while level and any(isinstance(item, list) for item in level):
            if not all(isinstance(item, list) and len(item) == len(level[0]) > 0 for item in level):
                raise DataError("its rows are empty or differ in length")
            shape.append(len(level[0]))
            level = [item for row in level for item in row]
        return tuple(shape)


def shop_of(arrays: Mapping[str, Array], name: str, options: ReadOptions) -> Reading:
    shapes, roles = {}, {}
    given = {key.casefold(): role for key, role in options.columns.items()}
    if unknown := set(given) - set(map(str.casefold, arrays)):
        raise DataError(f"there is no array {shown(min(unknown))}")
    for key, array in arrays.items():
        with located(shown(key)):
            shapes[key] = () if given.get(key.casefold()) == "ignore" else array.shape
        roles[key] = given.get(key.casefold()) or _role(key, len(shapes[key]))
    sizes = {
        kind: arrays[key]
        for key in arrays
        for kind in ROWS
        if roles[key] == kind and not (options.shaped and len(key) == 1 and not shapes[key])
    }
    found = {role: [key for key in arrays if roles[key] == role] for role in ("machine", "release", "setups", None)}
    if not found["machine"] and len(found[None]) == 1 and len(shapes[found[None][0]]) == 2:
        found["machine"] = [found[None].pop()]
    if found[None]:
        key = found[None][0]
        raise DataError(f"the array {shown(key)} is unknown; pass --columns ignore=NAME, release=NAME or machines=NAME")
    if len(found["machine"]) != 1 or len(found["release"]) > 1 or len(found["setups"]) > 1:
        raise DataError("expected one array of processing times, and at most one each of release dates and setups")
    (key,), release, setups = found["machine"], *(next(iter(found[role]), None) for role in ("release", "setups"))
    counts = {kind: _count(sizes[kind], kind) if kind in sizes else getattr(options, kind) for kind in ROWS}
    counts["jobs"] = counts["jobs"] or (release and shapes[release] and shapes[release][0]) or None
    matrix = _times(arrays[key], key, options.scale)
    rows, times = _oriented(matrix, _first_axis(arrays[key], sizes) or options.rows, counts, key)
    check_size(*times.shape, setups=setups is not None)
    if not options.admit(*times.shape) or options.rows not in (None, rows):
        raise DataError(f"{shown(key)} has {len(times)} jobs and a row per {rows[:-1]}, which the options contradict")
    times = times[:, _route(arrays[key], rows, sizes.get("machines"), times.shape[1])]
    labels = arrays[key].axes[rows != "jobs"] if len(arrays[key].axes) == 2 else None
    names = labels if isinstance(labels, list) else None
    dates = _times(_in_order(arrays[release], names, release), release, options.scale) if release else None
    between = _setups(arrays[setups], setups, times.shape, options.scale) if setups else None
    how = f"a row per {rows[:-1]}" + f" in {shown(key)}" * bool(key)
    how += f", release dates in {shown(release)}" * bool(release) + f", setups in {shown(setups)}" * bool(setups)
    skipped = [
        FACTORIES if "factor" in key.lower() else shown(key) for key in arrays if roles[key] in ("ignore", "job")
    ]
    shop = Instance(times, between, dates, name=name, job_names=names)
    return Reading(shop, how + f"; skipping {', '.join(skipped)}" * bool(skipped))


def _role(name: str, dimensions: int) -> str | None:
    key = title_key(name)
    if dimensions < 2 and (kind := counted(name) or {"j": "jobs"}.get(key)):
        return kind
    if dimensions > 1 and _SETUPS.fullmatch(key):
        return "setups"
    known = meaning(name) or (_SHORT.get(key) if dimensions == 1 else None)
    if dimensions == 0 or known == "skipped" or (known == "job" and dimensions == 1):
        return "ignore"
    return {"time": "machine", "release": "release"}.get(known or "")


def _count(array: Array, kind: str) -> int:
    if isinstance(array.values, list):
        return len(array.values)
    if not re.fullmatch("[0-9]{1,9}", array.values):
        raise DataError(f"the number of {kind} is {shown(array.values)}")
    return int(array.values)


def _first_axis(array: Array, sizes: Mapping[str, Array]) -> str | None:
    """What a row is, if the labels or the index sets of either axis tell."""
    for axis, kinds in zip(array.axes, (ROWS, ROWS[::-1]), strict=False):
        members = [kind for kind in sizes if sizes[kind].values == axis]
        kind = counted(axis) if isinstance(axis, str) else members[0] if len(members) == 1 else series(axis)
        if kind:
            return kinds[ROWS.index(kind)]
    return None


def _oriented(matrix: Ints, rows: str | None, counts: Mapping[str, int | None], key: str) -> tuple[str, Ints]:
    """What a row is, and the matrix with a row per job."""
    jobs, machines = counts["jobs"], counts["machines"]
    fits = {}
    for kind in [rows] if rows else ROWS:
        flat = matrix.ndim == 1 and jobs and machines and jobs * machines == matrix.size
        shaped = matrix.reshape(counts[kind] or 0, -1) if flat else matrix
        times = shaped if kind == "jobs" else shaped.T
        if times.ndim == 2 and jobs in (None, times.shape[0]) and machines in (None, times.shape[1]):
            fits[kind] = times
    what, size = shown(key) if key else "the list", " x ".join(map(str, matrix.shape))
    if not fits:
        raise DataError(
            f"{what} has {size} numbers, which do not fit {jobs or 'any'} jobs on {machines or 'any'} machines"
        )
    if len(fits) > 1 and not np.array_equal(fits["jobs"], fits["machines"]):
        raise DataError(f"{what} has {size} numbers and can be read either way; pass --rows jobs or --rows machines")
    return next(iter(fits.items()))


def _route(array: Array, rows: str, declared: Array | None, machines: int) -> list[int]:
    """The order of labelled machines: that of their set, or else of their numbers."""
    labels = array.axes[rows == "jobs"] if len(array.axes) == 2 else None
    if not isinstance(labels, list):
        return list(range(machines))
    if declared and isinstance(declared.values, list) and sorted(map(str, declared.values)) == sorted(labels):
        return list(map(labels.index, declared.values))
    numbers = [re.fullmatch(r"\D*([0-9]{1,9})", label) for label in labels]
    return np.argsort([int(number[1]) if number and all(numbers) else 0 for number in numbers], kind="stable").tolist()


def _in_order(array: Array, names: list[str] | None, key: str) -> Array:
    """A list by label, in the order of the jobs."""
    if not (names and array.axes and isinstance(array.axes[0], list)):
        return array
    if sorted(array.axes[0]) != sorted(names):
        raise DataError(f"{shown(key)} does not give each job one value")
    values = dict(zip(array.axes[0], array.values, strict=True))
    return Array([values[name] for name in names])


def _setups(array: Array, key: str, size: tuple[int, ...], scale: int) -> Ints:
    (jobs, machines), values = size, _times(array, key, scale)
    if array.axes and isinstance(array.axes[0], list):
        raise DataError(f"{shown(key)}: setups by label are not read; give them as a table with from, to and time")
    if values.shape == (jobs, jobs, machines):
        if jobs == machines > 1:
            raise DataError(f"{shown(key)}: with as many jobs as machines, the order of its indexes is unknown")
        return values.transpose(2, 0, 1)
    if values.shape not in ((jobs, jobs), (machines, jobs, jobs)):
        raise DataError(f"{shown(key)} has the shape {values.shape}; expected {(machines, jobs, jobs)}")
    return np.broadcast_to(values, (machines, jobs, jobs))


def _times(array: Array, key: str, scale: int) -> Ints:
    words = np.array(array.values, object)
    with located(shown(key) if key else "the list"):
        known = {word: parse_time(word, scale, ambiguous=False) for word in dict.fromkeys(words.flat)}
    return np.array([known[word] for word in words.flat], np.int64).reshape(words.shape)
