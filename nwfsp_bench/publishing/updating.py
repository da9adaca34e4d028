"""Taking checked improvements into a set."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from nwfsp_bench.errors import DataError, located
from nwfsp_bench.formats.atomic import new_folder
from nwfsp_bench.formats.documents.common import dump_document
from nwfsp_bench.problem.solution import Solution, confirm
from nwfsp_bench.publishing.archive import CHECKSUMS, INDEX, IndexPage, dump_checksums, folder_checksums
from nwfsp_bench.publishing.claims import examine_bound
from nwfsp_bench.publishing.verification import Verification, check_checksums, read_checksums
from nwfsp_bench.suites.records import best_known, merge
from nwfsp_bench.suites.set_files import MANIFEST, SetFiles
from nwfsp_bench.suites.sets import read_entries, read_manifest, write_solution


class Offer(NamedTuple):
    """An unchecked solution and the file that it came from."""

    source: str
    claim: Solution


def update(path: Path, offers: Iterable[Offer], index_page: IndexPage, proof_seconds: float) -> list[dict[str, Any]]:
    """Return the improvements taken in. If any offer is false or a file of the set has changed, nothing is written."""
    if not (path / MANIFEST).is_file():
        raise DataError(f"{path}: only a set's folder can be updated; publish it again for a new zip")
    try:
        with FileLock(path / ".lock", timeout=0):
            return _update(SetFiles(path), offers, index_page, proof_seconds)
    except Timeout:
        raise DataError(f"{path}: another process is updating it") from None


def _update(files: SetFiles, offers: Iterable[Offer], index_page: IndexPage, seconds: float) -> list[dict[str, Any]]:
    manifest = read_manifest(files)
    rows, published = manifest["instances"], "publication" in manifest
    if published:
        if manifest["publication"].get("withheld"):
            raise DataError(f"{files.path}: withholds its solutions; update the set that it was published from")
        check_checksums(files, outcome := Verification())
        if outcome.faults:
            raise DataError(outcome.faults[0])
    entries = read_entries(files, rows)
    before = [entry.solution for entry in entries]
    places: dict[str, list[int]] = {}
    for index, entry in enumerate(entries):
        places.setdefault(entry.instance.fingerprint, []).append(index)
    finders: dict[int, str | None] = {}
    for source, claim in offers:
        for index in places.get(claim.fingerprint, ()):
            instance, old = entries[index].instance, entries[index].solution
            with located(source):
                offered = confirm(instance, claim)
                if (offered.lower_bound or 0) > (
                    (old and old.lower_bound) or 0
                ):  # a bound counts only once proved again
                    proven = examine_bound(instance, offered, best_known(instance), seconds)
                    offered = replace(offered, lower_bound=proven.value, proof=proven.proof)
                new = merge(instance, old, offered)
            if new != old:
                entries[index], finders[index] = replace(entries[index], solution=new), claim.found_by
    if not finders:
        return []

    changes = []
    with new_folder(files.path, force=True) as folder:
        for index, finder in sorted(finders.items()):
            old, new = before[index], entries[index].solution
            assert new is not None
            write_solution(folder, rows[index], new)
            finder = new.found_by if old is None or new.makespan < old.makespan else finder
            values = {key: [old and getattr(old, key), getattr(new, key)] for key in ("makespan", "lower_bound")}
            changes.append({"instance": rows[index]["name"], "found_by": finder} | values)
        manifest["improvements"] = [*manifest.get("improvements", ()), *changes]
        (folder / MANIFEST).write_bytes(dump_document(manifest).encode())
        if published:
            (folder / INDEX).write_bytes(index_page(manifest, entries).encode(errors="replace"))
            (folder / CHECKSUMS).write_bytes(dump_checksums(read_checksums(files) | folder_checksums(folder)))
    return changes
