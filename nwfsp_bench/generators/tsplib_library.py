"""Finding a TSPLIB matrix by name: in the user's folder, in the cache, or by download."""

import os
from pathlib import Path

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.atomic import new_file
from nwfsp_bench.formats.layouts.tsplib import read_atsp
from nwfsp_bench.generators.catalogue import catalogue, matrix_hash
from nwfsp_bench.problem.times import Ints

ADDRESSES = (
    "https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/atsp/{name}.atsp.gz",
    "https://raw.githubusercontent.com/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a"
    "/archives/problems/atsp/{name}.atsp",
)
_TIMEOUT = 15


class MatrixUnavailableError(DataError):
    """A matrix is neither on this computer nor downloadable."""


def user_folder(folder: Path | None) -> Path | None:
    return folder or (Path(os.environ["NWFSP_TSPLIB_DIR"]) if os.environ.get("NWFSP_TSPLIB_DIR") else None)


def tsplib_matrix(name: str, folder: Path | None = None) -> Ints:
    """The matrix, checked against its known hash whatever its source."""
    folder = user_folder(folder)
    if folder is not None and folder.is_dir():
        for path in sorted(folder.iterdir()):
            if path.name.lower() in (f"{name}.atsp", f"{name}.atsp.gz"):
                return _checked(path, name)

    import pooch

    cached = Path(pooch.os_cache("nwfsp-bench")) / "tsplib" / f"{name}.atsp"
    for path in (cached, cached.with_suffix(".atsp.gz")):
        if path.exists():
            return _checked(path, name)
    reason = ""
    for address in _addresses(name):
        try:
            with new_file(
                cached.with_suffix(".atsp.gz") if address.endswith(".gz") else cached, force=True
            ) as download:
                pooch.HTTPDownloader(timeout=_TIMEOUT)(address, str(download), None)
                return _checked(download, name)
        except DataError:
            reason = "the server sent another file"
        except OSError as error:
            reason = type(error).__name__
    raise MatrixUnavailableError(
        f"{name}.atsp could not be downloaded ({reason}); put TSPLIB's {name}.atsp or {name}.atsp.gz in "
        f"{folder or cached.parent}, or name its folder with --tsplib or NWFSP_TSPLIB_DIR"
    )


def _addresses(name: str) -> list[str]:
    base = os.environ.get("NWFSP_TSPLIB_URL", "").replace("{NAME}", "{name}")
    if "{name}" in base:
        templates: tuple[str, ...] = (base,)
    else:
        templates = tuple(f"{base.rstrip('/')}/{{name}}.atsp{ending}" for ending in (".gz", "")) if base else ADDRESSES
    return [template.replace("{name}", name) for template in templates]


def _checked(path: Path, name: str) -> Ints:
    matrix = read_atsp(path)
    if matrix_hash(matrix) != catalogue()[name].sha256:
        raise DataError(f"{path}: the matrix differs from TSPLIB's {name}; replace or remove the file")
    return matrix
