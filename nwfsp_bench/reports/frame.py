"""An experiment as one DataFrame, a row per run, with each run's deviation from its reference value."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nwfsp_bench.errors import DataError, lookup
from nwfsp_bench.harness.results import Experiment, Record
from nwfsp_bench.suites.entry import REFERENCES

OPTIMUM, BEST_KNOWN, BEST_FOUND, BOUNDS = "the optimum", "the best known", "the best found", "max(LB1, LB2)"
_NUMBERS = ["makespan", "seconds", "cpu_seconds", "initial", "generations", "local_search_seconds"]


def run_frame(experiment: Experiment, reference: str | None = None) -> pd.DataFrame:
    """Every planned run; one that has not been made has the status `missing`.

    `reference` and `against` give each deviation's base. `target` is the optimum where the reference is one, and
    otherwise the best makespan known or found.
    """
    if reference is not None:
        lookup(dict.fromkeys(REFERENCES), reference, "reference")
    if not experiment.runs:
        raise DataError("there are no finished runs yet")
    keys = ["instance", "solver", "run", "status", "cause", "message", "progress", *_NUMBERS]
    frame = pd.DataFrame([[record.get(key) for key in keys] for record in _planned(experiment)], columns=keys)
    frame[_NUMBERS] = frame[_NUMBERS].apply(pd.to_numeric, errors="coerce")
    frame["ok"] = frame["status"] == "ok"
    frame["makespan"] = frame["makespan"].where(frame["ok"])
    frame["solver"] = pd.Categorical(frame["solver"], list(experiment.solvers))
    found = frame.groupby("instance")["makespan"].min()
    facts = [_facts(experiment, row, reference, found[name]) for name, row in experiment.instances.items()]
    frame = frame.merge(pd.DataFrame(facts), on="instance")
    unit = frame["reference"].clip(lower=1) / 100
    frame["deviation"] = (frame["makespan"] - frame["reference"]) / unit
    frame["initial_deviation"] = (frame["initial"] - frame["reference"]) / unit
    frame["hit"] = frame["makespan"] <= frame["target"]
    frame["time_to_target"] = list(
        map(_time_to_target, frame["progress"], frame["target"], frame["hit"], frame["seconds"])
    )
    return frame


def against(frame: pd.DataFrame) -> str:
    """What the deviations of these runs are measured from."""
    return " or ".join(base for base in (OPTIMUM, BEST_KNOWN, BEST_FOUND, BOUNDS) if (frame["against"] == base).any())


def instance_means(frame: pd.DataFrame, value: str = "deviation") -> pd.DataFrame:
    """Instances by solvers. A mean that a failed run would bias is NaN."""
    grouped = frame.groupby(["instance", "solver"], sort=False, observed=True)
    means = grouped[value].mean().where(grouped["ok"].all()).unstack()
    return means.reindex(index=frame["instance"].unique(), columns=solvers_of(frame))


def solvers_of(frame: pd.DataFrame) -> list[str]:
    return list(frame["solver"].cat.remove_unused_categories().cat.categories)


def check_claims(experiment: Experiment) -> list[str]:
    """Announcements of runs that beat a record. A run that beats a bound is a DataError: one of the two is false."""
    best: dict[str, Record] = {}
    claimed: dict[str, int] = {}
    for (name, _, _), record in experiment.runs.items():
        if record["status"] == "ok":
            best[name] = min(best.get(name, record), record, key=lambda run: run["makespan"])
            claimed[name] = max(claimed.get(name, 0), record.get("lower_bound") or 0)
    news = []
    for name, record in best.items():
        row, thesis = experiment.instances[name], experiment.bounds.get(name, {})
        bound = max(row.get("lower_bound") or 0, thesis.get("lb1", 0), thesis.get("lb2", 0), claimed[name])
        reached = f"{record['solver']} (run {record['run']}) reached {record['makespan']} on {name}"
        if record["makespan"] < bound:
            raise DataError(f"FALSE BOUND: {reached}, below the lower bound {bound}; do not use these reference values")
        if record["makespan"] < (row.get("best_known") or 0):
            news.append(f"NEW RECORD: {reached}; the best known was {row['best_known']}")
    return news


def _planned(experiment: Experiment) -> Iterator[Record]:
    counts: dict[tuple[str, str], int] = {}
    for instance, solver, _ in experiment.runs:
        counts[instance, solver] = counts.get((instance, solver), 0) + 1
    yield from experiment.runs.values()
    for instance in experiment.instances:
        for solver in experiment.solvers:
            for run in range(counts.get((instance, solver), 0), experiment.solvers[solver]["runs"]):
                yield {
                    "instance": instance,
                    "solver": solver,
                    "run": run + 1,
                    "status": "missing",
                    "message": "not run",
                }


def _facts(experiment: Experiment, row: Record, reference: str | None, found: float) -> dict[str, Any]:
    name, known = row["name"], row.get("best_known")
    if (reference or row["reference"]) == "best":
        base = BEST_FOUND if known is None else OPTIMUM if known == row.get("lower_bound") else BEST_KNOWN
        value = found if known is None else known
    elif row.get("optimum") is not None:
        base, value = OPTIMUM, row["optimum"]
    elif name in experiment.bounds:
        base, value = BOUNDS, max(experiment.bounds[name]["lb1"], experiment.bounds[name]["lb2"])
    elif np.isnan(found):
        base, value = BOUNDS, np.nan
    else:
        raise DataError(
            f"{name} has no LB1 and LB2 yet; repeat `compare` with --reference thesis, or use --reference best"
        )
    parameters, size = row["parameters"], f"{row['jobs']} x {row['machines']}"
    kind = (
        f"type {parameters.get('type')}"
        if not {"pp", "ps"} & set(parameters)
        else _settings(parameters, "type", "pp", "ps")
    )
    generator = row.get("generator")
    return {
        "instance": name,
        "jobs": row["jobs"],
        "machines": row["machines"],
        "generator": generator,
        "matrix": str(parameters.get("atsp", name)),
        "kind": kind if generator == "ordered" else _settings(parameters, "ranges", "processing", "setups"),
        "releases": str(
            parameters.get("rmax", f"{parameters['release_fraction']:.0%}" if "release_fraction" in parameters else 0)
        ),
        "group": f"{row['machines']} machines, {kind}" if generator == "ordered" else size,
        "reference": float(value),
        "against": base,
        "target": float(found if known is None else known),
    }


def _settings(parameters: Record, *keys: str) -> str:
    return ", ".join(f"{key} {parameters[key]}" for key in keys if key in parameters)


def _time_to_target(progress: Any, target: float, hit: bool, seconds: float) -> float:
    if not hit:
        return np.nan
    return next((moment for moment, makespan in progress if makespan <= target), seconds)
