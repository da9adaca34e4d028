"""The thesis's conclusions, each judged from the runs by rules fixed in advance.

A claim of superiority is tested against each rival by Wilcoxon's test on instance means, with Holm's correction.
"""

from typing import NamedTuple

import pandas as pd

from nwfsp_bench.reports.frame import instance_means
from nwfsp_bench.reports.statistics import compare_pairs
from nwfsp_bench.studies.operators import MUTATIONS, RATES, mutation_name

YES, NO, OPEN, LEFT_OUT = "replicates", "does not replicate", "inconclusive", "not run"
CORRELATED, UNCORRELATED = 0.5, 0.3
CLAIMS = {
    "local-search": "RAI is the best local search",
    "crossover": "PMX is the best crossover",
    "mutation": "3-opt at 5% is the best mutation",
    "restart": "Restarts do not help",
    "types": "Types 1-2 are harder than 3-4",
    "bih": "The memetic algorithm beats BIH",
    "landscape": "Position-based distances correlate with cost; adjacency does not",
}


class Verdict(NamedTuple):
    outcome: str
    evidence: str


def superiority(claimed: str, measures: dict[str, pd.DataFrame]) -> Verdict:
    """It replicates if `claimed` beats every rival and fails if any rival beats it; lower is better.

    Each rival is decided by the first of `measures` (instances by solvers) in which the two differ significantly.
    """
    rivals = [name for name in next(iter(measures.values())).columns if name != claimed]
    decided: dict[str, tuple[bool, str]] = {}
    for measure, means in measures.items():
        for test in compare_pairs(means, [(claimed, rival) for rival in rivals]):
            if test.better is not None:
                values = f"{measure} {means[claimed].mean():.3g} against {means[test.second].mean():.3g}"
                decided.setdefault(
                    test.second, (test.better == claimed, f"{test.second} ({values}, p = {test.adjusted:.1g})")
                )
    groups = {
        "worse than": [why for won, why in decided.values() if not won],
        "better than": [why for won, why in decided.values() if won],
        "no significant difference from": [rival for rival in rivals if rival not in decided],
    }
    parts = [
        f"{title} {', '.join(names) if len(names) <= 4 else f'{len(names)} rivals'}"
        for title, names in groups.items()
        if names
    ]
    outcome = NO if groups["worse than"] else YES if len(decided) == len(rivals) else OPEN
    return Verdict(outcome, f"{claimed}: {'; '.join(parts)}")


def local_search_verdict(data: pd.DataFrame) -> Verdict:
    return superiority("rai", {"deviation": data.pivot_table("deviation", "instance", "solver", sort=False)})


def crossover_verdict(frame: pd.DataFrame) -> Verdict:
    return superiority("pmx", _quality_then_effort(frame))


def mutation_verdict(frame: pd.DataFrame) -> Verdict:
    plain = _mutation_names(restart=False)
    return superiority(plain[0], {name: means[plain] for name, means in _quality_then_effort(frame).items()})


def restart_verdict(frame: pd.DataFrame) -> Verdict:
    """The claim stands unless restarting is significantly better, on average over the mutations."""
    sides = {"no restart": _mutation_names(restart=False), "restart": _mutation_names(restart=True)}
    measures = {
        measure: pd.DataFrame({side: means[names].mean(axis=1) for side, names in sides.items()})
        for measure, means in _quality_then_effort(frame).items()
    }
    verdict = superiority("no restart", measures)
    return verdict._replace(outcome=NO if verdict.outcome == NO else YES)


def types_verdict(frame: pd.DataFrame) -> Verdict:
    """Pairs share a matrix and a machine count. Harder means further from the optimum, or else slower to it."""
    runs = frame[frame["solver"] == "memetic"]
    side = runs["kind"].isin(["type 1", "type 2"]).map({True: "types 1-2", False: "types 3-4"})
    measures = {name: runs.pivot_table(name, ["matrix", "machines"], side) for name in ("deviation", "generations")}
    return superiority("types 3-4", measures)


def bih_verdict(frames: list[pd.DataFrame]) -> Verdict:
    return superiority("memetic", {"deviation": pd.concat(map(instance_means, frames))})


def landscape_verdict(data: pd.DataFrame) -> Verdict:
    means = data[["accumulated", "precedence", "adjacency", "hamming"]].mean()
    holds = min(means["accumulated"], means["precedence"]) >= CORRELATED and abs(means["adjacency"]) < UNCORRELATED
    listed = ", ".join(f"{name} {value:.2f}" for name, value in means.items())
    return Verdict(YES if holds else NO, f"mean correlation: {listed}")


def _quality_then_effort(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Where nearly every run is optimal, only the generations needed can tell operators apart."""
    return {name: instance_means(frame, name) for name in ("deviation", "generations")}


def _mutation_names(*, restart: bool) -> list[str]:
    return [mutation_name(name, rate, restart) for name in MUTATIONS for rate in RATES]
