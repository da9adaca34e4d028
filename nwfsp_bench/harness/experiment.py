"""Running instances x solvers x runs, and only those that a results folder lacks."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from itertools import chain, product
from pathlib import Path

from nwfsp_bench.errors import DataError, UsageError, lookup
from nwfsp_bench.harness.cores import cores
from nwfsp_bench.harness.execution import Execution, execute
from nwfsp_bench.harness.instance_cache import InstanceCache
from nwfsp_bench.harness.merging import code_change
from nwfsp_bench.harness.plan import USER_SECONDS, Settings, Task, plan_run
from nwfsp_bench.harness.results import Experiment, Key, Record
from nwfsp_bench.harness.sandbox import require_posix
from nwfsp_bench.harness.store import open_store
from nwfsp_bench.jit.switch import require_compiler
from nwfsp_bench.plugins.dependencies import file_part, is_file
from nwfsp_bench.plugins.spec import Solver
from nwfsp_bench.problem.objectives import OBJECTIVES
from nwfsp_bench.solvers.registry import BUILTINS, require_serving
from nwfsp_bench.suites.entry import Entry

_LOG = logging.getLogger(__name__)


def run_experiment(
    entries: Iterable[Entry],
    solvers: Sequence[Solver],
    runs: int,
    settings: Settings,
    execution: Execution,
    folder: Path | None = None,
    reference: str | None = None,
) -> Experiment:
    """The results of exactly this plan. `reference` only decides whether the thesis's bounds are needed."""
    names, objective = [solver.name for solver in solvers], OBJECTIVES[settings.objective]
    _check_plan(names, runs, execution, folder)
    for solver in solvers:
        if solver.builtin:
            require_compiler()
            require_serving(BUILTINS, solver.target, objective)
    if reference == "thesis":
        objective.require_thesis("that reference")
    instances, rows = InstanceCache(), {}
    for entry in entries:
        assert entry.objective is objective
        instances.put(entry)
        rows[entry.name] = describe_entry(entry, reference)
    if not rows:
        raise UsageError("an experiment needs at least one instance")
    if settings.time_limit is None and settings.time_factor is None and not all(solver.builtin for solver in solvers):
        _LOG.info("no time limit given: your own solvers get %g s a run", USER_SECONDS)
    wanted = Experiment(
        asdict(settings),
        {solver.name: _describe_solver(solver) | {"runs": runs} for solver in solvers},
        rows,
    )
    keys = [(instance, name, run) for instance in rows for name in names for run in range(1, runs + 1)]
    with open_store(folder, wanted, lambda stored: _again(stored, wanted, set(keys), execution)) as store:
        stored = store.experiment
        tasks: dict[str, list[Task | None]] = {}  # None stands for the thesis's bounds
        for name, row in rows.items():
            tasks[name] = [None] * (
                row["reference"] == "thesis" and row["optimum"] is None and name not in stored.bounds
            )
            target = stored.instances[name].get("target", row["optimum"])
            for solver in solvers:
                missing = (run for run in range(1, runs + 1) if (name, solver.name, run) not in stored.runs)
                tasks[name] += [plan_run(row, solver, run, settings, target) for run in missing]
        if reused := sum(key in stored.runs for key in keys):
            _LOG.info("%s: reusing %d of %d runs", folder, reused, len(keys))

        count = sum(map(len, tasks.values()))
        jobs = chain.from_iterable(product([instances.take(name)], own) for name, own in tasks.items() if own)
        check_code = _code_watch(solvers)

        def collect(record: Record) -> None:
            check_code(record.get("solver"))
            store.add(record)

        execute(jobs, count, execution, collect, store.note_environment)
    runs_by_key = {key: stored.runs[key] for key in keys}
    return replace(wanted, environments=stored.environments, bounds=stored.bounds, runs=runs_by_key)


def describe_entry(entry: Entry, reference: str | None = None) -> Record:
    """Values only: no sequence of a reference solution is ever written where a solver could find it."""
    return {
        "name": entry.name,
        "fingerprint": entry.instance.fingerprint,
        "jobs": entry.instance.jobs,
        "machines": entry.instance.machines,
        "generator": entry.generator,
        "parameters": entry.open_parameters,
        "features": entry.features,
        "reference": reference or entry.reference,
        "optimum": entry.optimum,
        "best_known": entry.solution and entry.solution.value,
        "lower_bound": entry.solution and entry.solution.lower_bound,
        "claimed_bound": entry.solution and entry.solution.claim and entry.solution.claim.value,
        "floor": entry.objective.floor(entry.instance),  # for testing imported values without the instance
    }


def _check_plan(names: list[str], runs: int, execution: Execution, folder: Path | None) -> None:
    if not execution.scheduler:
        require_posix()
    if not names or runs < 1 or (execution.workers is not None and execution.workers < 1):
        raise UsageError("an experiment needs at least one solver, run and worker")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise UsageError(f"two solvers are named {repeated[0]}; name them apart as NAME=SOLVER")
    if folder is None and (execution.redo or execution.retry_failed):
        raise UsageError("--redo and --retry-failed need the results folder, given with -o")
    for name in execution.redo:
        lookup(dict.fromkeys(names), name, "solver to redo")
    if not execution.scheduler and (execution.workers or 0) > cores():
        _LOG.warning("%d workers share %d cores, so timed runs get less than their time", execution.workers, cores())


def _again(stored: Experiment, wanted: Experiment, planned: set[Key], execution: Execution) -> set[Key]:
    """The planned runs that are asked for again, and all runs of such a solver if its code has changed."""
    redone = [name for name in execution.redo if name in stored.solvers]
    outdated = [name for name in redone if code_change(stored.solvers[name], wanted.solvers[name])]
    return {
        key
        for key, record in stored.runs.items()
        if key[1] in outdated
        or (key in planned and (key[1] in execution.redo or (execution.retry_failed and record["status"] != "ok")))
    }


def _code_watch(solvers: Sequence[Solver]) -> Callable[[str | None], None]:
    """A check that a solver's files are still as the experiment found them. They are read again only if touched."""
    parts = {solver.name: solver.parts for solver in solvers}
    stamps: dict[Path, int] = {}

    def check(name: str | None) -> None:
        for part in parts.get(name or "", ()):
            if part.path and is_file(part.path) and stamps.get(part.path) != (stamp := part.path.stat().st_mtime_ns):
                if file_part(part.name, part.path) != part:
                    raise DataError(
                        f"{part.path}: changed while {name} was running; restore it and repeat the command to resume, "
                        f"or add --redo {name}"
                    )
                stamps[part.path] = stamp

    return check


def _describe_solver(solver: Solver) -> Record:
    target = Path(solver.target).name if solver.kind == "file" else solver.target
    parts = {part.name: part.digest for part in solver.parts}
    return {"name": solver.name, "kind": solver.kind, "target": target, "identity": solver.identity, "parts": parts}
