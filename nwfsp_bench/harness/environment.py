"""The versions and hardware that a results folder records."""

import importlib.metadata
import os
import platform
import re
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from nwfsp_bench.version import VERSION


@cache
def environment() -> dict[str, Any]:
    versions = {"nwfsp-bench": VERSION, "python": platform.python_version()}
    versions |= {name: importlib.metadata.version(name) for name in ("numpy", "scipy", "numba", "highspy")}
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    hardware = {
        "processor": model[1] if model else platform.processor() or platform.machine(),
        "cores": os.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }
    return {"versions": versions, "hardware": hardware}
