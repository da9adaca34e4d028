"""Measuring and killing a process together with all that it started."""

import contextlib

import psutil


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill_descendants(pid: int) -> None:
    """Repeated, since a process can start another between being listed and being killed."""
    for _ in range(5):
        found = descendants(pid)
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


def cpu_seconds(pid: int) -> float | None:
    try:
        return sum(psutil.Process(pid).cpu_times()[:2])
    except psutil.Error:
        return None
