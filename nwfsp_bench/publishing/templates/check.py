"""Check no-wait flow shop solutions. Needs Python 3.8 or later, and numpy for the certificates of bounds. MIT licence.

    python check.py INSTANCE SOLUTION [CERTIFICATE]  print the makespan and bound, or exit with 1 and say what is wrong
    python check.py                                  check this folder's checksums, solutions and certificates

INSTANCE is a .json or .txt file of this set. SOLUTION is a solution document or a list of jobs from 0 or from 1.
CERTIFICATE is by default this set's for the instance. A bound that no certificate proves is shown as claimed.
"""

from __future__ import annotations

import hashlib
import importlib.util
import json
import re
import struct
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent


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


def check(shop: tuple[Any, Any, Any], solution_path: Path) -> tuple[int, int]:
    """The makespan, and the bound that the solution claims."""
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
    return value, claim.get("lower_bound") or 0


def certified(shop: Any, path: Path | None) -> int | None:
    """The bound that the certificate proves; None without one, or without numpy to check it."""
    if path is None:
        return None
    if importlib.util.find_spec("numpy") is None:
        print(f"{path}: not checked, since numpy is not installed", file=sys.stderr)
        return None
    sys.dont_write_bytecode = True  # the set's folder stays as its checksums say
    sys.path.insert(0, str(HERE))
    certify = importlib.import_module("certify")
    with path.open("rb") as file:
        return certify.certified_bound(*shop, certify.load(file))


def verdicts(value: int, claimed: int, proved: int | None) -> list[str]:
    if proved is not None and proved > value:
        raise ValueError(f"it proves {proved}, but a sequence has makespan {value}")
    lines = [] if proved is None else [f"lower bound: {proved}, certified{', optimal' * (proved == value)}"]
    return lines + [f"claimed bound: {claimed}, NOT proved"] * (claimed > (proved or 0))


def main(arguments: list[str]) -> None:
    if len(arguments) not in (0, 2, 3):
        sys.exit(__doc__)
    subject: Path | None = HERE / "manifest.json"
    try:
        listed = not arguments or (HERE / "manifest.json").exists()
        rows = json.loads((HERE / "manifest.json").read_text(encoding="utf-8"))["instances"] if listed else []
        proofs = {row["fingerprint"]: HERE / row["certificate"] for row in rows if row.get("certificate")}
        for line in [] if arguments else (HERE / "SHA256SUMS").read_text(encoding="utf-8").splitlines():
            subject = HERE / line[66:]
            if hashlib.sha256(subject.read_bytes()).hexdigest() != line[:64]:
                raise ValueError("the file has changed")
        solved = [(row["name"], HERE / row["file"], HERE / row["solution"]) for row in rows if row.get("solution")]
        found = []
        for name, instance, solution in [("", Path(arguments[0]), Path(arguments[1]))] if arguments else solved:
            shop = read_instance(subject := instance)
            value, claimed = check(shop, subject := solution)
            subject = Path(arguments[2]) if arguments[2:] else proofs.get(fingerprint(*shop))
            lines = verdicts(value, claimed, certified(shop, subject))
            print("\n".join([f"makespan: {value}", *lines]) if arguments else "; ".join([f"{name} {value}", *lines]))
            found += lines
        if not arguments:
            optimal, claims = (sum(line.endswith(end) for line in found) for end in ("optimal", "NOT proved"))
            print(f"The checksums and makespans are right. Certified optimal: {optimal} of {len(rows)}.")
            print(f"Bounds that are only claimed: {claims}.\n" * bool(claims), end="")
    except (OSError, ValueError, LookupError, TypeError, StopIteration) as error:
        sys.exit(f"{subject}: {str(error) or 'the instance file is too short'}")


if __name__ == "__main__":
    main(sys.argv[1:])
