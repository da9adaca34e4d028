"""Joining experiments: a plan to the folder that it resumes, and several folders for one report."""

import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import DataError, UsageError, located, lookup
from nwfsp_bench.formats.documents.common import compact
from nwfsp_bench.harness.results import IMPORTED, Experiment, Record, clock_free
from nwfsp_bench.suites.selection import natural

_LOG = logging.getLogger(__name__)
_BUDGET = ("time_limit", "time_factor", "iterations", "memory_limit")


def code_change(old: Record, new: Record) -> str | None:
    """What makes two solvers of one name differ, or None. A part that only one of them lists says nothing."""
    if (old["kind"] == IMPORTED) != (new["kind"] == IMPORTED):
        return "are imported" if old["kind"] == IMPORTED else "were made here, not imported"
    if old["identity"] != new["identity"]:
        return "are from other code or options"
    before, now = old.get("parts") or {}, new.get("parts") or {}
    changed = [name for name in before if now.get(name, before[name]) != before[name]]
    return f"are from other code: {changed[0]} has changed" if changed else None


def resumed(stored: Experiment, wanted: Experiment) -> Experiment:
    """`stored` with the solvers and instances of `wanted`. A DataError says why their runs would not be comparable."""
    _check_objective(stored, wanted, "; choose another folder")
    ran = replace(stored, solvers={name: stored.solvers[name] for _, name, _ in stored.runs})
    settings = dict(stored.settings)
    for keys, users in ((("seed",), _run_here), (_BUDGET, Experiment.budgeted)):
        if users(ran) and users(wanted) and (difference := _difference(stored, wanted, keys)):
            raise DataError(f"{difference}; choose another folder")
        if users(wanted) or not users(ran):
            settings |= {key: wanted.settings[key] for key in keys if _run_here(wanted)}
    solvers = dict(stored.solvers)
    for name, solver in wanted.solvers.items():
        old = ran.solvers.get(name, solver)
        if change := code_change(old, solver):
            remedy = "" if solver["kind"] == IMPORTED else f"pass --redo {name}, or "
            raise DataError(f"its runs of {name} {change}; {remedy}choose another name or folder")
        solvers[name] = solver | {"runs": max(old["runs"], solver["runs"])}
    # `memetic` stops at a known optimum. Its further runs are told what its first ones were.
    told = {instance for instance, solver, _ in stored.runs if stored.solvers[solver]["target"] == "memetic"}
    instances = dict(stored.instances)
    for name, row in wanted.instances.items():
        old = instances.get(name, row)
        if old["fingerprint"] != row["fingerprint"]:
            raise DataError(f"its runs on {name} are from another instance of that name; choose another folder")
        target = old.get("target", old.get("optimum"))
        instances[name] = _one_row([row, old]) | {"reference": (row if _run_here(wanted) else old)["reference"]}
        instances[name].pop("target", None)
        if name in told and target != row["optimum"]:
            instances[name]["target"] = target
    return replace(stored, settings=settings, solvers=solvers, instances=instances)


def new_names(texts: Iterable[str], experiments: Mapping[Path, Experiment]) -> dict[str, str]:
    """From `OLD=NEW`. Either name may hold `=`, so OLD is the longest one that is a solver's."""
    names = {}
    for text in texts:
        olds = [text[:at] for at in range(len(text)) if text[at] == "="]
        known = [old for old in olds if any(_meant([old], *item) for item in experiments.items())]
        if not olds:
            raise UsageError(f"--rename {text!r} must read OLD=NEW")
        old = (known or olds[:1])[-1]
        names[old] = text[len(old) + 1 :]
    return names


def renamed_in(experiments: Mapping[Path, Experiment], names: Mapping[str, str]) -> dict[str, Experiment]:
    """A key of `names` is a solver's name, or `FOLDER:NAME` for that folder's runs alone."""
    meant = {folder: _meant(names, folder, experiment) for folder, experiment in experiments.items()}
    for key in names.keys() - {key for keys in meant.values() for key in keys.values()}:
        lookup({name: None for experiment in experiments.values() for name in experiment.solvers}, key, "solver")
    return {
        str(folder): renamed(experiment, {name: names[key] for name, key in meant[folder].items()})
        for folder, experiment in experiments.items()
    }


def renamed(experiment: Experiment, names: Mapping[str, str]) -> Experiment:
    if not names:
        return experiment
    for old in names:
        lookup(experiment.solvers, old, "solver")
    new = {name: names.get(name, name) for name in experiment.solvers}
    if len(set(new.values())) < len(new) or not all(new.values()):
        raise UsageError("after renaming, every solver must have a name of its own")
    return replace(
        experiment,
        solvers={new[name]: solver | {"name": new[name]} for name, solver in experiment.solvers.items()},
        runs={
            (instance, new[name], run): record | {"solver": new[name]} if name in names else record
            for (instance, name, run), record in experiment.runs.items()
        },
    )


def merged(experiments: Mapping[str, Experiment]) -> Experiment:
    """Every run of every experiment, whatever their order. The keys name them in errors."""
    ordered = sorted(experiments.items(), key=lambda item: _rank(item[1]))
    if len(ordered) == 1:
        return ordered[0][1]
    for at, (title, experiment) in enumerate(ordered):
        for other_title, other in ordered[:at]:
            with located(f"{other_title} cannot be merged with {title}"):
                _check_agreement(other, experiment, title)
    parts = [experiment for _, experiment in ordered]
    leader = max(parts, key=lambda part: (bool(part.budgeted()), bool(_run_here(part))))
    whole = Experiment(dict(leader.settings))
    for name, rows in _by_name(part.solvers for part in parts).items():
        whole.solvers[name] = rows[0] | {"runs": max(row["runs"] for row in rows)}
    rows_by_name = _by_name(part.instances for part in parts)
    whole.instances = {name: _one_row(rows) for name, rows in rows_by_name.items()}
    for name, rows in _by_name(part.bounds for part in parts).items():
        whole.bounds[name] = rows[0] | {key: max(row[key] for row in rows) for key in ("lb1", "lb2")}
    whole.environments = list({compact(machine): machine for part in parts for machine in part.environments}.values())
    _add_runs(whole, parts)
    return whole


def _add_runs(whole: Experiment, parts: list[Experiment]) -> None:
    """Each run is a further one, numbered on, unless it is a copy or a clock-free repeat of one that is there."""
    distinct: dict[tuple[str, str], dict[tuple[Any, ...], Record]] = {}
    for part in parts:
        for (instance, name, run), record in part.runs.items():
            repeats = clock_free(whole.solvers[name], part.settings)
            result = record.get("seed") or 0, record["status"], record["value"] or 0
            times = record.get("seconds") or 0, record.get("cpu_seconds") or 0
            runs, key = distinct.setdefault((instance, name), {}), (run, *result, *(() if repeats else times))
            runs[key] = min(runs.get(key, record), record, key=lambda same: same.get("seconds") or 0)
    for runs in distinct.values():
        for number, key in enumerate(sorted(runs), 1):
            whole.add(runs[key] | {"run": number})
    if copies := sum(len(part.runs) for part in parts) - len(whole.runs):
        _LOG.info("%d runs are copies or exact repeats of others, and count once", copies)


def _check_objective(first: Experiment, second: Experiment, advice: str = "") -> None:
    if first.objective is not second.objective:
        raise DataError(f"its objective is {first.objective.name}, not {second.objective.name}{advice}")


def _check_agreement(first: Experiment, second: Experiment, title: str) -> None:
    _check_objective(first, second)
    if first.budgeted() and second.budgeted() and (difference := _difference(first, second, _BUDGET)):
        raise DataError(difference)
    for name in first.solvers.keys() & second.solvers.keys():
        if change := code_change(first.solvers[name], second.solvers[name]) or _other_report(first, second, name):
            raise DataError(f"its runs of {name} {change}; tell them apart with --rename '{title}:{name}=NEW'")
    for name in sorted(first.instances.keys() & second.instances.keys()):
        if first.instances[name]["fingerprint"] != second.instances[name]["fingerprint"]:
            raise DataError(f"its runs on {name} are from another instance of that name")


def _other_report(first: Experiment, second: Experiment, name: str) -> str | None:
    """Bare values have no code to tell two tables apart by, so under one name they must not contradict each other."""
    shared = (
        key for key in first.runs.keys() & second.runs.keys() if key[1] == name and first.runs[key].get("reported")
    )
    differing = [key[0] for key in shared if first.runs[key]["value"] != second.runs[key]["value"]]
    return f"report another value on {min(differing)}" if differing else None


def _difference(first: Experiment, second: Experiment, keys: Iterable[str]) -> str | None:
    for key in keys:
        if first.settings.get(key) != second.settings.get(key):
            return f"its runs have {key.replace('_', ' ')} {first.settings.get(key)}, not {second.settings.get(key)}"
    return None


def _one_row(rows: list[Record]) -> Record:
    """All that several descriptions of one instance know. The thesis's reference stays only if all ask for it."""

    def known(key: str) -> list[int]:
        return [row[key] for row in rows if row.get(key) is not None]

    return max(rows, key=lambda row: row.get("generator") is not None) | {
        "features": next((row["features"] for row in rows if row.get("features")), None),
        "reference": min(row["reference"] for row in rows),
        "optimum": min(known("optimum"), default=None),
        "best_known": min(known("best_known"), default=None),
        "lower_bound": max(known("lower_bound"), default=None),
        "claimed_bound": max(known("claimed_bound"), default=None),
    }


def _rank(experiment: Experiment) -> tuple[Any, ...]:
    """An order of experiments that depends on their content alone."""
    return list(map(natural, experiment.instances))[:1], list(experiment.solvers), compact(experiment.document())


def _by_name(tables: Iterable[Mapping[str, Record]]) -> dict[str, list[Record]]:
    rows: dict[str, list[Record]] = {}
    for table in tables:
        for name, row in table.items():
            rows.setdefault(name, []).append(row)
    return rows


def _meant(rename: Collection[str], folder: Path, experiment: Experiment) -> dict[str, str]:
    """For each of the folder's solvers that is renamed, its key in `rename`."""
    keys = {name: name for name in experiment.solvers if name in rename}
    for key in rename:
        for name in experiment.solvers:
            if key.endswith(f":{name}") and Path(key.removesuffix(f":{name}")) == folder:
                keys[name] = key
    return keys


def _run_here(experiment: Experiment) -> list[str]:
    return [name for name, solver in experiment.solvers.items() if solver["kind"] != IMPORTED]
