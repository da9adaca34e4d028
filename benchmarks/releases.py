"""The solvers where release dates bind: on `hard`, on `families`, and on shops that they have not met.

python benchmarks/releases.py [hard] [peers] [fresh] [families] [small]
"""

import sys
from typing import Any

import pandas as pd
import peers as others
from measuring import excess, python, rows

import nwfsp_bench as nw
from nwfsp_bench.suites.entry import Entry
from nwfsp_bench.suites.sources import stream_sources

SEED = 2026  # no solver was tuned on it, and no record was searched with it
HEURISTICS = ("memetic", "iterated-greedy")
FRESH = """
import nwfsp_bench as nw
shop = nw.generate_one("uniform", seed={seed}, jobs={jobs}, machines=5, ranges="sdst125", release_fraction=0.55)
result = nw.solve(shop, "exact", time_limit={seconds})
print(f"{{100 * (result.makespan / nw.check_bound(shop, result.certificate) - 1):.2f}}% in {{result.seconds:.0f}} s")
"""


def sample() -> list[Entry]:
    """Every fifth instance: three of each size."""
    return list(stream_sources(["hard#" + ",".join(map(str, range(3, 61, 5)))]))


def hard() -> None:
    def measure(entry: Entry) -> dict[str, Any]:
        return {"hybrid": nw.solve(entry.instance, time_limit=entry.instance.jobs / 10, seed=SEED).makespan}

    for jobs, group in rows("hard", sample(), measure).groupby("jobs"):
        print(f"hard, {jobs} jobs: hybrid at 100 ms per job is {excess(group.hybrid, group.best).mean():.2f}% above")


def peers() -> None:
    def measure(entry: Entry) -> dict[str, Any]:
        shop, seconds = entry.instance, entry.instance.jobs / 10
        found = {"pyvrp": others.solve_pyvrp(shop, 0, seconds), "cabs": others.solve_cabs(shop, seconds)}
        found["hybrid"] = nw.solve(shop, time_limit=seconds / 10, seed=SEED).sequence
        return {name: nw.check(shop, sequence).makespan for name, sequence in found.items()}

    data = rows("hard-peers", sample(), measure)
    for name in ("hybrid", "pyvrp", "cabs"):
        wins = (data.hybrid < data[name]).sum()
        print(f"{name}: {excess(data[name], data.best).mean():.2f}% above; hybrid is better on {wins} of {len(data)}")


def fresh() -> None:
    """Of the kind with the widest gaps. The memory includes checking the certificate."""
    for jobs, seconds in ((50, 60), (100, 90), (200, 180)):
        measured = python("-c", FRESH.format(seed=SEED, jobs=jobs, seconds=seconds))
        print(
            f"exact on {jobs} fresh jobs: {measured.output.splitlines()[-1]}, {measured.mebibytes:.0f} MiB", flush=True
        )


def families() -> None:
    def measure(entry: Entry) -> dict[str, Any]:
        limits = {"hybrid": 1, "exact": 5, **dict.fromkeys(HEURISTICS, 1)}
        return {
            name: nw.solve(entry.instance, name, time_limit=limit, seed=SEED).makespan for name, limit in limits.items()
        }

    data = rows("families", stream_sources(["families"]), measure)
    for name in ("hybrid", "exact"):
        behind = excess(data[name], data[[other for other in ("hybrid", *HEURISTICS) if other != name]].min(axis=1))
        print(f"families: {name} is behind another heuristic by at most {behind.max():.3f}%")


def small() -> None:
    found = []
    for index in range(1, 221):
        jobs = 6 + index % 8 if index <= 200 else 20
        shop = nw.generate_one(
            "families", seed=SEED, index=index, jobs=jobs, machines=2 + index % 4, waves=1 + index % 3
        )
        proved, quick = nw.solve(shop, "exact"), nw.solve(shop, time_limit=0.2)
        found.append({"jobs": jobs, "hit": quick.makespan == proved.makespan, "seconds": proved.seconds})
    data = pd.DataFrame(found)
    print(f"hybrid finds {data.hit[data.jobs <= 13].sum()} of 200 optima; exact takes up to {data.seconds.max():.1f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (hard, peers, fresh, families, small)}
    for name in sys.argv[1:] or parts:
        parts[name]()
