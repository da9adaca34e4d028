"""The whole thesis again: its tables, its figures and a verdict on each conclusion."""

import logging
from pathlib import Path
from typing import NamedTuple

from nwfsp_bench.generators.tsplib_library import MatrixUnavailableError
from nwfsp_bench.reports.frame import run_frame
from nwfsp_bench.reports.table import Column, Table, text
from nwfsp_bench.studies import side_by_side, verdicts
from nwfsp_bench.studies.lab import Findings, Lab
from nwfsp_bench.studies.landscape import study_landscape
from nwfsp_bench.studies.local_search import study_local_search
from nwfsp_bench.studies.operators import study_crossover, study_mutation
from nwfsp_bench.suites.entry import Entry
from nwfsp_bench.suites.suite import load_suite

_LOG = logging.getLogger(__name__)
_SAMPLE = ("br17", "p43", "ft70", "kro124p")  # the thesis's own sample in chapter 3
_PLOTTED = ("ft70", "kro124p")


class _Effort(NamedTuple):
    runs: int
    starts: int
    uniform_stride: int
    sample_only: bool
    description: str


_FULL = _Effort(10, 1000, 1, False, "The thesis's full protocol: 10 runs on every instance.")
_QUICK = _Effort(
    2, 100, 5, True, "A quick pass: 2 runs, 100 starts, one uniform instance per row, and four matrices for chapter 3."
)


def reproduce(lab: Lab, tsplib: Path | None, *, quick: bool) -> list[Table]:
    """Write everything into the lab's folder and return the summary."""
    effort = _QUICK if quick else _FULL
    notes = [effort.description]
    try:
        ordered = list(load_suite("thesis-ordered").entries(tsplib=tsplib))
    except MatrixUnavailableError as error:
        ordered = []
        notes.append(
            "Left out for lack of TSPLIB: Tables 2, 3, 7 and 9-20, all figures, and the conclusions marked not run."
        )
        _LOG.warning("%s (%s)", notes[-1], error)

    _LOG.info("Tables 4-6")
    uniform = list(load_suite("thesis-uniform").entries())[:: effort.uniform_stride]
    frames = [run_frame(lab.run("uniform", uniform, ["bih", "memetic"], effort.runs, "thesis"))]
    comparisons = side_by_side.uniform_tables(frames[0])
    tables = comparisons.copy()
    found: dict[str, verdicts.Verdict] = {}
    if ordered:
        _LOG.info("Tables 9-20")
        frames.append(run_frame(lab.run("ordered", ordered, ["bih", "memetic"], effort.runs, "thesis")))
        comparisons += side_by_side.ordered_tables(frames[1])
        chapter, found = _chapter_three(lab, ordered, effort)
        tables = [*chapter, *comparisons[:3], side_by_side.matrix_table(ordered), *comparisons[3:]]
        found["types"] = verdicts.types_verdict(frames[1])
    found["bih"] = verdicts.bih_verdict(frames)

    absent = verdicts.Verdict(verdicts.LEFT_OUT, "needs TSPLIB")
    rows = [[text(claim), *map(text, found.get(key, absent))] for key, claim in verdicts.CLAIMS.items()]
    columns = [Column(title, left=True) for title in ("Conclusion", "Verdict", "Evidence")]
    summary = [side_by_side.means_table(comparisons), Table("The thesis's conclusions", columns, rows, None, notes)]
    lab.write("tables", Findings(tables))
    lab.write("summary", Findings(summary))
    return summary


def _chapter_three(lab: Lab, ordered: list[Entry], effort: _Effort) -> tuple[list[Table], dict[str, verdicts.Verdict]]:
    sample = [entry for entry in ordered if entry.parameters["atsp"] in _SAMPLE]
    entries = sample if effort.sample_only else ordered
    _LOG.info("Figure 18")
    searches = study_local_search(lab, [entry for entry in sample if entry.instance.machines == 10], effort.starts)
    _LOG.info("Table 2")
    crossovers = study_crossover(lab, entries, effort.runs)
    _LOG.info("Mutations and restarts")
    mutations = study_mutation(lab, entries, 1 if effort.sample_only else effort.runs)
    _LOG.info("Tables 3a-c and Figures 21-26")
    landscapes = study_landscape(lab, entries, _PLOTTED)
    studies = {"local-search": searches, "crossover": crossovers, "mutation": mutations, "landscape": landscapes}
    for name, findings in studies.items():
        lab.write(name, findings)
    found = {
        "local-search": verdicts.local_search_verdict(searches.data),
        "crossover": verdicts.crossover_verdict(crossovers.data),
        "mutation": verdicts.mutation_verdict(mutations.data),
        "restart": verdicts.restart_verdict(mutations.data),
        "landscape": verdicts.landscape_verdict(landscapes.data),
    }
    return [side_by_side.crossover_table(crossovers.data), *side_by_side.landscape_tables(landscapes.data)], found
