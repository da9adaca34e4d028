"""Recognising other problems in nested JSON, by its objects for stages and its routes of machine names.

Numbers are strings here, as `nested` parses them.
"""

import re
from collections.abc import Collection
from typing import Any

from nwfsp_bench.errors import shown
from nwfsp_bench.formats.layouts.other_problems import HYBRID, JOB_SHOP, OtherProblem
from nwfsp_bench.formats.words import counted, meaning, names_route, title_key

_COUNT_ABOVE_ONE = re.compile(r"[2-9]|[1-9][0-9]+")


def check_stages(value: Any, closed: Collection[str], *, depth: int | None = None) -> None:
    """Refuse a stage that counts or lists several machines. The members named in `closed` are not opened.

    `depth` counts the lists and objects around the value, up to a member that holds the stages, if there is one.
    """
    deeper = None if depth is None else depth + 1
    if isinstance(value, list):
        for item in value:
            check_stages(item, closed, depth=deeper)
    elif isinstance(value, dict):
        for key, member in value.items():
            if key.casefold() in closed:
                continue
            names_stages = "stage" in key.lower() and counted(key) is not None
            if depth and not names_stages and _counts_machines(key) and _are_several(member):
                raise OtherProblem(f"{shown(key)} gives {HYBRID}")
            check_stages(member, closed, depth=0 if names_stages else deeper)


def check_named_routes(key: str, value: list[Any], *, per_job: bool) -> bool:
    """True if these lists of names only confirm a flow shop. Those of other problems are refused.

    `per_job` says that `value` has an item for each job.
    """
    routes = [tuple(item) for item in value if _are_names(item)]
    if per_job and not routes and names_route(key) and meaning(key) != "machine":
        routes = [tuple(re.findall(r"\w+", item)) for item in value if isinstance(item, str) and item]
    if not routes:
        return False
    differ = len(set(routes)) > 1
    if not names_route(key):
        # Under any other key, only the same names in different orders show that they are routes.
        if per_job and differ and len({tuple(sorted(route)) for route in routes}) == 1:
            raise _job_shop(key)
        return False
    names = [name for route in routes for name in route]
    if differ and not per_job and len(set(names)) == len(names):  # a list per stage
        if len(names) > len(routes):
            raise OtherProblem(f"{shown(key)} gives {HYBRID}")
        return True
    if differ:
        raise _job_shop(key)
    if len(set(routes[0])) < len(routes[0]):
        raise OtherProblem(f"{shown(key)} has a job visit a machine twice; a re-entrant flow shop is another problem")
    return True


def _counts_machines(key: str) -> bool:
    """As `machines` and `machine_count` do. The number under `machine` is an identifier."""
    return counted(key) == "machines" and (meaning(key) != "machine" or title_key(key).endswith("s"))


def _job_shop(key: str) -> OtherProblem:
    return OtherProblem(f"{shown(key)} gives each job its own route, as in {JOB_SHOP}")


def _are_names(item: Any) -> bool:
    return isinstance(item, list) and any(item) and all(isinstance(name, str) for name in item)


def _are_several(machines: Any) -> bool:
    if isinstance(machines, list):
        return len(machines) > 1
    return isinstance(machines, str) and bool(_COUNT_ABOVE_ONE.fullmatch(machines))
