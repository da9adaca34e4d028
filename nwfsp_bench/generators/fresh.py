"""Recipes for instances that are like a suite's but not in it, to calibrate a solver on."""

from dataclasses import replace

from nwfsp_bench.generators.atsp import reseeded_matrix
from nwfsp_bench.generators.recipes import Recipe
from nwfsp_bench.problem.seeds import derive_seed

_LONG_SEED = 10**6
_TIME_SEED_BITS = 30  # within what each of the literature's generators takes
_MATRIX_SEED_BITS = 30


def fresh_name(name: str, seed: int) -> str:
    """A long seed may be a secret, so a digest stands in for it."""
    mark = seed if abs(seed) < _LONG_SEED else f"-{derive_seed(seed, 'fresh', bits=32):08x}"
    return f"{name}-fresh{mark}"


def with_fresh_sources(recipe: Recipe, seed: int) -> Recipe:
    """With new values for the parameters that fix an instance's numbers whatever its seed is.

    Instances that shared a `time_seed` or a seeded matrix share the new one.
    """
    if recipe.own is not None:
        return recipe
    parameters = dict(recipe.parameters)
    if "time_seed" in parameters:
        parameters["time_seed"] = 1 + derive_seed(seed, "fresh", parameters["time_seed"], bits=_TIME_SEED_BITS)
    if "atsp" in parameters and "tour" not in parameters:
        matrix_seed = 1 + derive_seed(seed, "fresh", parameters["atsp"], bits=_MATRIX_SEED_BITS)
        parameters["atsp"] = reseeded_matrix(parameters["atsp"], matrix_seed)
    return replace(recipe, parameters=parameters)
