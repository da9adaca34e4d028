"""Supervision of one worker process: its deadline, memory, output and death. POSIX only.

This guards an experiment against a solver's accidents. It is no defence against a malicious one.
"""

import contextlib
import math
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import UsageError
from nwfsp_bench.harness.compiling import announce_compiling
from nwfsp_bench.harness.processes import cpu_seconds, descendants, kill_descendants, resident_bytes
from nwfsp_bench.plugins.command import MAX_OUTPUT_BYTES, describe_exit

_NOTHING: Any = None
_TAIL_BYTES = 2000
_POLL_SECONDS = 0.02
_MAX_ANSWERS = 200
_COMPILING_SECONDS = 600
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_START = "import sys; sys.path.append(sys.argv[2]); from nwfsp_bench.harness.worker import main; main(int(sys.argv[1]))"


@dataclass
class Reply:
    """`cause` is None on success, else `exception`, `crash`, `memory`, `output` or `hang`.

    `compiled` says that numba was at work, and that the deadline was put off for it.
    """

    value: dict[str, Any] = field(default_factory=dict)
    answers: list[tuple[float, Any]] = field(default_factory=list)
    cause: str | None = None
    message: str = ""
    output: str = ""
    seconds: float = 0.0
    cpu_seconds: float | None = None
    compiled: bool = False


def require_posix() -> None:
    if sys.platform == "win32":
        raise UsageError("supervised runs need POSIX processes; on Windows use WSL, or a cluster with --scheduler")


def _environment(scratch: str) -> dict[str, str]:
    """A worker's variables, which give every solver the same conditions wherever it runs."""
    environment = dict(os.environ)
    # Dask's nanny sets this one. It makes the allocator hand memory back at once, which can halve numpy's speed.
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    environment |= {f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES}
    return environment | {"VECLIB_MAXIMUM_THREADS": "1", "PYTHONHASHSEED": "0", "TMPDIR": scratch}


class Sandbox:
    """`loaded` is for the owner's notes on what this process already holds."""

    def __init__(self) -> None:
        require_posix()
        ours, theirs = socket.socketpair()
        for end in (ours, theirs):
            end.setblocking(True)  # after `socket.setdefaulttimeout`, new sockets do not block
        # The worker's temporary files go here, so that they are removed even if it has to be killed.
        self._scratch = tempfile.TemporaryDirectory(prefix="nwfsp-", ignore_cleanup_errors=True)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", _START, str(theirs.fileno()), str(Path(__file__).parents[2])],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                pass_fds=[theirs.fileno()],
                env=_environment(self._scratch.name),
                process_group=0,
            )
        # If this process is killed outright, the guard's input closes and it kills the worker's whole group.
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", "read line; kill -9 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=self._process.pid,
        )
        assert self._process.stdout is not None
        self._connection, self._output = Connection(ours.detach()), self._process.stdout.fileno()
        os.set_blocking(self._output, False)
        self.loaded: dict[str, Any] = {}

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def request(
        self,
        *message: Any,
        seconds: float | None = None,
        memory: int | None = None,
        timed: bool = False,
        waiting: Callable[[float], None] | None = None,
    ) -> Reply:
        """Send a request and watch it to its end. With `timed`, the limits count from its `started` message.

        `waiting` is called again and again with the seconds so far, unless numba is known to be at work.
        """
        reply, tail, printed, kind = Reply(), b"", 0, ""
        started, cpu, next_poll = time.perf_counter(), None, 0.0
        deadline = started + seconds if seconds and not timed else math.inf
        allowed = resident_bytes(self._process.pid) + memory if memory and not timed else math.inf
        poller = select.poll()
        for descriptor in (self._connection.fileno(), self._output):
            poller.register(descriptor, select.POLLIN)
        try:
            self._connection.send(message)
            while reply.cause is None:
                ready = dict(poller.poll(1000 * _POLL_SECONDS))
                chunk = self._read_output() if self._output in ready else b""
                tail, printed = (tail + chunk)[-_TAIL_BYTES:], printed + len(chunk)
                kind, content = self._connection.recv() if self._connection.fileno() in ready else ("", _NOTHING)
                now = time.perf_counter()
                if kind == "done":
                    reply.value = content
                    break
                if kind == "failed":
                    reply.cause, reply.message = content["cause"], content["message"]
                elif kind == "started":
                    started, cpu, deadline = now, content, now + (seconds or math.inf)
                    allowed = resident_bytes(self._process.pid) + memory if memory else math.inf
                elif kind == "compiling":
                    reply.compiled, deadline = True, deadline + _COMPILING_SECONDS
                elif kind == "uncached":
                    announce_compiling()
                elif kind == "answer":
                    _keep(reply.answers, content)
                elif not ready and not self.alive:  # a child of its own holds the socket open
                    raise EOFError
                if waiting is not None and not reply.compiled:
                    waiting(now - started)
                if reply.cause is None:
                    if now > deadline:
                        reply.cause, reply.message = "hang", "still running after the time limit"
                    elif printed > MAX_OUTPUT_BYTES:
                        reply.cause, reply.message = "output", f"printed more than {MAX_OUTPUT_BYTES // 2**20} MiB"
                    elif allowed < math.inf and now > next_poll:
                        next_poll = now + _POLL_SECONDS
                        if resident_bytes(self._process.pid) > allowed:
                            reply.cause, reply.message = "memory", f"used more than {(memory or 0) / 2**20:g} MiB"
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            reply.cause, reply.message = "crash", describe_exit(self._process.returncode or 0)
        reply.seconds = time.perf_counter() - started
        reply.output = (tail + self._read_output())[-_TAIL_BYTES:].decode(errors="replace")
        if reply.cause is not None:
            if cpu is not None and self.alive:
                family = [self._process.pid, *(child.pid for child in descendants(self._process.pid))]
                reply.cpu_seconds = max(0.0, cpu_seconds(family) - cpu)
            if kind != "failed":  # a worker that reports a failure itself has cleaned up and can go on
                self.kill()
        return reply

    def kill(self) -> None:
        """Safe to call from any thread, and more than once."""
        if self._guard.poll() is None:
            if self.alive:
                kill_descendants(self._process.pid)
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._guard.wait()

    def close(self) -> None:
        self.kill()
        for channel in (self._connection, self._process.stdout, self._guard.stdin):
            if channel is not None:
                channel.close()
        self._scratch.cleanup()

    def _read_output(self) -> bytes:
        try:
            return os.read(self._output, 2**20)
        except OSError:
            return b""


def _keep(answers: list[tuple[float, Any]], answer: tuple[float, Any]) -> None:
    """Keep the last two answers and a thinned history, however many come."""
    if not answers or answers[-1][1] != answer[1]:
        answers.append(answer)
    if len(answers) > _MAX_ANSWERS:
        del answers[_MAX_ANSWERS // 4 : -2 : 2]
