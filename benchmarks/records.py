"""Search for the best-known solutions that ship with the package. It resumes, and only ever improves a record.

python benchmarks/records.py thesis-uniform --solver exact --time-limit 20
"""

import json
from dataclasses import replace
from pathlib import Path

import click
from filelock import FileLock

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.formats.atomic import write_file
from nwfsp_bench.formats.documents.common import compact
from nwfsp_bench.formats.documents.solution import claimed_solution, solution_document
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.solution import Solution, solution_of
from nwfsp_bench.solvers.bounding import BOUNDS
from nwfsp_bench.solvers.outcome import Outcome
from nwfsp_bench.solvers.registry import BUILTINS
from nwfsp_bench.suites.records import RECORDS, merge
from nwfsp_bench.suites.suite import load_suite

OUT = Path(__file__).parent / "out"


@click.command()
@click.argument("suite")
@click.option("--solver", default="exact")
@click.option("--bound", "method", help="Instead of a solver, this bound for the records that exist.")
@click.option("--time-limit", type=float)
@click.option("--iterations", type=int)
@click.option("--seed", default=0)
@click.option("--match", default="", help="Only instances with this in their name.")
def main(
    suite: str, solver: str, method: str | None, time_limit: float | None, iterations: int | None, seed: int, match: str
) -> None:
    """Several copies may run at once: each attempt is claimed in benchmarks/out/attempts."""
    budget = (f" --time-limit {time_limit:g}" if time_limit else "") + (
        f" --iterations {iterations}" if iterations else ""
    )
    (OUT / "attempts").mkdir(parents=True, exist_ok=True)
    for entry in load_suite(suite).entries():
        command = f"nwfsp-bench solve {suite}#{entry.name} -s {solver}{budget} --seed {seed}"
        if method:
            command = f"nwfsp-bench bound {suite}#{entry.name} --method {method}{budget}"
        attempt = OUT / "attempts" / command
        if match not in entry.name or (entry.solution and entry.solution.optimal) or attempt.exists():
            continue
        attempt.touch()
        clock = Clock(time_limit, iterations)
        try:
            if method:
                outcome = Outcome(entry.solution.sequence, Bound(BOUNDS[method](entry.instance, clock), method))
            else:
                outcome = BUILTINS[solver].load()(entry.instance, clock, seed)
        except BaseException:
            attempt.unlink()
            raise
        found = solution_of(entry.instance, outcome.sequence, *(outcome.bound or (None, None)))
        if solver == "exact" and not method and found.optimal:  # unlimited, it gets there on any machine
            command = command.replace(budget, "")
        record = store(RECORDS / f"{suite}.jsonl", entry.instance, replace(found, found_by=command))
        print(entry.name, record.makespan, record.lower_bound, record.proof, f"{clock.elapsed():.1f} s", flush=True)


def store(path: Path, instance: Instance, found: Solution) -> Solution:
    """`bound_by` is the command behind the bound, where that is not the one behind the sequence."""
    with FileLock(OUT / "records.lock"):
        lines = path.read_text().splitlines() if path.exists() else []
        documents = {document["instance"]: document for document in map(json.loads, lines)}
        old = documents.get(instance.name)
        record = merge(instance, old and claimed_solution(old), found)
        keeps_bound = old is not None and old["lower_bound"] == record.lower_bound
        bound_by = old.get("bound_by", old["found_by"]) if keeps_bound else found.found_by
        documents[instance.name] = solution_document(record)
        if bound_by != record.found_by:
            documents[instance.name]["bound_by"] = bound_by
        write_file(path, "".join(compact(documents[name]) + "\n" for name in sorted(documents)), force=True)
    return record


if __name__ == "__main__":
    main()
