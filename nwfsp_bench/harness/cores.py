"""How many cores this process may keep busy."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def cores() -> int:
    """The cores that it may run on, or fewer under a container's or batch job's CPU quota. A fraction is no core."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min([allowed, *_quotas()])))


def _quotas() -> Iterator[float]:
    """In cores, for this process's control group and every group above it, in both versions of the interface."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        lines = []
    groups = [Path(line.split(":", 2)[-1].lstrip("/")) for line in lines]
    groups += [parent for own in groups for parent in own.parents]
    for group in {Path(), *groups}:
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            folder = _GROUPS / ("cpu" if len(names) > 1 else "") / group
            with contextlib.suppress(OSError, ValueError):  # no such controller, or the quota is "max"
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0:
                    yield quota / period
