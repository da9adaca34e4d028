"""The built-in solvers by name. Nothing heavy is imported until one runs."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from nwfsp_bench.errors import UsageError, lookup, shown
from nwfsp_bench.lazy import resolve


class Option(NamedTuple):
    """Either one of `choices`, or a number of that `kind` from `low` to `high`."""

    kind: type
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 10**9


class Builtin(NamedTuple):
    """`function(instance, clock, seed, **options)` returns an Outcome.

    An `endless` one never stops by itself, and a `constructive` one uses neither seed nor budget. `revision` is the
    release that last changed its search: runs of different revisions are never mixed.
    """

    function: str
    summary: str
    options: Mapping[str, Option] = {}
    endless: bool = False
    stops_at_optimum: bool = False
    constructive: bool = False
    gives_bound: bool = False
    revision: str = "0.1.0"

    def load(self) -> Callable[..., Any]:
        return resolve(f"solvers.{self.function}")


class Method(NamedTuple):
    """`function(instance, clock)` returns a Bound."""

    function: str
    summary: str


# The memetic algorithm's operators, each a kernel in memetic/.
OPERATORS = {
    "crossover": {"pmx": "positional:pmx", "ox": "positional:ox", "sax": "arcwise:sax", "dpx": "arcwise:dpx"},
    "local_search": {
        "rai": "rai:rai",
        "rgi": "rgi:rgi",
        "rgi-nn": "rgi:rgi_nn",
        "insertion": "descents:insertion",
        "swap": "descents:swap",
    },
    "mutation": {"3opt": "mutations:three_opt", "insertion": "mutations:insertion", "swap": "mutations:swap"},
}

MEMETIC_OPTIONS = {
    **{kind: Option(str, tuple(names)) for kind, names in OPERATORS.items()},
    "mutation_rate": Option(float, high=1),
    "restart": Option(int),
    "keep_optima": Option(int, high=1),
}

BUILTINS = {
    "nearest": Builtin("constructive:solve_nearest", "nearest neighbour", constructive=True),
    "bih": Builtin("constructive:solve_bih", "best insertion heuristic, the thesis's baseline", constructive=True),
    "neh": Builtin("constructive:solve_neh", "Nawaz, Enscore and Ham's insertion heuristic", constructive=True),
    "iterated-greedy": Builtin(
        "iterated_greedy:iterated_greedy",
        "Ruiz and Stützle's iterated greedy",
        {"destruction": Option(int, low=1), "temperature": Option(float)},
        endless=True,
    ),
    "memetic": Builtin(
        "memetic.algorithm:memetic", "the thesis's memetic algorithm", MEMETIC_OPTIONS, stops_at_optimum=True
    ),
    "multistart": Builtin(
        "multistart:multistart",
        "one of its local searches from random starts",
        {
            "local_search": MEMETIC_OPTIONS["local_search"],
            "starts": Option(int, low=1),
            "critical": Option(float, high=1),
        },
    ),
    "hybrid": Builtin(
        "hybrid.search:hybrid", "the strongest heuristic here", endless=True, gives_bound=True, revision="0.2.0"
    ),
    "exact": Builtin(
        "exact.search:exact", "a sequence and a bound, and a proof when they meet", gives_bound=True, revision="0.2.0"
    ),
}

BOUNDS = {
    "lb1": Method("solvers.bounding:lb1", "the thesis's Lagrangian bound"),
    "lb2": Method("solvers.bounding:lb2", "the thesis's earliest-start-time bound"),
    "assignment": Method("solvers.bounding:assignment", "the assignment relaxation"),
    "subtour": Method("solvers.bounding:subtour", "the subtour LP"),
    "release": Method("solvers.bounding:release", "the two above, on the jobs released after a threshold"),
    "time-indexed": Method("solvers.bounding:time_indexed", "a Lagrangian relaxation over (job, start time)"),
    "best": Method("solvers.bounding:best", "the strongest found in the time limit"),
}


def check_options(solver: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with their values parsed. From Python, a function may stand for any named choice."""
    known = lookup(BUILTINS, solver, "solver").options
    if options and not known:
        raise UsageError(f"{solver} takes no options")
    return {key: _value(key, value, lookup(known, key, f"{solver} option")) for key, value in options.items()}


def _value(key: str, value: Any, option: Option) -> Any:
    if option.choices:
        return value if callable(value) else lookup({choice: choice for choice in option.choices}, value, key)
    try:
        number = option.kind(str(value))
    except ValueError:
        number = None
    if number is None or not option.low <= number <= option.high:
        kind = "a whole number" if option.kind is int else "a number"
        raise UsageError(f"{key} is {shown(value)}; expected {kind} from {option.low} to {option.high:,}")
    return number
