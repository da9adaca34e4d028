"""The built-in solvers by name. Nothing heavy is imported until one runs."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from nwfsp_bench.errors import UsageError, lookup, shown
from nwfsp_bench.lazy import resolve

if TYPE_CHECKING:
    from nwfsp_bench.problem.objective import Objective

ANY = "any"  # in place of an objective's name, for a function that takes `objective` as a keyword


class Option(NamedTuple):
    """Either one of `choices`, or a number of that `kind` from `low` to `high`."""

    kind: type
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 10**9


class Builtin(NamedTuple):
    """By objective, `function(instance, clock, seed, **options)` returns an Outcome.

    An `endless` one never stops by itself, and a `constructive` one uses neither seed nor budget. `revision` is the
    release that last changed its search: runs of different revisions are never mixed.
    """

    functions: Mapping[str, str]
    summary: str
    options: Mapping[str, Option] = {}
    endless: bool = False
    stops_at_optimum: bool = False
    constructive: bool = False
    gives_bound: bool = False
    revision: str = "0.1.0"

    def load(self, objective: "Objective") -> Callable[..., Any]:
        return _load(self.functions, objective)


class Method(NamedTuple):
    """By objective, `function(instance, clock)` returns a Bound. The `usual` ones are printed if none is named."""

    functions: Mapping[str, str]
    summary: str
    usual: bool = False

    def load(self, objective: "Objective") -> Callable[..., Any]:
        return _load(self.functions, objective)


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
    "nearest": Builtin({ANY: "constructive:solve_nearest"}, "nearest neighbour", constructive=True),
    "bih": Builtin(
        {ANY: "constructive:solve_bih"}, "best insertion heuristic, the thesis's baseline", constructive=True
    ),
    "neh": Builtin({ANY: "constructive:solve_neh"}, "Nawaz, Enscore and Ham's insertion heuristic", constructive=True),
    "iterated-greedy": Builtin(
        {ANY: "iterated_greedy:iterated_greedy"},
        "Ruiz and Stützle's iterated greedy",
        {"destruction": Option(int, low=1), "temperature": Option(float)},
        endless=True,
    ),
    "memetic": Builtin(
        {"makespan": "memetic.algorithm:memetic"},
        "the thesis's memetic algorithm",
        MEMETIC_OPTIONS,
        stops_at_optimum=True,
    ),
    "multistart": Builtin(
        {"makespan": "multistart:multistart"},
        "one of its local searches from random starts",
        {
            "local_search": MEMETIC_OPTIONS["local_search"],
            "starts": Option(int, low=1),
            "critical": Option(float, high=1),
        },
    ),
    "hybrid": Builtin(
        {"makespan": "hybrid.search:hybrid", "flow-time": "objectives.flow_time.hybrid:hybrid"},
        "the strongest heuristic here",
        endless=True,
        gives_bound=True,
        revision="0.2.0",
    ),
    "exact": Builtin(
        {"makespan": "exact.search:exact", "flow-time": "objectives.flow_time.exact:exact"},
        "a sequence and a bound, and a proof when they meet",
        gives_bound=True,
        revision="0.2.0",
    ),
}

BOUNDS = {
    "lb1": Method({"makespan": "bounding:lb1"}, "the thesis's Lagrangian bound", usual=True),
    "lb2": Method({"makespan": "bounding:lb2"}, "the thesis's earliest-start-time bound", usual=True),
    "assignment": Method({"makespan": "bounding:assignment"}, "the assignment relaxation"),
    "subtour": Method({"makespan": "bounding:subtour"}, "the subtour LP"),
    "release": Method({"makespan": "bounding:release"}, "the two above, on the jobs released after a threshold"),
    "time-indexed": Method({"makespan": "bounding:time_indexed"}, "a Lagrangian relaxation over (job, start time)"),
    "shortest-first": Method(
        {"flow-time": "objectives.flow_time.bounding:shortest_first"}, "each job's shortest delay", usual=True
    ),
    "positions": Method(
        {"flow-time": "objectives.flow_time.bounding:positions"},
        "a Lagrangian relaxation over (position, job)",
        usual=True,
    ),
    "start-times": Method(
        {"flow-time": "objectives.flow_time.bounding:start_times"}, "one over (job, start time), where jobs can wait"
    ),
    "best": Method({ANY: "bounding:best"}, "the strongest found in the time limit"),
}


def serving(table: Mapping[str, Builtin | Method], objective: "Objective") -> list[str]:
    return [name for name, one in table.items() if {ANY, objective.name} & set(one.functions)]


def require_serving(table: Mapping[str, Builtin | Method], name: str, objective: "Objective") -> None:
    if name not in (others := serving(table, objective)):
        own = " and ".join(table[name].functions)
        raise UsageError(f"{name} is for {own} only; for {objective.name} choose from {', '.join(others)}")


def usual_solvers(objective: "Objective") -> tuple[str, ...]:
    """What `compare` runs if no solver is named."""
    return "bih", "memetic" if objective.in_thesis else "hybrid"


def _load(functions: Mapping[str, str], objective: "Objective") -> Callable[..., Any]:
    if objective.name in functions:
        return resolve(f"solvers.{functions[objective.name]}")
    return partial(resolve(f"solvers.{functions[ANY]}"), objective=objective)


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
