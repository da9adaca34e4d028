"""numba's switch for turning its compiler off, read without the cost of importing numba."""

import os

from nwfsp_bench.errors import UsageError


def require_compiler() -> None:
    """Kernels cannot run as plain Python: they rely on integers that wrap round, and on explicit vectors."""
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0"):
        refuse_uncompiled()


def refuse_uncompiled(*_: object) -> None:
    raise UsageError("NUMBA_DISABLE_JIT is set, but the built-in solvers and bounds run only when compiled; unset it")
