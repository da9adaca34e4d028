"""The evidence that the planted suite is hard. Each part resumes.

python benchmarks/planted.py drawing     time and memory
python benchmarks/planted.py solvers     ours and PyVRP at 10 ms per job; needs the `peers` extra
python benchmarks/planted.py statistics  what sorting and the statistics of single jobs and arcs reveal
python benchmarks/planted.py search      the search on the tight arcs, on the suite
python benchmarks/planted.py designs     that search for other degrees and windows
"""

import sys
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
import tight_search
from measuring import command, excess, python, rows
from scipy import stats

import nwfsp_bench as nw
from nwfsp_bench.generators.planted import Design, Planted, design_of, planted
from nwfsp_bench.reports.statistics import friedman, pairwise
from nwfsp_bench.studies.giveaways import examine
from nwfsp_bench.suites.entry import Entry
from nwfsp_bench.suites.suite import Suite, load_suite

SECONDS_PER_JOB = 0.01
OURS = ("neh", "memetic", "iterated-greedy", "hybrid")
BEAM = 5000


def suite() -> Iterator[Entry]:
    return load_suite("planted").entries()


def shop_of(entry: Entry) -> tuple[Planted, Design]:
    design = design_of(entry.parameters)
    return planted(entry.name, entry.seed, design), design


def drawing() -> None:
    draw = "import nwfsp_bench as nw; nw.generate_one('planted', jobs=2000, machines=5)"
    print("drawing 2,000 x 5:", python("-c", draw))
    print("list planted:", command("list", "planted"))
    print("verify planted:", command("verify", "planted", "--strict", "--regenerate"))


def solvers() -> None:
    from peers import solve_pyvrp

    def measure(entry: Entry) -> dict[str, float]:
        shop = entry.instance
        limit = SECONDS_PER_JOB * shop.jobs
        row = {name: nw.solve(shop, name, time_limit=limit, seed=1).makespan for name in OURS}
        started = time.perf_counter()
        row["PyVRP"] = nw.check(shop, solve_pyvrp(shop, 1, limit)).makespan
        return row | {"PyVRP's share of the limit": (time.perf_counter() - started) / limit}

    data = rows("planted-solvers", suite(), measure)
    deviations = pd.DataFrame({name: excess(data[name], data["best"]) for name in (*OURS, "PyVRP")})
    print(deviations.groupby(data["jobs"]).mean().round(2), deviations.mean().round(2), sep="\n")
    print("hybrid:", deviations["hybrid"].groupby(data["jobs"]).agg(["min", "max"]).round(2), sep="\n")
    print("optima found:", (deviations == 0).groupby(data["jobs"]).sum(), sep="\n")
    print(data["PyVRP's share of the limit"].groupby(data["jobs"]).mean().round(2))
    print("Friedman's statistic and p:", friedman(deviations))
    print(pd.DataFrame(pairwise(deviations)).to_string())


def statistics() -> None:
    """For a job's statistic, its rank correlation with the planted position; 0 reveals nothing.

    For an arc's, the chance that a planted arc has a higher value than a decoy; 0.5 reveals nothing.
    """

    def measure(entry: Entry) -> dict[str, float]:
        shop = shop_of(entry)[0]
        instance, (leaving, entering) = shop.instance, shop.potentials
        positions = np.argsort(shop.solution.sequence)
        setups = instance.setup_times.sum(axis=0)
        dates = instance.release_dates
        totals = instance.processing_times.sum(axis=1)
        of_jobs = {
            "total time": totals,
            "first machine": instance.processing_times[:, 0],
            "last machine": instance.processing_times[:, -1],
            "leaving potential": leaving,
            "entering potential": entering,
            "setups out": setups.sum(axis=1),
            "setups in": setups.sum(axis=0),
            "release date": dates,
        }
        tight = (instance.delays == leaving[:, None] + entering) & ~np.eye(instance.jobs, dtype=bool)
        tails, heads = np.nonzero(tight)
        is_planted = positions[heads] == positions[tails] + 1
        of_arcs = {
            "delay": instance.delays[tails, heads],
            "sum of setups": setups[tails, heads],
            "longest setup": instance.setup_times[:, tails, heads].max(axis=0),
            "difference in total time": totals[heads] - totals[tails],
            "difference in release date": dates[heads] - dates[tails],
            "distance in release date": abs(dates[heads] - dates[tails]),
        }
        pairs = is_planted.sum() * (~is_planted).sum()
        return (
            {"best sorting rule, % above": examine(instance, shop.solution)["sort_gap"]}
            | {f"job: {key}": stats.spearmanr(values, positions).statistic for key, values in of_jobs.items()}
            | {
                f"arc: {key}": stats.mannwhitneyu(values[is_planted], values[~is_planted]).statistic / pairs
                for key, values in of_arcs.items()
            }
        )

    data = rows("planted-statistics", suite(), measure).drop(columns=["name", "jobs", "best"])
    print(data.agg(["mean", "sem", "min", "max"]).T.round(3))


def unplaced_jobs(entry: Entry) -> dict[str, float]:
    """After the better of the searches from the front and from the end."""
    shop, design = shop_of(entry)
    puzzle = tight_search.puzzle_of(shop, design.window)
    forwards = tight_search.search(puzzle, BEAM)
    backwards = tight_search.search(tight_search.reversed_puzzle(puzzle), BEAM)[::-1]
    sequence = max(forwards, backwards, key=len)
    if len(sequence) == design.jobs:
        assert nw.check(shop.instance, sequence).makespan == shop.solution.makespan
    return {"degree": design.degree, "window": design.window, "unplaced": design.jobs - len(sequence)}


def search() -> None:
    data = rows("planted-search", suite(), unplaced_jobs)
    print(data.groupby("jobs")["unplaced"].agg(solved=lambda left: (left == 0).sum(), median="median"))


def designs() -> None:
    grid = {"jobs": 200, "machines": 5, "degree": [3, 4, 5, 6, 8], "window": [0.3, 0.6, 1.0], "count": 8}
    data = rows("planted-designs", Suite("designs", [grid | {"generator": "planted"}]).entries(1), unplaced_jobs)
    print("solved of 8:", (data["unplaced"] == 0).groupby([data["window"], data["degree"]]).sum().unstack(), sep="\n")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (drawing, solvers, statistics, search, designs)}
    for name in sys.argv[1:] or parts:
        parts[name]()
