"""The best-known solutions that ship with the package, by fingerprint."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import located
from nwfsp_bench.formats.documents.solution import claimed_solution
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.solution import Solution, confirm, solution_of
from nwfsp_bench.suites.entry import Entry

RECORDS = Path(__file__).parent / "records"


@cache
def _documents() -> dict[str, dict[str, Any]]:
    lines = (line for path in sorted(RECORDS.glob("*.jsonl")) for line in path.read_text("utf-8").splitlines())
    return {document["fingerprint"]: document for document in map(json.loads, lines)}


def best_known(instance: Instance) -> Solution | None:
    """The shipped record, checked again. Its `found_by` is the command that finds it."""
    document = _documents().get(instance.fingerprint)
    with located(f"the record of {instance.name}"):
        return (document and confirm(instance, claimed_solution(document))) or None


def merge(instance: Instance, first: Solution | None, second: Solution | None) -> Solution | None:
    """The better sequence with the higher bound; `first` wins ties. A DataError if one disproves the other's bound."""
    if first is None or second is None:
        return first or second
    best = min(first, second, key=lambda solution: solution.makespan)
    bound = max(first, second, key=lambda solution: solution.lower_bound or -1)
    return solution_of(instance, best.sequence, bound.lower_bound, bound.proof, best.found_by)


def with_record(entry: Entry) -> Entry:
    with located(entry.name):
        return replace(entry, solution=merge(entry.instance, entry.solution, best_known(entry.instance)))
