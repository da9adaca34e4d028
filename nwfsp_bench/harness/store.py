"""Writing a results folder: one process at a time, each run as it ends, and safe against any interruption."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.atomic import write_file
from nwfsp_bench.formats.documents import compact, dump_document
from nwfsp_bench.harness.results import BOUNDS, EXPERIMENT, RUNS, Experiment, Record, read_experiment

_LOG = logging.getLogger(__name__)


class Store:
    """`experiment` is everything in the folder. Without a folder it is kept in memory only."""

    def __init__(self, experiment: Experiment, folder: Path | None = None) -> None:
        self.experiment, self._folder = experiment, folder

    def add(self, record: Record) -> None:
        if self._folder is not None:
            path = self._folder / (RUNS if "solver" in record else BOUNDS)
            try:
                with path.open("ab") as file:
                    file.write(compact(record).encode() + b"\n")
            except OSError as error:
                raise DataError(f"{path}: {error.strerror}; make room and repeat the command to resume") from None
        self.experiment.add(record)

    def note_environment(self, machine: Record) -> None:
        if machine not in self.experiment.environments:
            if self.experiment.environments:
                _LOG.warning("the runs come from different versions or hardware; %s lists them all", EXPERIMENT)
            self.experiment.environments.append(machine)
            self.save()

    def save(self) -> None:
        if self._folder is not None:
            write_file(self._folder / EXPERIMENT, dump_document(self.experiment.document()), force=True)


@contextmanager
def open_store(folder: Path | None, wanted: Experiment) -> Iterator[Store]:
    """Lock the folder and join `wanted` to what it holds, or refuse if their runs would not be comparable."""
    if folder is None:
        yield Store(wanted)
        return
    if (folder.is_file() or any(folder.glob("[!.]*"))) and not (folder / EXPERIMENT).exists():
        raise DataError(f"{folder}: holds other files and no {EXPERIMENT}; choose a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise DataError(f"{folder}: another process is writing to it; wait, or choose another folder") from None
        experiment = wanted
        if (folder / EXPERIMENT).exists():
            experiment = read_experiment(folder)
            try:
                _check_targets(experiment, wanted)
                experiment.absorb(wanted)
            except DataError as error:
                raise DataError(f"{folder}: {error}; choose another folder") from None
        store = Store(experiment, folder)
        store.save()
        for name in (RUNS, BOUNDS):
            _drop_torn_line(folder / name)
        yield store


def _check_targets(stored: Experiment, wanted: Experiment) -> None:
    """`memetic` stops at a known optimum, so its runs with and without one are different experiments."""
    told = {instance for instance, solver, _ in stored.runs if stored.solvers[solver]["target"] == "memetic"}
    for name in told & set(wanted.instances):
        old, new = stored.instances[name], wanted.instances[name]
        if old["fingerprint"] == new["fingerprint"] and old.get("optimum") != new.get("optimum"):
            raise DataError(f"its runs on {name} knew the optimum as {old.get('optimum')}, not {new.get('optimum')}")


def _drop_torn_line(path: Path) -> None:
    if path.exists():
        with path.open("rb") as file:
            whole = sum(len(line) for line in file if line.endswith(b"\n"))
        if whole < path.stat().st_size:
            os.truncate(path, whole)
