"""The thesis's experiments as a user runs them, on all cores. Needs TSPLIB.

python benchmarks/thesis.py [demo] [ordered] [uniform] [quick] [full]
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from measuring import OUT, command

from nwfsp_bench.harness.results import read_experiment
from nwfsp_bench.reports.frame import run_frame
from nwfsp_bench.studies.side_by_side import published


def fresh(name: str) -> Path:
    shutil.rmtree(OUT / name, ignore_errors=True)
    return OUT / name


def cold(*arguments: object) -> str:
    """With an empty cache of compiled code."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        try:
            return str(command(*arguments))
        finally:
            del os.environ["NUMBA_CACHE_DIR"]


def demo() -> None:
    print(f"--help: {min(command('--help').seconds for _ in range(5)):.2f} s")
    print(f"compare demo: cold {cold('compare')}; warm {[command('compare') for _ in range(2)][-1]}")


def ordered() -> None:
    generated = command("generate", "thesis-ordered", "-o", instances := fresh("ordered-set"))
    compared = command("compare", instances, "-o", results := fresh("ordered-runs"))
    runs = run_frame(read_experiment(results)).query("solver == 'memetic'")
    print(f"thesis-ordered: generate {generated}; compare {compared}; {runs.hit.sum()} of {len(runs)} runs optimal")


def uniform() -> None:
    print(f"thesis-uniform: compare {command('compare', 'thesis-uniform', '-o', results := fresh('uniform-runs'))}")
    ours = (
        run_frame(read_experiment(results)).query("solver == 'memetic'").groupby(["jobs", "machines"]).deviation.mean()
    )
    thesis = pd.concat(map(published, "456")).groupby(["jobs", "machines"]).quality.mean()
    print(pd.DataFrame({"Qual.1": ours, "thesis": thesis}).round(2))


def quick() -> None:
    print(f"reproduce --quick: cold {cold('reproduce', '--quick', '-o', fresh('quick'))}")
    print(f"reproduce --quick: warm {command('reproduce', '--quick', '-o', fresh('quick'))}")


def full() -> None:
    print(f"reproduce: {command('reproduce', '-o', fresh('full'))}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (demo, ordered, uniform, quick, full)}
    for name in sys.argv[1:] or parts:
        parts[name]()
