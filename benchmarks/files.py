"""Loading large files, and refusing those past the limits.

python benchmarks/files.py
"""

import gzip
import tempfile
import time
from pathlib import Path

import pandas as pd
from measuring import command, python

import nwfsp_bench as nw
from nwfsp_bench.generators.uniform import uniform

LOAD = "import sys, nwfsp_bench as nw; nw.read(sys.argv[1]).delays"


def loading(folder: Path) -> None:
    for ending, sizes in (("json", (250, 500, 1000)), ("txt", (250, 500, 1000)), ("csv", (250, 500))):
        for jobs in sizes:
            nw.write(uniform("large", 0, jobs, 20, (1, 99), (1, 124), rmax=10_000), path := folder / f"{jobs}.{ending}")
            print(f"{jobs} x 20 as {ending}, {path.stat().st_size / 2**20:.0f} MiB: {python('-c', LOAD, path)}")


def long_table(folder: Path) -> None:
    """In one process, after both have been loaded."""
    shop = uniform("large", 0, 500, 20, (1, 99), (1, 124))
    nw.write(shop, path := folder / "setups.csv")
    times = []
    for load in (lambda: pd.read_csv(path, skiprows=shop.jobs + 2), lambda: nw.read(path)):
        started = time.perf_counter()
        load()
        times.append(time.perf_counter() - started)
    print(f"5 million setups as CSV: {times[1]:.2f} s, {times[1] / times[0]:.1f} times pandas' read_csv")


def refusals(folder: Path) -> None:
    head = b'{"format": "nwfsp-instance", "version": 1, "processing_times": '
    files = {
        "bomb.gz": gzip.compress(b"0" * 2**24) * 256,
        "jobs.txt": b"1000000000 20\n1 2 3\n",
        "cells.txt": b"5000 200 200\n",
        "deep.json": head + b"[" * 10**6,
        "jobs.json": head + b"[" + b"[1]," * 10**6 + b"[1]]}",
        "cells.json": head + b"[" + b"[1,1,1,1,1]," * 4999 + b'[1,1,1,1,1]], "setup_times": [[[0]]]}',
        "jobs.csv": b"job,M1\n" + b"".join(b"%d,1\n" % job for job in range(10**6)),
    }
    commands = {"generate 10^9 jobs": ("generate", "uniform", "--jobs", 10**9, "--machines", 20, "-o", folder / "set")}
    for name, data in files.items():
        (folder / name).write_bytes(data)
        commands[name] = ("solve", folder / name)
    for name, arguments in commands.items():
        measured = command(*arguments, check=False)
        print(f"{name}: exit {measured.code}, {measured}: {measured.output.strip().split(': ')[-1]}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        loading(Path(scratch))
        long_table(Path(scratch))
        refusals(Path(scratch))
