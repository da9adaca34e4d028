"""What every generator takes and gives."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from nwfsp_bench.plugins.generator import OwnGenerator
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.solution import Solution

GENERATOR_VERSION = 1
Parameters = dict[str, Any]


@dataclass(frozen=True)
class Recipe:
    """All that it takes to make one instance again. `own` is the generator, if that is a user's."""

    name: str
    generator: str
    parameters: Parameters
    seed: int
    own: OwnGenerator | None = None


class Built(NamedTuple):
    """`parameters` are the recipe's, with what was decided on the way and without the user's folders."""

    instance: Instance
    solution: Solution | None
    parameters: Parameters
