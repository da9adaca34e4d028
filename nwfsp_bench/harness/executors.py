"""Where tasks run: on this computer's cores or on a Dask cluster. Both use the same Runner."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

from nwfsp_bench.errors import DataError, UsageError
from nwfsp_bench.harness.environment import environment
from nwfsp_bench.harness.plan import Task
from nwfsp_bench.harness.runner import Runner
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.version import VERSION

Job = tuple[Instance, Task | None]
Record = dict[str, Any]
_LANES = threading.local()


def run_locally(jobs: list[Job], workers: int, collect: Callable[[Record], None]) -> None:
    """A thread per worker supervises its processes; `collect` is called in this thread."""
    pending: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Record | BaseException] = queue.SimpleQueue()
    runners = [Runner() for _ in range(min(workers, len(jobs)))]
    for job in [*jobs, *[None] * len(runners)]:
        pending.put(job)

    def lane(runner: Runner) -> None:
        try:
            while job := pending.get():
                finished.put(runner.execute(*job))
        except BaseException as error:
            finished.put(error)

    try:
        with ThreadPoolExecutor(max(len(runners), 1)) as pool:
            try:
                for runner in runners:
                    pool.submit(lane, runner)
                for _ in jobs:
                    if isinstance(result := finished.get(), BaseException):
                        raise result
                    collect(result)
            finally:
                for runner in runners:
                    runner.stop()
    finally:
        for runner in runners:
            runner.close()


def run_on_cluster(
    jobs: list[Job], address: str, collect: Callable[[Record], None], note_environment: Callable[[Record], None]
) -> None:
    """Instances travel as tasks of their own, so that Dask can send one again when the worker holding it dies."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise UsageError('--scheduler needs Dask: install this package with its "cluster" extra') from None
    try:
        client = Client(address, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(f"{address}: no Dask scheduler answers ({error})") from None

    def submissions() -> Iterator[Any]:
        current, handle = None, None
        for instance, task in jobs:
            if instance is not current:
                current, handle = instance, client.submit(_same, instance, pure=False)
            yield client.submit(_execute_remotely, handle, task, VERSION, client.id, pure=False)

    with client:
        waiting = submissions()
        running = as_completed(loop=client.loop)
        while True:
            room = 64 + 4 * sum(client.nthreads().values()) - running.count()
            running.update(list(islice(waiting, max(room, 0))))
            if running.is_empty():
                return
            for future in running.next_batch():
                try:
                    record, machine = future.result()
                except Exception as error:  # a solver's own failures arrive as records, so this is the cluster's
                    raise DataError(f"{address}: the cluster failed ({type(error).__name__}: {error})") from None
                note_environment(machine)
                collect(record)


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
