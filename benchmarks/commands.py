"""What a user waits for: start-up, the first run after an install, Ctrl-C, and the large suites.

python benchmarks/commands.py
"""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import command

OURS = [sys.executable, "-m", "nwfsp_bench"]


def start_up() -> None:
    commands = [
        [*OURS, "solve", Path(__file__).parents[1] / "examples/shop.csv", "-s", "bih"],
        [sys.executable, "-c", "import numba"],
    ]
    times: list[list[float]] = [[], []]
    for _ in range(15):
        for words, own in zip(commands, times, strict=True):
            started = time.perf_counter()
            subprocess.run(words, capture_output=True, check=True)
            own.append(time.perf_counter() - started)
    ours, numba = map(statistics.median, times)
    print(f"a warm solve with bih: {ours:.2f} s, {ours / numba:.2f} times importing numba")


def first_run() -> None:
    with tempfile.TemporaryDirectory() as empty:
        started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": empty}
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([*OURS, "compare", "demo"], env=environment, **pipes) as process:
            said = [time.perf_counter() - started for line in process.stderr if "compiling" in line]
    ended = time.perf_counter() - started
    print(f"the first compare demo says that it compiles after {said[0]:.1f} s, and ends after {ended:.0f} s")


def interrupts() -> None:
    waits = []
    for words in ("solve vrf-large#VFR800_60_7 -s exact", "verify hard#*n500*", "compare hard#*n500* -s hybrid"):
        with subprocess.Popen(
            OURS + words.split(),
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(6)
            process.send_signal(signal.SIGINT)
            started = time.perf_counter()
        assert process.returncode == 130
        waits.append(time.perf_counter() - started)
    print("Ctrl-C ends exact, verify and compare after " + ", ".join(f"{wait:.1f} s" for wait in waits))


def suites() -> None:
    for words in ("list sdst", "compare vrf-large#VFR800_60_* -s neh --runs 1", "compare sdst -s nearest --runs 1"):
        print(f"{words}: {command(*words.split())}")


if __name__ == "__main__":
    for part in (start_up, first_run, interrupts, suites):
        part()
