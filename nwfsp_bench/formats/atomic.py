"""Writing that never leaves half a file and never replaces a user's file unasked."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nwfsp_bench.errors import DataError

_UNFINISHED: set[Path] = set()


def refuse_existing(path: Path, force: bool) -> None:
    if path.is_dir():
        raise DataError(f"{path}: is a folder; give the name of a file")
    if path.exists() and not force:
        raise DataError(f"{path}: already exists; choose another name or pass --force")


@contextmanager
def new_file(path: Path, *, force: bool = False) -> Iterator[Path]:
    """A temporary path that becomes `path` if the block succeeds."""
    refuse_existing(path, force)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    with _unfinished(temporary):
        yield temporary
        with temporary.open("rb+") as file:  # Windows syncs only what is open for writing
            os.fsync(file.fileno())
        temporary.replace(path)


def write_file(path: Path, content: str | bytes, *, force: bool = False) -> None:
    with new_file(path, force=force) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def new_folder(path: Path, *, force: bool = False) -> Iterator[Path]:
    """A temporary folder whose files appear in `path` if the block succeeds.

    `force` replaces files of the same name; nothing else in the folder is touched.
    """
    if path.exists() and not path.is_dir():
        raise DataError(f"{path}: is a file; give the name of a folder")
    if path.is_dir() and any(path.iterdir()) and not force:
        raise DataError(f"{path}: is not empty; choose another folder or pass --force")
    path = path.resolve()
    temporary = (path if path.is_dir() else path.parent) / f".{secrets.token_hex(6)}"
    temporary.mkdir(parents=True)
    with _unfinished(temporary):
        yield temporary
        if not path.exists():
            temporary.rename(path)
            return
        # The deepest files go first, so that a manifest never names a file that has not arrived.
        for file in sorted(filter(Path.is_file, temporary.rglob("*")), key=lambda file: -len(file.parts)):
            target = path / file.relative_to(temporary)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)


def discard_unfinished() -> None:
    """For a process that is about to end without leaving its blocks."""
    for path in list(_UNFINISHED):
        _discard(path)


@contextmanager
def _unfinished(path: Path) -> Iterator[None]:
    _UNFINISHED.add(path)
    try:
        yield
    finally:
        _discard(path)


def _discard(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink(missing_ok=True)
    _UNFINISHED.discard(path)
