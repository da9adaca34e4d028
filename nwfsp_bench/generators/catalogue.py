"""The ATSP matrices whose optimal tours ship with the package.

Optimal tours are not unique and the tour fixes an ordered instance, so an entry never changes once released.
"""

import hashlib
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from nwfsp_bench.bounds.bound import Bound
from nwfsp_bench.problem.times import Ints
from nwfsp_bench.proofs.certificate import read_certificate

PROOFS = Path(__file__).parent / "catalogue-proofs"


@dataclass(frozen=True)
class KnownMatrix:
    """`length` is TSPLIB's published optimum, or for a seeded matrix the one that `exact` proved. Cities from 0."""

    name: str
    tsplib: bool
    sha256: str
    length: int
    tour: tuple[int, ...]


@cache
def catalogue() -> dict[str, KnownMatrix]:
    rows = map(json.loads, files(__package__).joinpath("catalogue.jsonl").read_text("utf-8").splitlines())
    return {row["name"]: KnownMatrix(**row | {"tour": tuple(city - 1 for city in row["tour"])}) for row in rows}


def matrix_hash(matrix: Ints) -> str:
    """SHA-256 of the cells as little-endian int64s, the diagonal being 0."""
    return hashlib.sha256(np.ascontiguousarray(matrix, dtype="<i8").data).hexdigest()


def recognise(matrix: Ints) -> KnownMatrix | None:
    digest = matrix_hash(matrix)
    return next((known for known in catalogue().values() if known.sha256 == digest), None)


def shipped_proof(known: KnownMatrix) -> Bound | None:
    """Of the optimum, for the matrix as `reduce_atsp` gives it. Without one, the length is TSPLIB's word."""
    path = PROOFS / f"{known.name}.json.gz"
    return Bound(**read_certificate(path)) if path.is_file() else None


def tour_length(matrix: Ints, tour: tuple[int, ...]) -> int:
    return int(matrix[tour, np.roll(tour, -1)].sum())
