"""One lane of an experiment: it runs a task at a time in its own worker processes and judges the result."""

from typing import Any

from nwfsp_bench.errors import DataError
from nwfsp_bench.harness.plan import Task, grace
from nwfsp_bench.harness.sandbox import Reply, Sandbox
from nwfsp_bench.harness.verdict import judge
from nwfsp_bench.problem.instance import Instance

_LOAD_SECONDS = 120
_REHEARSAL_SECONDS = 10
_SHARED = ""  # the built-in solvers share a process; each user's solver has its own


class Runner:
    def __init__(self) -> None:
        self._sandboxes: dict[str, Sandbox] = {}
        self._unloadable: dict[str, Reply] = {}
        self._no_rehearsal: set[str] = set()
        self._stopped = False

    def execute(self, instance: Instance, task: Task | None) -> dict[str, Any]:
        """The record of a run or, without a task, of the instance's bounds."""
        if task is None:
            reply = self._holding(self._sandbox(_SHARED), instance).request("bounds")
            if reply.cause is not None:
                raise DataError(f"{instance.name}: the bounds could not be computed: {reply.message}")
            return {"instance": instance.name} | reply.value
        sandbox = self._prepared(task)
        if sandbox is None:
            return judge(instance, task, self._unloadable[task.solver.identity])
        # A command is stopped by the worker, which needs a moment more; a function can only be killed.
        limit = task.seconds and task.seconds + grace(task.seconds, task.solver) + 5 * (task.solver.kind == "command")
        reply = self._holding(sandbox, instance).request(
            "run", task, seconds=limit, memory=task.memory_limit, timed=True
        )
        return judge(instance, task, reply)

    def stop(self) -> None:
        """Kill whatever runs, from any thread."""
        self._stopped = True
        for sandbox in list(self._sandboxes.values()):
            sandbox.kill()

    def close(self) -> None:
        while self._sandboxes:
            self._sandboxes.popitem()[1].close()

    def _sandbox(self, key: str) -> Sandbox:
        if key in self._sandboxes and not self._sandboxes[key].alive:
            self._sandboxes.pop(key).close()
        if key not in self._sandboxes:
            self._sandboxes[key] = Sandbox()
        if self._stopped:
            raise InterruptedError
        return self._sandboxes[key]

    def _prepared(self, task: Task) -> Sandbox | None:
        """A process with the solver loaded and warm, or None if it cannot be loaded."""
        solver = task.solver
        if solver.identity in self._unloadable:
            return None
        sandbox = self._sandbox(_SHARED if solver.builtin and not solver.custom_operators else solver.identity)
        if solver.identity in sandbox.loaded:
            return sandbox
        sandbox.request("extend_path", solver.search_path)  # a user's operators are unpickled as the solver arrives
        reply = sandbox.request("load", solver, seconds=None if solver.builtin else _LOAD_SECONDS)
        if reply.cause is not None:
            self._unloadable[solver.identity] = reply
            return None
        sandbox.loaded[solver.identity] = True
        if solver.builtin or solver.kind == "command" or solver.identity in self._no_rehearsal:
            return sandbox
        if sandbox.request("rehearse", seconds=_REHEARSAL_SECONDS, memory=task.memory_limit).cause is None:
            return sandbox
        # The rehearsal's shop may not suit this solver, so a failure is not held against it.
        self._no_rehearsal.add(solver.identity)
        return self._prepared(task)

    def _holding(self, sandbox: Sandbox, instance: Instance) -> Sandbox:
        if sandbox.loaded.get("instance") != (instance.name, instance.fingerprint):
            sandbox.request("take", instance)
            sandbox.loaded["instance"] = instance.name, instance.fingerprint
        return sandbox
