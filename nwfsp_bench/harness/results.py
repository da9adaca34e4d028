"""An experiment's results, and reading them from folders.

experiment.json   settings, solvers, instances, versions and hardware
runs.jsonl        a line per run
bounds.jsonl      a line per instance that needs the thesis's bounds
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nwfsp_bench.errors import DataError, located
from nwfsp_bench.formats import documents
from nwfsp_bench.formats.text import read_text

EXPERIMENT, RUNS, BOUNDS = "experiment.json", "runs.jsonl", "bounds.jsonl"
STATUSES = ("ok", "invalid", "timeout", "error")
Record = dict[str, Any]


@dataclass
class Experiment:
    """Solvers, instances and bounds are keyed by name, and runs by (instance, solver, run)."""

    settings: Record
    solvers: dict[str, Record] = field(default_factory=dict)
    instances: dict[str, Record] = field(default_factory=dict)
    environments: list[Record] = field(default_factory=list)
    bounds: dict[str, Record] = field(default_factory=dict)
    runs: dict[tuple[str, str, int], Record] = field(default_factory=dict)

    def add(self, record: Record) -> None:
        if "solver" in record:
            self.runs.setdefault((record["instance"], record["solver"], record["run"]), record)
        else:
            self.bounds[record["instance"]] = record

    def absorb(self, other: "Experiment", *, seeds_may_differ: bool = False) -> None:
        """Take in another's results. A DataError says what makes the two incomparable."""
        for key, value in self.settings.items():
            if other.settings.get(key) != value and not (seeds_may_differ and key == "seed"):
                raise DataError(f"its runs have {key.replace('_', ' ')} {value}, not {other.settings.get(key)}")
        for name, solver in other.solvers.items():
            known = self.solvers.get(name, solver)
            if known["identity"] != solver["identity"]:
                raise DataError(f"its runs of {name} are from other code or options")
            self.solvers[name] = solver | {"runs": max(known["runs"], solver["runs"])}
        for name, instance in other.instances.items():
            if self.instances.get(name, instance)["fingerprint"] != instance["fingerprint"]:
                raise DataError(f"its runs on {name} are from another instance of that name")
            self.instances[name] = instance
        self.environments += [machine for machine in other.environments if machine not in self.environments]
        self.bounds |= other.bounds
        for (instance_name, solver_name, run), record in other.runs.items():
            # The same seed twice is one run; under another master seed it is a further one.
            while (old := self.runs.get((instance_name, solver_name, run))) and old["seed"] != record["seed"]:
                run += self.solvers[solver_name]["runs"]
            self.add(record | {"run": run})

    def document(self) -> Record:
        return documents.header("results") | {
            "settings": self.settings,
            "environments": self.environments,
            "solvers": list(self.solvers.values()),
            "instances": list(self.instances.values()),
        }


def read_experiment(folder: Path, *, sequences: bool = True) -> Experiment:
    """Without `sequences`, a hundred thousand runs take little memory."""
    if not (folder / EXPERIMENT).is_file():
        raise DataError(f"{folder}: not a results folder, since it has no {EXPERIMENT}")
    with located(folder / EXPERIMENT):
        document = documents.parse_document(read_text(folder / EXPERIMENT), "results")
        experiment = Experiment(
            documents.field(document, "settings", dict),
            _by_name(document, "solvers", identity=str, target=str, kind=str, runs=int),
            _by_name(document, "instances", fingerprint=str, jobs=int, machines=int, parameters=dict, reference=str),
            documents.field(document, "environments", list),
        )
    for name, check in ((BOUNDS, _check_bounds), (RUNS, _check_run)):
        for number, record in _lines(folder / name):
            with located(f"{folder / name}: line {number}"):
                if documents.field(record, "instance", str) not in experiment.instances:
                    raise DataError(f"the instance {record['instance']!r} is not in {EXPERIMENT}")
                check(record, experiment)
            if not sequences:
                record.pop("sequence", None)
            experiment.add(record)
    return experiment


def merge_experiments(folders: Sequence[Path], *, sequences: bool = True) -> Experiment:
    merged = read_experiment(folders[0], sequences=sequences)
    for folder in folders[1:]:
        other = read_experiment(folder, sequences=sequences)
        with located(f"{folders[0]} cannot be merged with {folder}"):
            merged.absorb(other, seeds_may_differ=True)
    return merged


def _by_name(document: Record, key: str, **kinds: type) -> dict[str, Record]:
    rows = documents.field(document, key, list)
    for row in rows:
        for name, kind in kinds.items():
            documents.field(row, name, kind)
    return {documents.field(row, "name", str): row for row in rows}


def _lines(path: Path) -> Iterator[tuple[int, Any]]:
    """The records of a JSON-lines file. A last line without its newline was torn by a crash and does not count."""
    if not path.exists():
        return
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if line.endswith(b"\n") and line.strip():
                try:
                    yield number, json.loads(line)
                except (ValueError, RecursionError):
                    raise DataError(f"{path}: line {number}: not valid JSON; delete the line to run it again") from None


def _check_bounds(record: Record, _: Experiment) -> None:
    documents.field(record, "lb1", int)
    documents.field(record, "lb2", int)


def _check_run(record: Record, experiment: Experiment) -> None:
    if documents.field(record, "solver", str) not in experiment.solvers or record.get("status") not in STATUSES:
        raise DataError(f"its solver is not in {EXPERIMENT}, or its status is unknown")
    for key, kind in (("run", int), ("seed", int), ("seconds", float)):
        documents.field(record, key, kind)
    documents.field(record, "makespan", int, required=record["status"] == "ok")
    try:
        record["progress"] = np.array(record.get("progress") or [], float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise DataError('"progress" is not a list of [seconds, makespan]') from None
