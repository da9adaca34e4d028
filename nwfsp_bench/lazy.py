"""Tables name their functions as text, so that listing the names imports nothing heavy."""

from importlib import import_module
from typing import Any


def resolve(address: str) -> Any:
    """The object `module:name` of this package."""
    module, name = address.split(":")
    return getattr(import_module(f"nwfsp_bench.{module}"), name)
