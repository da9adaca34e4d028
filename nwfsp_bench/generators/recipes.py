"""The table of generators: which parameters each takes, how it names an instance, and how it builds one."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from nwfsp_bench.errors import DataError, located, lookup, shown
from nwfsp_bench.formats.documents.common import field
from nwfsp_bench.generators.atsp import MatrixSource, matrix_name
from nwfsp_bench.generators.catalogue import recognise
from nwfsp_bench.generators.embedded import embedded, embedded_solution
from nwfsp_bench.generators.families import families
from nwfsp_bench.generators.literature import sdst, taillard, vrf
from nwfsp_bench.generators.ordered import TYPES, ordered
from nwfsp_bench.generators.uniform import RANGES, uniform
from nwfsp_bench.problem.checker import permutation
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.solution import Solution

GENERATOR_VERSION = 1
_EMBEDDED_PROOF_SECONDS = 60
Parameters = dict[str, Any]


@dataclass(frozen=True)
class Recipe:
    """All that it takes to make one instance again."""

    name: str
    generator: str
    parameters: Parameters
    seed: int


class Built(NamedTuple):
    """`parameters` are the recipe's, with what was decided on the way and without the user's folders."""

    instance: Instance
    solution: Solution | None
    parameters: Parameters


class Generator(NamedTuple):
    required: Mapping[str, type]
    optional: Mapping[str, type]
    name: Callable[[Parameters, int], str]
    build: Callable[[Recipe, MatrixSource], Built]


def check_parameters(generator: str, parameters: Parameters) -> Generator:
    found = lookup(GENERATORS, generator, "generator")
    kinds = {**found.required, **found.optional}
    if unknown := set(parameters) - set(kinds):
        raise DataError(f"{generator} has no parameter {shown(min(unknown))}; it takes {', '.join(kinds)}")
    for key, kind in kinds.items():
        value = field(parameters, key, kind, required=key in found.required)
        if isinstance(value, float) and not math.isfinite(value):
            raise DataError(f'"{key}" is {value}; expected a finite number')
    return found


def build(recipe: Recipe, matrices: MatrixSource) -> Built:
    with located(recipe.name):
        return check_parameters(recipe.generator, recipe.parameters).build(recipe, matrices)


def parse_range(text: str) -> tuple[int, int]:
    """`1-99`, `1..99` or a single value."""
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?:-|\.\.|:|,)\s*([0-9]{1,18})\s*)?", text)
    if match is None or int(match[1]) > int(match[2] or match[1]):
        raise DataError(f"{shown(text)} is not a range; write it as LOW-HIGH, such as 1-99")
    return int(match[1]), int(match[2] or match[1])


def _suffix(parameters: Parameters, **letters: str) -> str:
    return "".join(f"-{letter}{parameters[key]}" for key, letter in letters.items() if key in parameters)


def _copy(index: int) -> str:
    return f"-{index}" if index > 1 else ""


def _uniform_name(parameters: Parameters, index: int) -> str:
    parts = _suffix(parameters, jobs="n", machines="m", rmax="r", release_fraction="f", ranges="")
    return f"uniform{parts}{_suffix(parameters, processing='p', setups='s')}-{index}"


def _uniform(recipe: Recipe, _: MatrixSource) -> Built:
    given = recipe.parameters
    if "rmax" in given and "release_fraction" in given:
        raise DataError("give rmax or release_fraction, not both")
    processing, setups = lookup(RANGES, given.get("ranges", "thesis"), "ranges")
    instance = uniform(
        recipe.name,
        recipe.seed,
        given["jobs"],
        given["machines"],
        parse_range(given["processing"]) if "processing" in given else processing,
        parse_range(given["setups"]) if "setups" in given else setups,
        given.get("rmax", 0),
        given.get("release_fraction"),
    )
    return Built(instance, None, given)


def _families_name(parameters: Parameters, index: int) -> str:
    parts = _suffix(parameters, jobs="n", machines="m", families="g", batch="b", waves="w", release_fraction="f")
    return f"families{parts}-{index}"


def _ordered_name(parameters: Parameters, index: int) -> str:
    return (
        matrix_name(parameters["atsp"]) + _suffix(parameters, machines="m", type="t", pp="pp", ps="ps") + _copy(index)
    )


def _ordered(recipe: Recipe, matrices: MatrixSource) -> Built:
    given = recipe.parameters
    if given.get("type") not in TYPES and ("type" in given or not {"pp", "ps"} <= set(given)):
        raise DataError("give a type from 1 to 4, or both pp and ps")
    pp, ps = TYPES[given.get("type", 1)]
    matrix = matrices.matrix(given["atsp"], given["machines"])
    stored = _stored(given, matrices)
    if "tour" in given:
        tour = permutation(given["tour"], len(matrix), first=1, noun="city")
    else:
        tour = matrices.tour(given["atsp"]).cities
        if recognise(matrix) is None:  # another release of the solver might choose another optimal tour
            stored["tour"] = [city + 1 for city in tour]
    shop = ordered(recipe.name, recipe.seed, matrix, tour, given["machines"], given.get("pp", pp), given.get("ps", ps))
    return Built(*shop, stored)


def _embedded_name(parameters: Parameters, index: int) -> str:
    return (
        f"embedded-{matrix_name(parameters['atsp'])}{_suffix(parameters, machines='m', processing='p')}{_copy(index)}"
    )


def _embedded(recipe: Recipe, matrices: MatrixSource) -> Built:
    given = recipe.parameters
    matrix = matrices.matrix(given["atsp"], given["machines"])
    instance = embedded(
        recipe.name, recipe.seed, matrix, given["machines"], parse_range(given.get("processing", "1-99"))
    )
    tour = matrices.tour(given["atsp"], _EMBEDDED_PROOF_SECONDS)
    return Built(instance, embedded_solution(instance, matrix, tour), _stored(given, matrices))


def _stored(given: Parameters, matrices: MatrixSource) -> Parameters:
    """A known matrix goes by its name, and any other file by its name without the folder."""
    known = recognise(matrices.matrix(given["atsp"], given["machines"]))
    return given | {"atsp": known.name if known else Path(given["atsp"]).name}


def _from_literature(function: Callable[..., Instance], **more: type) -> Generator:
    """Its instances depend on their own `time_seed`, not on the master seed."""
    return Generator(
        {"jobs": int, "machines": int, "time_seed": int, **more},
        {},
        lambda given, _: function.__name__ + _suffix(given, jobs="n", machines="m", max_setup="s", time_seed=""),
        lambda recipe, _: Built(function(recipe.name, **recipe.parameters), None, recipe.parameters),
    )


GENERATORS = {
    "uniform": Generator(
        {"jobs": int, "machines": int},
        {"rmax": int, "release_fraction": float, "ranges": str, "processing": str, "setups": str},
        _uniform_name,
        _uniform,
    ),
    "ordered": Generator(
        {"atsp": str, "machines": int}, {"type": int, "pp": float, "ps": float, "tour": list}, _ordered_name, _ordered
    ),
    "embedded": Generator({"atsp": str, "machines": int}, {"processing": str}, _embedded_name, _embedded),
    "families": Generator(
        {"jobs": int, "machines": int},
        {"families": int, "batch": int, "waves": int, "release_fraction": float},
        _families_name,
        lambda recipe, _: Built(families(recipe.name, recipe.seed, **recipe.parameters), None, recipe.parameters),
    ),
    "taillard": _from_literature(taillard),
    "vrf": _from_literature(vrf),
    "sdst": _from_literature(sdst, max_setup=int),
}
