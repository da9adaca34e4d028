"""Users' Python functions: sending them to another process, and telling when they have changed."""

import functools
import inspect
import sys
import types
from typing import Any

import cloudpickle
import numpy as np

from nwfsp_bench.errors import UsageError


def pack(value: Any) -> bytes:
    """Pickle a function, or a dict with some. Those from a script or notebook travel with their code."""
    members = value.values() if isinstance(value, dict) else [value]
    modules = {sys.modules.get(getattr(member, "__module__", "")) for member in members}
    local = [module for module in modules if module is not None and _is_local(module)]
    for module in local:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    except Exception as error:  # pickling runs the objects' own code
        raise UsageError(f"the solver cannot be sent to a worker process: {error}") from None
    finally:
        for module in local:
            cloudpickle.unregister_pickle_by_value(module)


def describe_function(value: Any, depth: int = 8) -> Any:
    """A function's code with the constants and helper functions that it uses, the same in every process."""
    value = getattr(value, "py_func", value)  # a numba function
    if isinstance(value, str | bytes | int | float | None):
        return value
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if depth == 0 or isinstance(value, types.ModuleType | type):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, types.CodeType):
        parts = [value.co_code, value.co_names, *value.co_consts]
    elif isinstance(value, types.FunctionType):
        used = inspect.getclosurevars(value)
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, used.nonlocals, used.globals]
    elif isinstance(value, functools.partial):
        parts = [value.func, value.args, value.keywords]
    elif isinstance(value, types.MethodType):
        parts = [value.__func__, getattr(value.__self__, "__dict__", None)]
    elif isinstance(value, dict):
        parts = [part for item in sorted(value.items(), key=lambda item: repr(item[0])) for part in item]
    elif isinstance(value, list | tuple):
        parts = list(value)
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    else:
        parts = [type(value).__name__, *([vars(value), type(value).__call__] if _is_callable_object(value) else [])]
    deeper = depth - isinstance(value, types.FunctionType | dict | list)
    return [describe_function(part, deeper) for part in parts]


def _is_callable_object(value: Any) -> bool:
    return callable(value) and hasattr(value, "__dict__")


def _is_local(module: types.ModuleType) -> bool:
    file = getattr(module, "__file__", None) or ""
    installed = (
        file.startswith(sys.base_prefix + "/lib") or "-packages" in file or module.__name__.startswith("nwfsp_bench")
    )
    return bool(file) and not installed
