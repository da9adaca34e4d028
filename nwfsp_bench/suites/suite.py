"""Suites: TOML files that expand to recipes."""

import itertools
import logging
import math
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import DataError, UsageError, located, lookup, shown
from nwfsp_bench.formats.documents.common import field
from nwfsp_bench.formats.text import read_text, stem
from nwfsp_bench.generators.atsp import MatrixSource
from nwfsp_bench.generators.recipes import Recipe, build, check_parameters
from nwfsp_bench.problem.objective import Objective
from nwfsp_bench.problem.objectives import DEFAULT, objective_option
from nwfsp_bench.problem.seeds import derive_seed
from nwfsp_bench.suites.entry import REFERENCES, Entry, Listing, Summary
from nwfsp_bench.suites.records import record_of, suite_records, with_record

_LOG = logging.getLogger(__name__)
MAX_INSTANCES = 100_000
SUITES = {path.stem: path for path in sorted((Path(__file__).parent / "definitions").glob("*.toml"))}


@dataclass(frozen=True)
class Suite:
    """Each group is a generator and its parameters; a list of values is an axis of a grid. Files are under `base`."""

    name: str
    groups: list[dict[str, Any]]
    description: str = ""
    reference: str = "best"
    base: Path = Path()

    @property
    def shipped(self) -> bool:
        return self.name in SUITES and self.base == SUITES[self.name].parent

    def recipes(self, seed: int = 0) -> list[Recipe]:
        """An instance's seed depends on the master seed and its own name alone."""
        recipes: dict[str, Recipe] = {}
        for group in self.groups:
            for name, generator, parameters in _expand(group, MAX_INSTANCES - len(recipes)):
                if name.casefold() in recipes:
                    raise DataError(f"two instances are named {name}; give their groups different names or indexes")
                recipes[name.casefold()] = Recipe(name, generator, parameters, derive_seed(seed, name))
        return list(recipes.values())

    def about(self, seed: int, objective: Objective = DEFAULT) -> dict[str, Any]:
        """The head of a set's manifest. Any set can be made again from its rows; a shipped suite has a shorter way."""
        about = {"name": self.name, "description": self.description, "reference": self.reference, "seed": seed}
        command = " ".join(["nwfsp-bench generate", self.name, *objective_option(objective), f"--seed {seed} -o DIR"])
        return about | ({"command": command} if self.shipped else {})

    def listings(self, seed: int = 0, tsplib: Path | None = None, objective: Objective = DEFAULT) -> list[Listing]:
        matrices = MatrixSource(tsplib, self.base)
        recipes = self.recipes(seed)
        if seed != 0:
            self._warn_of_fixed_instances(recipes)

        def draw(recipe: Recipe) -> Entry:
            instance, solution, parameters = build(recipe, matrices)
            entry = Entry(instance, solution, recipe.generator, parameters, recipe.seed, self.reference)
            return with_record(entry, objective)

        def recorded(recipe: Recipe) -> Summary | None:
            document = suite_records(self.name, objective).get(recipe.name) if self.shipped and seed == 0 else None
            if document is None:
                return None
            size = len(document["sequence"]), recipe.parameters["machines"]
            return Summary(recipe.name, *size, document["fingerprint"], record_of(document))

        return [
            Listing(
                recipe.name,
                recipe.parameters | {"generator": recipe.generator},
                partial(draw, recipe),
                partial(recorded, recipe),
            )
            for recipe in recipes
        ]

    def entries(self, seed: int = 0, tsplib: Path | None = None, objective: Objective = DEFAULT) -> Iterator[Entry]:
        return (listing.load() for listing in self.listings(seed, tsplib, objective))

    def _warn_of_fixed_instances(self, recipes: list[Recipe]) -> None:
        """Whoever changes the seed wants other instances, perhaps to calibrate on."""
        fixed = sum("time_seed" in recipe.parameters for recipe in recipes)
        if fixed:
            _LOG.warning(
                "warning: the seed has no effect on %d of the %d instances of %s: each has a time_seed of its own, "
                "so they are the test instances themselves. Do not calibrate on them",
                fixed,
                len(recipes),
                self.name,
            )


def load_suite(source: str | Path) -> Suite:
    """A shipped suite by name, or a TOML file."""
    path = Path(source) if str(source).lower().endswith(".toml") else lookup(SUITES, str(source), "suite")
    with located(path):
        try:
            document = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise DataError(f"not valid TOML ({error})") from None
        if unknown := set(document) - {"description", "reference", "group"}:
            raise DataError(f"unknown key {shown(min(unknown))}; a suite has description, reference and [[group]]")
        reference = field(document, "reference", str, required=False) or "best"
        if reference not in REFERENCES:
            raise DataError(f"reference is {shown(reference)}; expected one of {', '.join(REFERENCES)}")
        description = field(document, "description", str, required=False) or ""
        suite = Suite(stem(path), field(document, "group", list), description, reference, path.parent)
        try:
            if not suite.recipes():
                raise DataError("the suite has no instances")
        except UsageError as error:
            raise DataError(str(error)) from None
    return suite


def safe_name(name: str) -> str:
    """`name` as a file name that is valid everywhere and stays in its folder."""
    return re.sub(r"[^\w.+-]|^[.-]", "_", name)[:120]


def _expand(group: Any, room: int) -> Iterator[tuple[str, str, dict[str, Any]]]:
    generator = field(group, "generator", str)
    name = field(group, "name", str, required=False)
    count = field(group, "count", int, required=False)
    axes = {
        key: value if isinstance(value, list) and key != "tour" else [value]
        for key, value in group.items()
        if key not in ("generator", "name", "count")
    }
    indexes = axes.pop("index", range(1, min(1 if count is None else count, room + 1) + 1))
    if not indexes or not all(type(index) is int and index > 0 for index in indexes):
        raise DataError("count and index must be whole numbers from 1")
    if math.prod(map(len, axes.values())) * len(indexes) > room:
        raise DataError(f"more instances than the limit of {MAX_INSTANCES:,}")
    for *values, index in itertools.product(*axes.values(), indexes):
        parameters = dict(zip(axes, values, strict=True))
        own_name = check_parameters(generator, parameters).name(parameters, index)
        if name is not None:
            own_name = name
            for key, value in (parameters | {"index": index}).items():
                own_name = own_name.replace(f"{{{key}}}", str(value))
        yield safe_name(own_name), generator, parameters
