"""Running instances x solvers x runs, and only those that a results folder lacks."""

import logging
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from tqdm import tqdm

from nwfsp_bench.errors import UsageError
from nwfsp_bench.harness.environment import environment
from nwfsp_bench.harness.executors import Job, cores, run_locally, run_on_cluster
from nwfsp_bench.harness.plan import USER_SECONDS, Settings, plan_run
from nwfsp_bench.harness.results import Experiment, Record
from nwfsp_bench.harness.store import open_store
from nwfsp_bench.solvers.spec import Solver
from nwfsp_bench.suites.entry import Entry

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Execution:
    """Where and how visibly an experiment runs. None of it changes the results."""

    workers: int | None = None
    scheduler: str | None = None
    progress: bool = False


def run_experiment(
    entries: Sequence[Entry],
    solvers: Sequence[Solver],
    runs: int,
    settings: Settings,
    execution: Execution,
    folder: Path | None = None,
    reference: str | None = None,
) -> Experiment:
    """The results of exactly this plan. `reference` only decides whether the thesis's bounds are needed."""
    names = [solver.name for solver in solvers]
    if not entries or not solvers or runs < 1 or (execution.workers is not None and execution.workers < 1):
        raise UsageError("an experiment needs at least one instance, solver, run and worker")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise UsageError(f"two solvers are named {repeated[0]}; name them apart as NAME=SOLVER")
    if settings.time_limit is None and settings.time_factor is None and not all(solver.builtin for solver in solvers):
        _LOG.info("no time limit given: your own solvers get %g s a run", USER_SECONDS)
    wanted = Experiment(
        asdict(settings),
        {solver.name: _describe_solver(solver) | {"runs": runs} for solver in solvers},
        {entry.name: _describe_entry(entry, reference) for entry in entries},
    )
    with open_store(folder, wanted) as store:
        stored = store.experiment
        jobs: list[Job] = []
        for entry in entries:
            if (reference or entry.reference) == "thesis" and entry.optimum is None and entry.name not in stored.bounds:
                jobs.append((entry.instance, None))
            for solver in solvers:
                missing = (run for run in range(1, runs + 1) if (entry.name, solver.name, run) not in stored.runs)
                jobs.extend((entry.instance, plan_run(entry, solver, run, settings)) for run in missing)
        keys = [(entry.name, name, run) for entry in entries for name in names for run in range(1, runs + 1)]
        if reused := sum(key in stored.runs for key in keys):
            _LOG.info("%s: reusing %d of %d runs", folder, reused, len(keys))

        hidden = not execution.progress or not jobs
        with tqdm(
            total=len(jobs), unit="run", disable=hidden, leave=False, mininterval=0.2 if sys.stderr.isatty() else 30
        ) as bar:

            def collect(record: Record) -> None:
                store.add(record)
                bar.update()

            if jobs and execution.scheduler:
                run_on_cluster(jobs, execution.scheduler, collect, store.note_environment)
            elif jobs:
                store.note_environment(environment())
                run_locally(jobs, execution.workers or cores(), collect)
    runs_by_key = {key: stored.runs[key] for key in keys}
    return replace(wanted, environments=stored.environments, bounds=stored.bounds, runs=runs_by_key)


def _describe_solver(solver: Solver) -> Record:
    target = Path(solver.target).name if solver.kind == "file" else solver.target
    return {"name": solver.name, "kind": solver.kind, "target": target, "identity": solver.identity}


def _describe_entry(entry: Entry, reference: str | None) -> Record:
    """Values only: no sequence of a reference solution is ever written where a solver could find it."""
    return {
        "name": entry.name,
        "fingerprint": entry.instance.fingerprint,
        "jobs": entry.instance.jobs,
        "machines": entry.instance.machines,
        "generator": entry.generator,
        "parameters": {key: value for key, value in entry.parameters.items() if key not in ("tour", "time_seed")},
        "reference": reference or entry.reference,
        "optimum": entry.optimum,
        "best_known": entry.solution and entry.solution.makespan,
        "lower_bound": entry.solution and entry.solution.lower_bound,
    }
