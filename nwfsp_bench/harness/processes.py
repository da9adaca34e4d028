"""Measuring and killing a process together with all that it started."""

import contextlib
from collections.abc import Collection, Iterable

import psutil


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill_descendants(pid: int, spared: Collection[psutil.Process] = ()) -> None:
    """Repeated, since a process can start another between being listed and being killed."""
    for _ in range(5):
        found = [process for process in descendants(pid) if process not in spared]
        if not found:
            return
        for process in found:
            with contextlib.suppress(psutil.Error):
                process.kill()
        if pid == psutil.Process().pid:
            psutil.wait_procs(found, timeout=1)  # reaping them adds their CPU time to ours


def resident_bytes(pid: int) -> int:
    total = 0
    for process in [pid, *(child.pid for child in descendants(pid))]:
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(process).memory_info().rss
    return total


def cpu_seconds(pids: Iterable[int]) -> float:
    """Of these processes and of the children that they have reaped."""
    total = 0.0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            total += sum(psutil.Process(pid).cpu_times()[:4])
    return total
