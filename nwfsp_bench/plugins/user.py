"""Loading a user's Python solver and drawing its answers."""

import functools
import importlib
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from nwfsp_bench.errors import shown
from nwfsp_bench.plugins.functions import let_pools_send_functions
from nwfsp_bench.plugins.parameters import own_parameters
from nwfsp_bench.plugins.spec import Solver
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.objectives import DEFAULT, OBJECTIVES


def load_function(solver: Solver, objective: str) -> Callable[..., Any]:
    """With its parameters bound. This runs the user's code, so only a worker process may call it."""
    let_pools_send_functions()
    if solver.kind == "function":
        function = pickle.loads(solver.payload)
    else:
        location, name = solver.target.rsplit(":", 1)
        module = importlib.import_module(location if solver.kind == "module" else _stand_in(location, solver.payload))
        function = functools.reduce(getattr, name.split("."), module)
    told = {"objective": objective} if _asks_for(function, objective) else {}
    return functools.partial(function, **told | solver.options)


def _asks_for(function: Callable[..., Any], objective: str) -> bool:
    """Whether it has a parameter `objective`. One whose default is something else keeps that under the makespan."""
    parameter = next((one for one in own_parameters(function) if one.name == "objective"), None)
    if parameter is None or parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
        return False
    default = parameter.default
    ours = default is None or default is parameter.empty or (isinstance(default, str) and default in OBJECTIVES)
    return ours or objective != DEFAULT.name


def _stand_in(location: str, source: bytes) -> str:
    """The name of a module that runs `source` as the file `location`, here and in any process that this one spawns.

    The source came along, so a cluster's workers need no copy of the file, and an edit to it changes no run.
    It is compiled as a temporary copy. numba keeps its cache beside the file that a function was compiled from, and
    notes the module's name in it, so a cache beside the user's own file would break their `import` of it.
    """
    folder = Path(tempfile.mkdtemp())
    copy = folder / "copy" / Path(location).name
    copy.parent.mkdir()
    copy.write_bytes(source)
    code = f"__file__ = {location!r}\nexec(compile({source!r}, {str(copy)!r}, 'exec'))\n"
    (folder / "_user_solver.py").write_text(code, "utf-8")
    sys.path.append(str(folder))
    return "_user_solver"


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
