"""Check no-wait flow shop solutions. Needs Python 3.8 or later, and numpy for the certificates of bounds. MIT licence.

    python check.py INSTANCE SOLUTION [CERTIFICATE]  print the value and bound, or exit with 1 and say what is wrong
    python check.py                                  check this folder's checksums, solutions and certificates

INSTANCE is a .json or .txt file of this set. SOLUTION is a solution document or a list of jobs from 0 or from 1.
CERTIFICATE is by default this set's for the instance. A bound that no certificate proves is shown as claimed.
It also says whether the sequence beats this set's record.
The objective is this set's, or the makespan if the file lies in none.
Install numba too if you can: without it, one certificate for 30 to 50 jobs can take minutes.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import json
import re
import struct
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
# By name, an objective's title and its value from the jobs' completion times and release dates.
OBJECTIVES: dict[str, tuple[str, Any]] = {
    "makespan": ("makespan", lambda ends, _: max(ends)),
    "flow-time": ("total flow time", lambda ends, release_dates: sum(ends) - sum(release_dates)),
}
WITHOUT_NUMBA = (
    "note: numba is not available, so one certificate for 30 to 50 jobs can take minutes, and a larger one hours. "
    "`pip install numba` makes those checks about a hundred times faster."
)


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


def completions(times: Any, release_dates: Any, setups: Any, sequence: list[int]) -> list[int]:
    """Start each job at the first moment from which it finds every machine free and set up."""
    free, previous, ends = [0] * len(times[0]), None, [0] * len(times)
    for job in sequence:
        start, passed = release_dates[job], 0
        for machine, time in enumerate(times[job]):
            setup = setups[machine][previous][job] if setups and previous is not None else 0
            start = max(start, free[machine] + setup - passed)
            passed += time
        for machine, time in enumerate(times[job]):
            start = free[machine] = start + time
        previous, ends[job] = job, free[-1]
    return ends


def objective_of(document: dict[str, Any]) -> str:
    return document["objective"] if document.get("objective") in list(OBJECTIVES) else "makespan"


def check(shop: tuple[Any, Any, Any], solution_path: Path, objective: str) -> tuple[int, int]:
    """The objective's value, and the bound that the solution claims for it."""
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
    ends, own = completions(*shop, [job - first for job in claim["sequence"]]), objective_of(claim)
    for key, name in {"makespan": "makespan", **({} if own == "makespan" else {"value": own})}.items():
        title, value = OBJECTIVES[name][0], OBJECTIVES[name][1](ends, shop[1])
        if claim.get(key) not in (None, value):
            raise ValueError(f"the claimed {title} is {claim[key]} but the sequence gives {value}")
    if (claimed := claim.get("lower_bound") or 0) > value:
        raise ValueError(f"the lower bound {claimed} is above the {title} {value}")
    return OBJECTIVES[objective][1](ends, shop[1]), claimed if own == objective else 0


@functools.lru_cache(None)
def note_once(message: str) -> None:
    """Print the message on the standard error, unless it has been printed before."""
    print(message, file=sys.stderr)


def certified(shop: Any, path: Path | None, objective: str) -> int | None:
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
        certificate = certify.load(file)
    if certify.lacks_numba(certificate):
        note_once(WITHOUT_NUMBA)
    return certify.certified_bound(*shop, certificate, objective)


def verdicts(value: int, claimed: int, proved: int | None) -> list[str]:
    if proved is not None and proved > value:
        raise ValueError(f"it proves {proved}, but a sequence has the value {value}")
    lines = [] if proved is None else [f"lower bound: {proved}, certified{', optimal' * (proved == value)}"]
    return lines + [f"claimed bound: {claimed}, NOT proved"] * (claimed > (proved or 0))


def beside_record(shop: Any, value: int, rows: list[Any], objective: str) -> list[str]:
    """What this set's own solution for the instance says of the value. That solution is checked too."""
    own = fingerprint(*shop)
    solutions = [HERE / row["solution"] for row in rows if row["fingerprint"] == own and row.get("solution")]
    if not solutions:
        return []
    record = check(shop, solutions[0], objective)[0]
    if value < record:
        return [f"NEW RECORD: it beats the set's {record} by {record - value}. DATASHEET.md says how to submit it."]
    return [f"record: {record}, which is better by {value - record}"] if value > record else []


def main(arguments: list[str]) -> None:
    if len(arguments) not in (0, 2, 3):
        sys.exit(__doc__)
    subject: Path | None = HERE / "manifest.json"
    try:
        listed = not arguments or (HERE / "manifest.json").exists()
        manifest = json.loads((HERE / "manifest.json").read_text(encoding="utf-8")) if listed else {"instances": []}
        rows, objective = manifest["instances"], objective_of(manifest)
        title = OBJECTIVES[objective][0]
        proofs = {row["fingerprint"]: HERE / row["certificate"] for row in rows if row.get("certificate")}
        for line in [] if arguments else (HERE / "SHA256SUMS").read_text(encoding="utf-8").splitlines():
            subject = HERE / line[66:]
            if hashlib.sha256(subject.read_bytes()).hexdigest() != line[:64]:
                raise ValueError("the file has changed")
        solved = [(row["name"], HERE / row["file"], HERE / row["solution"]) for row in rows if row.get("solution")]
        found = []
        for name, instance, solution in [("", Path(arguments[0]), Path(arguments[1]))] if arguments else solved:
            shop = read_instance(subject := instance)
            value, claimed = check(shop, subject := solution, objective)
            subject = Path(arguments[2]) if arguments[2:] else proofs.get(fingerprint(*shop))
            lines = verdicts(value, claimed, certified(shop, subject, objective))
            lines += beside_record(shop, value, rows, objective) if arguments else []
            print("\n".join([f"{title}: {value}", *lines]) if arguments else "; ".join([f"{name} {value}", *lines]))
            found += lines
        if not arguments:
            optimal, claims = (sum(line.endswith(end) for line in found) for end in ("optimal", "NOT proved"))
            print(f"The checksums and {title}s are right. Certified optimal: {optimal} of {len(rows)}.")
            print(f"Bounds that are only claimed: {claims}.\n" * bool(claims), end="")
    except (OSError, ValueError, LookupError, TypeError, StopIteration) as error:
        sys.exit(f"{subject}: {str(error) or 'the instance file is too short'}")


if __name__ == "__main__":
    main(sys.argv[1:])
