"""Bytes to text, for every reader: compression, size limit, encodings and line ends."""

import codecs
import gzip
import zlib
from importlib import import_module
from pathlib import Path
from typing import Any

from nwfsp_bench.errors import DataError
from nwfsp_bench.problem.limits import MAX_FILE_BYTES

try:  # ISA-L is several times faster, but has no build for every processor
    inflating: Any = import_module("isal.isal_zlib")
except ImportError:
    inflating = zlib

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**10  # unpacks to at most 1 MiB


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip. Its size is known to be within the limit before any of it is kept."""
    try:
        if not path.is_file():
            raise DataError("this is a folder, not a file" if path.is_dir() else "no such file")
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            if file.read(2) != b"\x1f\x8b":
                return path.read_bytes()
        check_bytes(_unpacked_size(path), "unpacks to")
        with gzip.open(path) as packed:
            return packed.read()
    except (EOFError, zlib.error, inflating.error, gzip.BadGzipFile) as error:
        raise DataError(f"damaged gzip file ({error})") from None
    except OSError as error:
        raise DataError(error.strerror or str(error)) from None


def _unpacked_size(path: Path) -> int:
    """Counted until it passes the limit."""
    size, inflater = 0, inflating.decompressobj(31)
    with path.open("rb") as file:
        while size <= MAX_FILE_BYTES and (data := file.read(_CHUNK)):
            while data := data.lstrip(b"\0") if inflater.eof else data:  # members may be padded
                inflater = inflating.decompressobj(31) if inflater.eof else inflater
                size += len(inflater.decompress(data))
                data = inflater.unused_data
    return size


def check_bytes(size: int, verb: str = "holds") -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(f"{verb} more than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def decode(data: bytes) -> str:
    """UTF-8, -16 or -32, else Windows-1252, with every line ending in a bare newline."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 4 * data[:200].count(0) > len(data[:200]):  # UTF-16 without its mark
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        try:
            text = data.decode(encoding or "cp1252")
        except UnicodeDecodeError as error:
            raise DataError(f"byte {error.start} is not {encoding or 'UTF-8 or Windows-1252'} text") from None
    if "\0" in text:
        raise DataError("this is not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def stem(path: Path) -> str:
    """The file's name without `.gz` and its own ending."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem
