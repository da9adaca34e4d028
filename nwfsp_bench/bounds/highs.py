"""Calling the LP solver HiGHS in a process where the user may call it too.

HiGHS fixes its number of threads at the first solve, and then refuses every model that asks for another number.
"""

import logging
from collections.abc import Mapping
from functools import cache
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus

from nwfsp_bench.problem.times import Floats

_ANY_THREADS = 0  # HiGHS's word for as many as are fixed already
_LOG = logging.getLogger(__name__)


def new_model(options: Mapping[str, Any]) -> Any:
    """An empty, silent model."""
    model = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        model.setOptionValue(name, value)
    return model


def solve(model: Any) -> HighsModelStatus:
    """Solve on one thread, and leave the number of threads as open or as fixed as it was.

    A failure is a warning, not an error: an LP only proposes prices, so the bounds stay true without it.
    """
    model.setOptionValue("threads", 1)
    outcome = model.run()
    if outcome == HighsStatus.kError and _threads_are_taken():
        model.setOptionValue("threads", _ANY_THREADS)  # the methods that we ask for use one thread all the same
        outcome = model.run()
    else:
        highspy.Highs.resetGlobalScheduler(True)
    if outcome == HighsStatus.kError:
        _warn_once()
        return HighsModelStatus.kSolveError
    return model.getModelStatus()


def dual_ray(model: Any) -> Floats:
    """Of a model that `solve` has just found infeasible. HiGHS may solve it again for this."""
    ray = np.array(model.getDualRay()[2])
    if not _threads_are_taken():
        highspy.Highs.resetGlobalScheduler(True)
    return ray


def _threads_are_taken() -> bool:
    """Whether their number is fixed at more than one. If not, this fixes it at one."""
    return new_model({"threads": 1}).run() == HighsStatus.kError


@cache
def _warn_once() -> None:
    _LOG.warning("warning: the LP solver HiGHS failed on a model, so a bound may be weaker than it could be")
