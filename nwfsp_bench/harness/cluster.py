"""Running tasks on a Dask cluster, with the same Runner as on this computer."""

import logging
import textwrap
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nwfsp_bench.errors import DataError, UsageError
from nwfsp_bench.harness.environment import environment
from nwfsp_bench.harness.executors import Job, Record
from nwfsp_bench.harness.plan import Task
from nwfsp_bench.harness.runner import Runner
from nwfsp_bench.problem.instance import Instance, footprint
from nwfsp_bench.problem.limits import MAX_HELD_BYTES
from nwfsp_bench.version import VERSION

_CONNECT_SECONDS = _FETCH_SECONDS = 20
_UNFETCHED_SECONDS = 600  # spent on one result until an error, as when a firewall hides its worker
_NOTICE_SECONDS, _WORKERLESS_SECONDS = 3, 600  # without workers until a notice, and an error; queues can be slow
_CAUSE_CHARACTERS = 500
_LOG = logging.getLogger(__name__)
_LANES = threading.local()


def run_on_cluster(
    jobs: Iterator[Job], address: str, collect: Callable[[Record], None], note_environment: Callable[[Record], None]
) -> None:
    with _without_dasks_tracebacks(), _connected(address) as client:
        window = _Window(client, jobs)
        for threads in _threads(client, address):
            for record, machine in window.advance(threads, address):
                note_environment(machine)
                collect(record)
            if window.finished:
                return


@contextmanager
def _without_dasks_tracebacks() -> Iterator[None]:
    """Dask logs one for each failed write and attempt to reconnect; the error that follows says it in a line."""

    def plain(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR and not record.exc_info

    loggers = [logging.getLogger(f"distributed.{name}") for name in ("batched", "client", "core", "utils")]
    for logger in loggers:
        logger.addFilter(plain)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(plain)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask: install this package with its "cluster" extra') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask raises a TypeError without a TLS context, and others for a bad one
        tls = "; TLS takes its files from Dask's settings under distributed.comm.tls" * address.startswith("tls")
        raise DataError(f"{address}: no Dask scheduler answers ({str(error)[:200]}){tls}") from None


def _threads(client: Any, address: str) -> Iterator[int]:
    """The workers' threads, asked for anew about every second, which also shows that the scheduler is still there."""
    staffed, noticed = time.monotonic(), False
    while True:
        try:
            threads = sum(client.sync(client.scheduler.ncores_running, callback_timeout=_CONNECT_SECONDS).values())
        except Exception:
            raise DataError(f"{address}: the connection is lost; with -o the same command resumes") from None
        asked = time.monotonic()
        staffed, noticed = (asked, False) if threads else (staffed, noticed)
        if asked - staffed > _WORKERLESS_SECONDS:
            raise DataError(f"{address}: no workers for {_WORKERLESS_SECONDS:g} s; start some with `dask worker`")
        if asked - staffed > _NOTICE_SECONDS and not noticed:
            noticed = True
            _LOG.warning("%s: the scheduler has no workers; waiting up to %g s for one", address, _WORKERLESS_SECONDS)
        while time.monotonic() < asked + 1:
            yield threads


class _Window:
    """The tasks under way. Instances travel as tasks of their own, so that Dask can send one again if a worker dies."""

    def __init__(self, client: Any, jobs: Iterator[Job]) -> None:
        from distributed import as_completed

        self._client, self._jobs, self._running = client, jobs, as_completed(loop=client.loop)
        self._shops: dict[str, tuple[str, int]] = {}  # by a task's key, its instance's name and size
        self._users: Counter[tuple[str, int]] = Counter()
        self._timeouts: Counter[str] = Counter()  # of fetching, by a task's key
        self._current: tuple[Instance, Any] | None = None
        self.finished = False

    def advance(self, threads: int, address: str) -> Iterator[tuple[Record, Record]]:
        """Submit what there is room for, and give the results that are ready after a moment's wait."""
        while len(self._shops) < 64 + 4 * threads and not self._full(threads):
            if (job := next(self._jobs, None)) is None:
                self.finished = not self._shops
                break
            self._submit(*job)
        if not self._running.has_ready():
            time.sleep(0.01)
        for future in self._running.next_batch(block=False) if self._running.has_ready() else ():
            try:
                result = future.result(_FETCH_SECONDS)
            except Exception as error:  # a solver's own failures arrive as records, so this is the cluster's
                self._timeouts[future.key] += 1
                patient = self._timeouts[future.key] * _FETCH_SECONDS < _UNFETCHED_SECONDS
                if patient and isinstance(error, TimeoutError) and future.status != "error":
                    self._running.add(future)  # its worker died holding the result, and Dask runs the task again
                    continue
                raise DataError(f"{address}: {_explained(error)}; with -o the same command resumes") from None
            self._users -= Counter([self._shops.pop(future.key)])
            yield result

    def _full(self, threads: int) -> bool:
        return len(self._shops) > 2 * threads and sum(size for _, size in self._users) > MAX_HELD_BYTES

    def _submit(self, instance: Instance, task: Task | None) -> None:
        if self._current is None or self._current[0] is not instance:
            self._current = instance, self._client.submit(_same, instance, pure=False)
        future = self._client.submit(_execute_remotely, self._current[1], task, VERSION, self._client.id, pure=False)
        self._shops[future.key] = instance.name, footprint(instance)
        self._users[self._shops[future.key]] += 1
        self._running.add(future)


def _explained(error: Exception) -> str:
    """A failure of the cluster, on one line. Dask's own messages are wrapped paragraphs."""
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    if "deserialization of the task graph" in cause:
        return f"the scheduler cannot read our tasks; install nwfsp-bench {VERSION} there as well as on the workers"
    return f"the cluster failed ({textwrap.shorten(cause, _CAUSE_CHARACTERS)})"


def _same(instance: Instance) -> Instance:
    return instance


def _execute_remotely(instance: Instance, task: Task | None, version: str, experiment: str) -> tuple[Record, Record]:
    if version != VERSION:
        raise DataError(f"a worker has nwfsp-bench {VERSION}, not {version}")
    if getattr(_LANES, "experiment", None) != experiment:  # a cluster outlives an experiment; its solvers must not
        if hasattr(_LANES, "runner"):
            _LANES.runner.close()
        _LANES.runner, _LANES.experiment = Runner(), experiment
    return _LANES.runner.execute(instance, task), environment()
