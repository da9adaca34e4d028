"""Check no-wait flow shop solutions. Needs only Python 3.8 or later. MIT licence.

    python check.py INSTANCE SOLUTION    print the makespan, or exit with 1 and say what is wrong
    python check.py                      check this folder's checksums and solutions

INSTANCE is a .json or .txt file of this set. SOLUTION is a solution document or a list of jobs from 0 or from 1.
"""

from __future__ import annotations

import hashlib
import json
import re
import struct
import sys
from pathlib import Path
from typing import Any


def read_instance(path: Path) -> tuple[Any, Any, Any]:
    """Processing times [job][machine], release dates [job], and setups [machine][from][to] or an empty list."""
    text = path.read_text(encoding="utf-8-sig")
    if text.lstrip().startswith("{"):
        document = json.loads(text)
        times = document["processing_times"]
        return times, document.get("release_dates") or [0] * len(times), document.get("setup_times") or []
    numbers = iter([int(word) for word in text.split()])

    def rows(height: int, width: int) -> list[list[int]]:
        return [[next(numbers) for _ in range(width)] for _ in range(height)]

    jobs, machines, matrices = rows(1, 3)[0]
    return rows(jobs, machines), rows(1, jobs)[0], [rows(jobs, jobs) for _ in range(matrices)]


def fingerprint(times: Any, release_dates: Any, setups: Any) -> str:
    rows = [[len(times), len(times[0])], *times, release_dates]
    cleared = [[*row[:job], 0, *row[job + 1 :]] for matrix in setups for job, row in enumerate(matrix)]
    digest = hashlib.sha256()
    for row in rows + (cleared if any(map(any, cleared)) else []):
        digest.update(struct.pack(f"<{len(row)}q", *row))
    return digest.hexdigest()


def makespan(times: Any, release_dates: Any, setups: Any, sequence: list[int]) -> int:
    """Start each job at the first moment from which it finds every machine free and set up."""
    free, previous = [0] * len(times[0]), None
    for job in sequence:
        start, passed = release_dates[job], 0
        for machine, time in enumerate(times[job]):
            setup = setups[machine][previous][job] if setups and previous is not None else 0
            start = max(start, free[machine] + setup - passed)
            passed += time
        for machine, time in enumerate(times[job]):
            start = free[machine] = start + time
        previous = job
    return max(free)


def check(instance_path: Path, solution_path: Path) -> int:
    shop = read_instance(instance_path)
    text = solution_path.read_text(encoding="utf-8-sig")
    if text.lstrip().startswith("{"):
        claim, first = json.loads(text), 1
    else:
        claim = {"sequence": [int(word) for word in re.sub(r"sequence:|[][,;]", " ", text).split()]}
        first = 0 if 0 in claim["sequence"] else 1
    if claim.get("fingerprint") not in (None, fingerprint(*shop)):
        raise ValueError("the solution is for another instance")
    missing = set(range(first, first + len(shop[0])))
    for job in claim["sequence"]:
        if type(job) is not int or job not in missing:
            raise ValueError(f"job {job} is repeated or does not exist")
        missing.remove(job)
    if missing:
        raise ValueError(f"job {min(missing)} is missing")
    value = makespan(*shop, [job - first for job in claim["sequence"]])
    if claim.get("makespan") not in (None, value):
        raise ValueError(f"the claimed makespan is {claim['makespan']} but the sequence gives {value}")
    if (claim.get("lower_bound") or 0) > value:
        raise ValueError(f"the lower bound {claim['lower_bound']} is above the makespan {value}")
    return value


def main(arguments: list[str]) -> None:
    if len(arguments) not in (0, 2):
        sys.exit(__doc__)
    folder = subject = Path(__file__).parent
    try:
        if arguments:
            subject = Path(arguments[1])
            print("makespan:", check(Path(arguments[0]), subject))
            return
        for line in (folder / "SHA256SUMS").read_text(encoding="utf-8").splitlines():
            subject = folder / line[66:]
            if hashlib.sha256(subject.read_bytes()).hexdigest() != line[:64]:
                raise ValueError("the file has changed")
        for row in json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["instances"]:
            if row.get("solution"):
                subject = folder / row["solution"]
                print(row["name"], check(folder / row["file"], subject))
        print("All checksums and solutions are right.")
    except (OSError, ValueError, LookupError, TypeError, StopIteration) as error:
        sys.exit(f"{subject}: {str(error) or 'the instance file is too short'}")


if __name__ == "__main__":
    main(sys.argv[1:])
