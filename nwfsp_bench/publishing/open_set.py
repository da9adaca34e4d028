"""A set's folder while its records are being changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.atomic import new_folder
from nwfsp_bench.formats.documents.common import dump_document
from nwfsp_bench.formats.locks import locked
from nwfsp_bench.problem.solution import Solution
from nwfsp_bench.proofs.certificate import certified_bound, loaded
from nwfsp_bench.publishing.archive import CHECKSUMS, DATASHEET, INDEX, IndexPage, dump_checksums, folder_checksums
from nwfsp_bench.publishing.datasheet import with_new_values
from nwfsp_bench.publishing.verification import Verification, check_checksums, read_checksums
from nwfsp_bench.suites.set_files import MANIFEST, SetFiles
from nwfsp_bench.suites.sets import read_entries, read_manifest, write_solution

Change = dict[str, Any]  # as the manifest's `improvements` lists it


class OpenSet:
    """`entries` and `rows` are in the manifest's order. Nothing reaches the folder before `save`."""

    def __init__(self, files: SetFiles, index_page: IndexPage) -> None:
        self._files = files
        self._index_page = index_page
        self._manifest = read_manifest(files)
        self._published = "publication" in self._manifest
        if self._published:
            self._require_intact()
        self.path = files.path
        self.rows: list[dict[str, Any]] = self._manifest["instances"]
        self.entries = read_entries(files, self._manifest)
        self.changes: list[Change] = []  # those that have been saved
        self._saved = [entry.solution for entry in self.entries]
        self._finders: dict[int, str | None] = {}  # by place, of the solutions that are not saved yet
        self._rows_changed = False

    def improve(self, index: int, solution: Solution | None, finder: str | None = None) -> None:
        """Put a checked solution in place of that instance's, if it differs."""
        if solution is not None and solution != self.entries[index].solution:
            self.entries[index] = replace(self.entries[index], solution=solution)
            self._finders[index] = finder or self._finders.get(index)

    def note(self, index: int, key: str, value: Any) -> None:
        """Set a field of that instance's row."""
        self.rows[index][key] = value
        self._rows_changed = True

    def save(self) -> None:
        """A new certificate goes through the checker first. In a published set, the pages and checksums follow."""
        if not self._finders and not self._rows_changed:
            return
        with new_folder(self.path, force=True) as folder:
            changes = [self._write(folder, index) for index in sorted(self._finders)]
            manifest = dict(self._manifest)
            if changes:
                manifest["improvements"] = [*manifest.get("improvements", ()), *changes]
            (folder / MANIFEST).write_bytes(dump_document(manifest).encode())
            if self._published:
                self._write_pages(folder, manifest)
        self._manifest = manifest
        self.changes += changes
        self._saved = [entry.solution for entry in self.entries]
        self._finders = {}
        self._rows_changed = False

    def _require_intact(self) -> None:
        if self._manifest["publication"].get("withheld"):
            raise DataError(f"{self._files.path}: withholds its solutions; update the set that it was published from")
        outcome = Verification()
        check_checksums(self._files, outcome)
        if outcome.faults:
            raise DataError(outcome.faults[0])

    def _write(self, folder: Path, index: int) -> Change:
        old = self._saved[index]
        new = self.entries[index].solution
        assert new is not None
        if new.certificate is not None and new.certificate is not (old and old.certificate):
            certified_bound(self.entries[index].instance, loaded(new.certificate), new.objective)
        write_solution(folder, self.rows[index], new)
        change: Change = {
            "instance": self.rows[index]["name"],
            "found_by": new.found_by if old is None or new.value < old.value else self._finders[index],
            new.objective: [old and old.value, new.value],
            "lower_bound": [old and old.lower_bound, new.lower_bound],
        }
        if old and old.claim and old.claim.value > new.value:
            change["false_claim"] = [old.claim.value, None]
        return change

    def _write_pages(self, folder: Path, manifest: dict[str, Any]) -> None:
        (folder / INDEX).write_bytes(self._index_page(manifest, self.entries).encode(errors="replace"))
        if DATASHEET in self._files.names():
            text = with_new_values(self._files.read(DATASHEET).decode(errors="replace"), self.entries)
            (folder / DATASHEET).write_bytes(text.encode(errors="replace"))
        (folder / CHECKSUMS).write_bytes(dump_checksums(read_checksums(self._files) | folder_checksums(folder)))


@contextmanager
def open_set(path: Path, index_page: IndexPage) -> Iterator[OpenSet]:
    """Locked against other updates. A set in which a file has changed is refused."""
    if not (path / MANIFEST).is_file():
        read_manifest(SetFiles(path))  # names the fault, unless this is a set's zip
        raise DataError(f"{path}: only a set's folder can be updated; publish it again for a new zip")
    with locked(path, "wait until that is done"):
        yield OpenSet(SetFiles(path), index_page)
