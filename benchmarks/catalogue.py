"""Add the optimal tours of ATSP matrices to the shipped catalogue. Entries that exist are never changed.

python benchmarks/catalogue.py crane-301 random-401-7
"""

import json
import sys
from pathlib import Path

from nwfsp_bench.generators import catalogue
from nwfsp_bench.generators.atsp import MatrixSource


def main(names: list[str]) -> None:
    path = Path(catalogue.__file__).with_suffix(".jsonl")
    matrices = MatrixSource()
    for name in names:
        if name in catalogue.catalogue():
            continue
        tour = matrices.tour(name, time_limit=120)
        print(f"{name}: {tour.length}, bound {tour.lower_bound}", flush=True)
        if tour.lower_bound == tour.length:
            digest = catalogue.matrix_hash(matrices.matrix(name, 1))
            row = {"name": name, "tsplib": False, "sha256": digest, "length": tour.length}
            with path.open("a") as file:
                print(json.dumps(row | {"tour": [city + 1 for city in tour.cities]}, separators=(",", ":")), file=file)


if __name__ == "__main__":
    main(sys.argv[1:])
