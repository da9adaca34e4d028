"""The best-known solutions that ship with the package, by fingerprint. Each bound's certificate ships beside it."""

import json
import logging
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from nwfsp_bench.bounds.bound import bounded
from nwfsp_bench.bounds.simple import simple_bound
from nwfsp_bench.errors import located
from nwfsp_bench.formats.documents.solution import claimed_solution
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.problem.solution import Solution, confirm, merge
from nwfsp_bench.proofs.certificate import certificate_of
from nwfsp_bench.suites.entry import Entry

RECORDS = Path(__file__).parent / "records"
_LOG = logging.getLogger(__name__)


@cache
def suite_records(suite: str) -> dict[str, dict[str, Any]]:
    """By the instance's name. They belong to the default seed."""
    lines = _texts().get(suite, b"").splitlines()
    return {document["instance"]: document | {"suite": suite} for document in map(json.loads, lines)}


@cache
def _texts() -> dict[str, bytes]:
    return {path.stem: path.read_bytes() for path in sorted(RECORDS.glob("*.jsonl"))}


def shipped_record(fingerprint: str) -> Solution | None:
    """Only a suite that has the fingerprint is parsed."""
    documents = (suite_records(suite).values() for suite, text in _texts().items() if fingerprint.encode() in text)
    return next((record_of(one) for one in chain.from_iterable(documents) if one["fingerprint"] == fingerprint), None)


def record_of(document: dict[str, Any]) -> Solution:
    """As it is stored. Its `found_by` is the command that finds the sequence; its certificate is not yet read."""
    bound, path = document["lower_bound"], RECORDS / document["suite"] / f"{document['instance']}.json.gz"
    if bound is None:
        return claimed_solution(document)
    # A proof without prices needs no file.
    certificate = (
        path if path.is_file() else certificate_of(document["fingerprint"], bound, {"kind": document["proof"]})
    )
    return replace(claimed_solution(document), lower_bound=bound, proof=document["proof"], certificate=certificate)


def best_known(instance: Instance) -> Solution | None:
    """The shipped record, with its sequence checked again."""
    with located(f"the record of {instance.name}"):
        record = shipped_record(instance.fingerprint)
        return record and confirm(instance, record)


def with_record(entry: Entry) -> Entry:
    """With the shipped record too. A claim that this or a one-pass bound proves, or that the record beats, is gone."""
    with located(entry.name):
        solution = merge(entry.solution, best_known(entry.instance))
    claim = entry.solution and entry.solution.claim
    if solution and claim and claim.value > solution.makespan:
        _LOG.warning(
            "warning: %s: the claimed bound %d is false; a known sequence has makespan %d",
            entry.name,
            claim.value,
            solution.makespan,
        )
    if solution and solution.claim and (cheap := simple_bound(reduced(entry.instance))).value >= solution.claim.value:
        solution = bounded(solution, cheap)
    return replace(entry, solution=solution)
