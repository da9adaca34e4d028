"""The files of a set, in a folder or a zip archive. Nothing is unpacked to disk and no path may leave the set."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath

from nwfsp_bench.errors import DataError, located, shown
from nwfsp_bench.formats.text import check_bytes

MANIFEST = "manifest.json"
MAX_ARCHIVE_BYTES = 4 * 2**30
MAX_ARCHIVE_FILES = 500_000


class SetFiles:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._archive: zipfile.ZipFile | None = None
        self._members: dict[str, zipfile.ZipInfo] = {}
        if not path.is_dir():
            with located(path):
                self._open_archive()

    def names(self) -> list[str]:
        """Every file, without hidden ones such as `.git`."""
        if self._archive is not None:
            names = list(self._members)
        else:
            names = [file.relative_to(self.path).as_posix() for file in self.path.rglob("*") if not file.is_dir()]
        return sorted(name for name in names if not any(part.startswith(".") for part in name.split("/")))

    def where(self, name: str) -> str:
        return f"{self.path}/{name}"

    def read(self, name: str) -> bytes:
        with located(self.path):
            _check_inside(name)
        with located(self.where(name)):
            if self._archive is None:
                file = self.path / name
                if not file.resolve().is_relative_to(self.path.resolve()):
                    raise DataError("the link leaves the set")
                if not file.is_file():
                    raise DataError("the file is missing")
                check_bytes(file.stat().st_size)
                return file.read_bytes()
            if name not in self._members:
                raise DataError("the file is missing")
            try:
                with self._archive.open(self._members[name]) as member:
                    return member.read(self._members[name].file_size + 1)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
                raise DataError(f"damaged or encrypted in the archive ({error})") from None

    def _open_archive(self) -> None:
        try:
            self._archive = zipfile.ZipFile(self.path)
        except FileNotFoundError:
            raise DataError("no such folder or file") from None
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise DataError("not a set: expected a folder or a zip archive") from None
        members = [member for member in self._archive.infolist() if not member.is_dir()]
        if len(members) > MAX_ARCHIVE_FILES or sum(member.file_size for member in members) > MAX_ARCHIVE_BYTES:
            raise DataError(
                f"unpacks to more than the limit of {MAX_ARCHIVE_BYTES // 2**30} GiB or {MAX_ARCHIVE_FILES:,} files"
            )
        for member in members:
            _check_inside(member.filename)
            with located(member.filename):
                check_bytes(member.file_size, "unpacks to")
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise DataError("only deflate is supported, since it can be unpacked within a limit")
        members = [member for member in members if not member.filename.startswith("__MACOSX/")]
        manifests = [member.filename for member in members if PurePosixPath(member.filename).name == MANIFEST]
        root = min(manifests, key=len, default=MANIFEST).removesuffix(MANIFEST)  # archives often have one top folder
        for member in members:
            name = member.filename.removeprefix(root)
            if name in self._members:
                raise DataError(f"the archive holds {name} twice")
            self._members[name] = member


def _check_inside(name: str) -> None:
    parts = PurePosixPath(name).parts
    if not parts or name.startswith("/") or ".." in parts or any(symbol in name for symbol in "\\:\0"):
        raise DataError(f"the path {shown(name)} leaves the set")
