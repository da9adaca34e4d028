"""Users' Python functions: sending them to another process, and telling when they have changed."""

import argparse
import contextlib
import dis
import functools
import hashlib
import inspect
import pickle
import sys
import types
from decimal import Decimal
from fractions import Fraction
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from nwfsp_bench.errors import UsageError
from nwfsp_bench.plugins.dependencies import Part, code_files, file_part, is_file

# What Python notes in a class by itself, and which may change while its code does not.
_BOOKKEEPING = ("__firstlineno__", "__slotnames__", "__annotations__", "__doc__", "__module__")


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


def let_pools_send_functions() -> None:
    """Make `multiprocessing` pickle by value what came here by value, since a new process could not import it."""

    def by_value(_: Any, value: Any) -> Any:
        if isinstance(value, types.FunctionType | type) or hasattr(value, "py_func"):
            try:
                pickle.dumps(value)
            except (pickle.PicklingError, AttributeError):
                return pickle.loads, (cloudpickle.dumps(value),)
        return NotImplemented

    ForkingPickler.reducer_override = by_value  # type: ignore[method-assign]


def describe_function(value: Any, depth: int = 8, met: list[Any] | None = None) -> Any:
    """A function's code with the constants and helper functions that it uses, the same in every process.

    Modules, classes and most objects stand by a name alone; `function_parts` looks into them. Each is added to `met`.
    """
    met = [] if met is None else met
    value = getattr(value, "py_func", value)  # a numba function
    if isinstance(value, str | bytes | int | float | None):
        return value
    if isinstance(value, np.ndarray):
        return value.tobytes()
    met.append(value)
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
        met.append(value.__self__)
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
    return [describe_function(part, deeper, met) for part in parts]


def function_parts(value: Any, title: str) -> tuple[Part, ...]:
    """The user's own modules, classes and objects that a function, or a dict with some, relies on."""
    met: list[Any] = []
    describe_function(value, met=met)
    parts: set[Part] = set()
    seen: dict[int, Any] = {}
    objects = []
    while met:
        if id(item := met.pop()) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, types.ModuleType) and _is_local(item) and item.__name__ != "__main__":
            path = Path(item.__file__ or "").resolve()
            root = path.parents[item.__name__.count(".") + (path.stem == "__init__")]
            parts |= {file_part(str(path.relative_to(root)), path), *code_files([path], [root])}
        elif isinstance(item, types.CodeType) and not is_installed(item.co_filename):
            imported = [step.argval for step in dis.get_instructions(item) if step.opname == "IMPORT_NAME"]
            folder = Path(item.co_filename).parent if is_file(item.co_filename) else Path()
            parts |= set(code_files([], [folder.resolve()], imported))
        elif isinstance(item, type) and _is_own_class(item):
            members = {key: _unwrapped(member) for key, member in vars(item).items() if key not in _BOOKKEEPING}
            parts.add(_part(f"class {item.__qualname__}", describe_function([members, item.__bases__], met=met)))
        elif isinstance(item, np.generic | Path | range | Fraction | Decimal):
            objects.append(repr(item))
        elif _is_own_class(type(item)) or isinstance(item, types.SimpleNamespace | argparse.Namespace):
            objects.append(describe_function([type(item), getattr(item, "__dict__", None)], met=met))
    parts |= {_part(title, objects)} if objects else set()
    return tuple(sorted(parts, key=lambda part: part[:2]))


def value_parts(options: dict[str, Any]) -> list[Part]:
    """The parameters that are arrays, library objects or library functions, by their pickled form."""
    parts = []
    for key, value in options.items():
        if not isinstance(value, str | int | float | set | frozenset | None):
            with contextlib.suppress(Exception):  # then `function_parts` is all that can be known of it
                parts.append(_part(f"the parameter {key}", pickle.dumps(value, 4)))
    return parts


def is_installed(file: str | Path) -> bool:
    """Whether a file belongs to Python, to a library or to this package, rather than to the user."""
    return str(file).startswith((sys.base_prefix + "/lib", str(Path(__file__).parents[1]))) or "-packages" in str(file)


def _part(name: str, description: Any) -> Part:
    return Part(name, hashlib.sha256(repr(description).encode()).hexdigest())


def _unwrapped(member: Any) -> Any:
    return getattr(member, "__func__", None) or getattr(member, "fget", member)


def _is_callable_object(value: Any) -> bool:
    return callable(value) and hasattr(value, "__dict__")


def _is_own_class(value: type) -> bool:
    module = sys.modules.get(value.__module__)
    return module is None or value.__module__ == "__main__" or _is_local(module)


def _is_local(module: types.ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return bool(file) and not is_installed(file or "")
