"""Search for the records that ship with the package. It resumes, and only ever improves a record.

python benchmarks/records.py thesis-uniform --time-limit 20
python benchmarks/records.py 'hard#*n500*' --solver hybrid --iterations 1000000 --seed 1
"""

import json
from pathlib import Path

import click
import numpy as np
from filelock import FileLock

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.formats.atomic import write_file
from nwfsp_bench.formats.documents.common import compact, header
from nwfsp_bench.formats.options import ReadOptions
from nwfsp_bench.problem.checker import check
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.instance import Instance, reduced
from nwfsp_bench.proofs.certificate import certificate_of, certified_bound, loaded, write_certificate
from nwfsp_bench.solvers.exact.search import solve_exactly
from nwfsp_bench.solvers.outcome import Outcome
from nwfsp_bench.solvers.registry import BUILTINS
from nwfsp_bench.suites.records import RECORDS
from nwfsp_bench.suites.sources import list_source

OUT = Path(__file__).parent / "out"


@click.command()
@click.argument("source")
@click.option("--solver", default="exact", help="exact starts from the record's sequence, if there is one.")
@click.option("--time-limit", type=float)
@click.option("--iterations", type=int)
@click.option("--seed", default=0)
def main(source: str, solver: str, time_limit: float | None, iterations: int | None, seed: int) -> None:
    """Several copies may run at once: each attempt is claimed in benchmarks/out/attempts."""
    suite = source.partition("#")[0]
    budget = f" --time-limit {time_limit:g}" if time_limit else ""
    budget += f" --iterations {iterations}" * bool(iterations)
    (OUT / "attempts").mkdir(parents=True, exist_ok=True)
    for listing in list_source(source, ReadOptions(), None):
        command = f"nwfsp-bench solve {suite}#{listing.name} -s {solver}{budget} --seed {seed}"
        attempt, old = OUT / "attempts" / command, documents(suite).get(listing.name)
        if (old and old["makespan"] == old["lower_bound"]) or attempt.exists():
            continue
        attempt.touch()
        try:
            entry = listing.load()
            instance, start, clock = (
                entry.instance,
                entry.solution and np.array(entry.solution.sequence),
                Clock(time_limit, iterations),
            )
            if entry.solution and entry.solution.optimal:  # its generator knows the optimum
                known = loaded(entry.solution.certificate)
                argument = {key: known[key] for key in list(known)[list(known).index("kind") :]}
                outcome = Outcome(start, Bound(entry.solution.lower_bound, entry.solution.proof, argument))
                command = f"nwfsp-bench generate {suite} -o DIR"
            elif solver == "exact":
                outcome = solve_exactly(reduced(instance), clock, seed, start)
            else:
                outcome = BUILTINS[solver].load()(instance, clock, seed)
        except BaseException:
            attempt.unlink()
            raise
        seconds, makespan = clock.elapsed(), check(instance, outcome.sequence).makespan
        if solver == "exact" and outcome.bound.value == makespan:  # unlimited, it gets there on any machine
            command = command.replace(budget, "")
        record = store(suite, instance, outcome.sequence.tolist(), outcome.bound, command)
        print(listing.name, record["makespan"], record["lower_bound"], record["proof"], f"{seconds:.1f} s", flush=True)


def documents(suite: str) -> dict[str, dict]:
    path = RECORDS / f"{suite}.jsonl"
    return {row["instance"]: row for row in map(json.loads, path.read_text().splitlines())} if path.exists() else {}


def store(suite: str, instance: Instance, sequence: list[int], bound: Bound | None, command: str) -> dict:
    """A bound is taken only once the checker has accepted it. A certificate without prices needs no file."""
    certificate = bound and certificate_of(instance.fingerprint, bound.value, bound.argument)
    proved, makespan = certified_bound(instance, certificate) if certificate else 0, check(instance, sequence).makespan
    with FileLock(OUT / "records.lock"):
        rows = documents(suite)
        row = rows.setdefault(
            instance.name, header("solution") | {"instance": instance.name, "fingerprint": instance.fingerprint}
        )
        if makespan < row.get("makespan", makespan + 1):
            row |= {"sequence": [job + 1 for job in sequence], "makespan": makespan, "found_by": command}
        if proved > (row.get("lower_bound") or 0):
            row |= {"lower_bound": proved, "proof": bound.proof}
            path = RECORDS / suite / f"{instance.name}.json.gz"
            if bound.argument == {"kind": bound.proof}:
                path.unlink(missing_ok=True)
            else:
                write_certificate(path, certificate, force=True)
        row.setdefault("lower_bound", None)
        write_file(RECORDS / f"{suite}.jsonl", "".join(compact(rows[name]) + "\n" for name in sorted(rows)), force=True)
    return row


if __name__ == "__main__":
    main()
