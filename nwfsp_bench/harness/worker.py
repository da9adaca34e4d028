"""The process in which solvers run. It serves one supervisor over a socket.

Each request is `(method, *arguments)`. The reply is any `started` and `answer` messages, then `done` or `failed`.
"""

import contextlib
import ctypes
import os
import resource
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from nwfsp_bench.harness.plan import Task, grace
from nwfsp_bench.harness.processes import kill_descendants
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.solvers.builtin import run_builtin, small_shop, warm_up
from nwfsp_bench.solvers.command import CommandError, command_answers, prepare_command
from nwfsp_bench.solvers.spec import Solver
from nwfsp_bench.solvers.user import answers, load_function

_BOUND_SECONDS = 60
_PR_SET_CHILD_SUBREAPER = 36


class Worker:
    instance: Instance
    function: Callable[..., Any]

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def serve(self) -> None:
        while True:
            try:
                method, *arguments = self.connection.recv()
            except EOFError:
                return
            try:
                reply = ("done", getattr(self, method)(*arguments) or {})
            except CommandError as error:
                reply = ("failed", {"cause": error.cause, "message": str(error)})
            except BaseException as error:  # a solver may raise anything, SystemExit included
                traceback.print_exc()
                cause = "memory" if isinstance(error, MemoryError) else "exception"
                reply = ("failed", {"cause": cause, "message": f"{type(error).__name__}: {error}"[:300]})
            for stream in (sys.__stdout__, sys.__stderr__):
                with contextlib.suppress(AttributeError, ValueError, OSError):
                    stream.flush()  # type: ignore[union-attr]
            self.connection.send(reply)

    def take(self, instance: Instance) -> None:
        self.instance = instance

    def extend_path(self, folders: tuple[str, ...]) -> None:
        sys.path[:0] = [folder for folder in folders if folder not in sys.path]

    def load(self, solver: Solver) -> None:
        if solver.builtin:
            warm_up(solver)
        elif solver.kind != "command":
            self.function = load_function(solver)

    def rehearse(self) -> None:
        """Call the user's function once outside any clock, for its own imports and compilation."""
        started = time.perf_counter()
        for _ in answers(self.function, small_shop(10), 0, 0.02):
            if time.perf_counter() - started > 0.02:
                break

    def bounds(self) -> dict[str, int]:
        from nwfsp_bench.baselines.bounds.lb1 import lb1
        from nwfsp_bench.baselines.bounds.simple import lb2

        return {"lb1": lb1(reduced(self.instance), Clock(_BOUND_SECONDS)), "lb2": lb2(reduced(self.instance))}

    def run(self, task: Task) -> dict[str, Any]:
        if task.solver.kind != "command":
            reduced(self.instance)
        if task.solver.builtin:
            self.connection.send(("started", time.process_time()))
            return run_builtin(task.solver, self.instance, task.seed, task.seconds, task.iterations, task.target)
        assert task.seconds is not None
        with tempfile.TemporaryDirectory(prefix="nwfsp-") as folder:
            words = []
            if task.solver.kind == "command":
                words = prepare_command(task.solver.target, self.instance, task.seed, task.seconds, Path(folder))
            self.connection.send(("started", time.process_time()))
            cpu, started = _cpu_seconds(task), time.perf_counter()
            deadline = [started + task.seconds + grace(task.seconds, task.solver)]
            try:
                if words:
                    process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
                    stream: Iterator[Any] = command_answers(process, deadline, self.instance.jobs)
                else:
                    stream = answers(self.function, self.instance, task.seed, task.seconds)
                for sequence in stream:
                    elapsed = time.perf_counter() - started
                    self.connection.send(("answer", (elapsed, sequence)))
                    deadline[0] = started + task.seconds  # the grace is only for a first answer
                    if elapsed > task.seconds:
                        break
                seconds = time.perf_counter() - started
            finally:
                kill_descendants(os.getpid())
        return {"seconds": seconds, "cpu_seconds": _cpu_seconds(task) - cpu}


def _cpu_seconds(task: Task) -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return children.ru_utime + children.ru_stime + (0 if task.solver.kind == "command" else time.process_time())


def main(descriptor: int) -> None:
    if sys.platform == "linux":  # adopt orphans, so that a solver's daemons remain ours to find and kill
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.set_inheritable(descriptor, False)
    Worker(Connection(descriptor)).serve()
