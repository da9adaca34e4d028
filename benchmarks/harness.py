"""The harness's own costs: overhead per run, the gain from a second worker, and reporting on many runs.

python benchmarks/harness.py
"""

import json
import random
import tempfile
from pathlib import Path

from measuring import command


def stored(folder: Path) -> list[dict]:
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def overhead(folder: Path) -> None:
    """The difference between a short and a long experiment, so that start-up cancels out."""
    spare = []
    for runs in (100, 5100):
        measured = command(
            "compare", "taillard#ta071", "-s", "nearest", "--runs", runs, "--workers", 1, "-o", folder / str(runs)
        )
        spare.append(measured.seconds - sum(run["seconds"] for run in stored(folder / str(runs))))
    print(f"overhead per run on 100 x 10, with the check, the store and the tables: {(spare[1] - spare[0]) / 5:.2f} ms")


def scaling(folder: Path) -> None:
    """A run that is itself slower beside another shows what the machine, not the harness, takes."""
    plan = ("compare", "thesis-uniform#uniform-n100-m5-r200-1", "-s", "memetic", "--runs", 120, "--reference", "best")
    one, two = (command(*plan, "--workers", workers, "-o", folder / f"w{workers}").seconds for workers in (1, 2))
    alone, beside = (sum(run["seconds"] for run in stored(folder / f"w{workers}")) for workers in (1, 2))
    print(f"120 runs of memetic: {one:.1f} s with one worker, {two:.1f} s with two, ratio {one / two:.2f}")
    print(f"the runs themselves took {beside / alone:.2f} times as long beside each other")


def reporting(folder: Path) -> None:
    """Real records of four solvers on Taillard's instances, repeated as new runs with 20 steps of progress."""
    solvers = [word for name in ("nearest", "neh", "bih", "iterated-greedy") for word in ("-s", name)]
    command("compare", "taillard", *solvers, "--runs", 1, "--iterations", 1, "-o", folder)
    records, rng = stored(folder), random.Random(0)
    with (folder / "runs.jsonl").open("w") as file:
        for run in range(1, 210):
            for record in records:
                makespan = record["makespan"] + rng.randrange(9)
                progress = [[record["seconds"] * step / 20, makespan + 20 - step] for step in range(1, 21)]
                print(json.dumps(record | {"run": run, "makespan": makespan, "progress": progress}), file=file)
    for output_format in ("text", "html"):
        measured = command("report", folder, "--format", output_format)
        print(f"report on {209 * len(records):,} runs as {output_format}: {measured}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        overhead(Path(scratch))
        scaling(Path(scratch))
        reporting(Path(scratch) / "many")
