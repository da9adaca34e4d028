"""Instances out, in a format chosen by name or by a file's ending."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from nwfsp_bench.errors import UsageError, located, lookup
from nwfsp_bench.formats.atomic import write_file
from nwfsp_bench.formats.documents.instance import dump_instance
from nwfsp_bench.formats.layouts.plain import dump_plain
from nwfsp_bench.formats.layouts.tsplib import dump_atsp
from nwfsp_bench.formats.tables.shop import dump_shop
from nwfsp_bench.formats.text import check_bytes
from nwfsp_bench.problem.instance import Instance


class Writer(NamedTuple):
    suffix: str
    dump: Callable[[Instance], str]


OUTPUT_FORMATS = {
    "json": Writer(".json", dump_instance),
    "plain": Writer(".txt", dump_plain),
    "csv": Writer(".csv", dump_shop),
    "atsp": Writer(".atsp", dump_atsp),
}


def encode_instance(instance: Instance, output_format: str) -> bytes:
    """The file's bytes. A file that would be too large to read again is refused."""
    with located(instance.name):
        data = lookup(OUTPUT_FORMATS, output_format, "format").dump(instance).encode(errors="backslashreplace")
        check_bytes(len(data), f"as {output_format} it would take")
    return data


def write_instance(instance: Instance, path: Path, output_format: str | None = None, *, force: bool = False) -> None:
    packed = path.suffix.lower() == ".gz"
    if output_format is None:
        by_suffix = {writer.suffix: name for name, writer in OUTPUT_FORMATS.items()}
        output_format = by_suffix.get((path.with_suffix("") if packed else path).suffix.lower())
        if output_format is None:
            raise UsageError(f"{path}: end the name with {', '.join(by_suffix)}, or pass --format")
    data = encode_instance(instance, output_format)
    write_file(path, gzip.compress(data, mtime=0) if packed else data, force=force)
