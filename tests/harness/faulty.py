"""Solvers that go wrong, as functions and, with `python faulty.py NAME INSTANCE`, as commands."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path


def failing(fault):
    """A solver that commits `fault` on the instance named bad and behaves on any other."""
    return lambda instance, seed, limit: fault() if instance.name == "bad" else range(instance.jobs)


def repeats():
    return [1, 1, 2]


def raises():
    print("last words", file=sys.stderr)
    raise RuntimeError("no luck")


def exits():
    sys.exit(3)


def crashes():
    ctypes.string_at(0)


def swells():
    hoard = []
    for _ in range(200):
        hoard.append(b"x" * 10**7)
        time.sleep(0.005)


def floods():
    for _ in range(3000):
        os.write(2, b"x" * 10**5)
    time.sleep(60)


def hangs():
    child = subprocess.Popen(["sleep", "600"], start_new_session=True)
    Path("pids").write_text(f"{os.getpid()} {child.pid}")
    time.sleep(600)


def says_nothing():
    return None


FAULTS = (repeats, raises, exits, crashes, swells, floods, hangs, says_nothing)
globals().update({f"solver_{fault.__name__}": failing(fault) for fault in FAULTS})

if __name__ == "__main__":
    answer = globals()[sys.argv[1]]() if '"bad"' in Path(sys.argv[2]).read_text() else [1, 2, 3]
    if answer:
        print("sequence:", *answer)
