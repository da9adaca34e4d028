"""Results folders and solution files as offers to a set."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from nwfsp_bench.errors import DataError, UsageError, located
from nwfsp_bench.formats.documents.common import header, parse_json
from nwfsp_bench.formats.documents.solution import claimed_solution
from nwfsp_bench.formats.text import read_text
from nwfsp_bench.harness.results import EXPERIMENT, RUNS, Record, is_checked, read_experiment
from nwfsp_bench.publishing.updating import Offer


def read_offers(path: Path, fingerprints: Collection[str], finder: str | None) -> Iterator[Offer]:
    """From a results folder, a solution document or a folder of them. Runs on other instances are passed over."""
    if (path / EXPERIMENT).is_file():
        yield from _best_runs(path, fingerprints, finder)
        return
    files = (
        sorted((path / "solutions" if (path / "solutions").is_dir() else path).glob("*.json"))
        if path.is_dir()
        else [path]
    )
    if not files:
        raise DataError(f"{path}: holds neither results nor solution documents")
    for file in files:
        with located(file):
            claim = claimed_solution(parse_json(read_text(file)))
            if claim.fingerprint not in fingerprints:
                raise DataError("no instance of the set has this solution's fingerprint")
        if not (finder or claim.found_by):
            raise UsageError(f"{file} does not say who found it; pass --by NAME")
        yield Offer(str(file), replace(claim, found_by=finder or claim.found_by))


def _best_runs(path: Path, fingerprints: Collection[str], finder: str | None) -> Iterator[Offer]:
    """For each instance, the run with the least makespan and the run with the highest bound."""
    experiment = read_experiment(path)
    by_instance: dict[str, list[Record]] = {}
    for (name, _, _), record in experiment.runs.items():
        if is_checked(record) and experiment.instances[name]["fingerprint"] in fingerprints:
            by_instance.setdefault(name, []).append(record)
    for name, records in by_instance.items():
        shortest = min(records, key=lambda run: run["makespan"])
        strongest = max(records, key=lambda run: run.get("lower_bound") or 0)
        for record in [shortest] + [strongest] * (strongest is not shortest and "lower_bound" in strongest):
            source = f"{path / RUNS}: {record['solver']} on {name}, run {record['run']}"
            credit = f"{finder} ({record['solver']})" if finder else record["solver"]
            fields = {"fingerprint": experiment.instances[name]["fingerprint"], "found_by": credit}
            with located(source):
                claim = claimed_solution(record | header("solution") | fields)
            yield Offer(source, claim)
