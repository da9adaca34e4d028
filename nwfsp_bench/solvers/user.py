"""Loading a user's Python solver and drawing its answers."""

import importlib
import pickle
import sys
import types
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain, islice
from typing import Any

import numpy as np

from nwfsp_bench.errors import shown
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.solvers.spec import Solver


def load_function(solver: Solver) -> Callable[..., Any]:
    """This runs the user's code, so only a worker process may call it."""
    if solver.kind == "function":
        return pickle.loads(solver.payload)
    location, name = solver.target.rsplit(":", 1)
    if solver.kind == "module":
        module = importlib.import_module(location)
    else:  # the source came along, so a cluster's workers need no copy of the file
        module = sys.modules["_user_solver"] = types.ModuleType("_user_solver")
        module.__file__ = location
        exec(compile(solver.payload, location, "exec"), vars(module))
    return reduce(getattr, name.split("."), module)  # type: ignore[return-value]


def answers(function: Callable[..., Any], instance: Instance, seed: int, time_limit: float) -> Iterator[Any]:
    """The sequence that the function returns, or each that it yields, as plain data."""
    result = function(instance, seed, time_limit)
    if not isinstance(result, Iterator):
        yield _plain(result, instance.jobs)
        return
    while True:
        try:
            item = next(result)
        except StopIteration as stop:
            if stop.value is not None:
                yield _plain(stop.value, instance.jobs)
            return
        if isinstance(item, int | np.integer):  # an iterator over jobs, such as reversed(...), is one sequence
            yield _plain(chain([item], result), instance.jobs)
            return
        yield _plain(item, instance.jobs)


def _plain(sequence: Any, jobs: int) -> list[int | str] | str:
    """Whole numbers as they are and anything else as text, for the checker to quote."""
    sequence = getattr(sequence, "sequence", sequence)
    if isinstance(sequence, np.ndarray):
        sequence = sequence.tolist()
    if isinstance(sequence, str | bytes | dict | set) or not hasattr(sequence, "__iter__"):
        return shown(sequence)
    return [
        item if type(item) is int else int(item) if isinstance(item, np.integer) else shown(item)
        for item in islice(sequence, 2 * jobs + 1)
    ]
