"""The results of a comparison."""

import logging
from functools import cached_property
from pathlib import Path

import pandas as pd

from nwfsp_bench.harness.results import Experiment, merge_experiments
from nwfsp_bench.reports.frame import check_claims, run_frame
from nwfsp_bench.reports.render import latex_document, render
from nwfsp_bench.reports.report import report_tables

_LOG = logging.getLogger(__name__)


class Results:
    """Made by `compare` and `load_results`. Raises DataError if a run disproves a bound."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        for announcement in check_claims(experiment):
            _LOG.warning("%s", announcement)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run with the fields of `runs.jsonl`, except that `sequence` counts jobs from 0."""
        records = self._experiment.runs.values()
        sequences = [
            tuple(job - 1 for job in record["sequence"]) if record.get("sequence") else None for record in records
        ]
        return pd.DataFrame(records).assign(sequence=sequences)

    def table(
        self, format: str = "text", *, reference: str | None = None, layout: str | None = None, standalone: bool = False
    ) -> str:
        """The tables as `text`, `markdown`, `latex` or `csv`, or with the plots as one `html` page.

        `standalone` wraps LaTeX tables in a whole document.
        """
        frame = run_frame(self._experiment, reference)
        tables = report_tables(self._experiment, frame, layout)
        if format == "html":
            from nwfsp_bench.reports.html import experiment_facts, page
            from nwfsp_bench.reports.plots import experiment_plots

            return page(
                "No-wait flow shop comparison", tables, experiment_plots(frame), experiment_facts(self._experiment)
            )
        return latex_document(render(tables, format)) if standalone and format == "latex" else render(tables, format)

    def save_plots(self, folder: str | Path, *, reference: str | None = None, force: bool = False) -> None:
        """The performance profile, convergence plot and box plot, as PNG and PDF."""
        from nwfsp_bench.reports.figures import save_figures
        from nwfsp_bench.reports.plots import experiment_plots

        save_figures(experiment_plots(run_frame(self._experiment, reference)), Path(folder), force=force)

    def __repr__(self) -> str:
        runs, solvers, instances = self._experiment.runs, self._experiment.solvers, self._experiment.instances
        return f"<Results: {len(runs)} runs of {', '.join(solvers)} on {len(instances)} instances>"


def load_results(folder: str | Path, *more: str | Path) -> Results:
    """The runs stored in one or more results folders."""
    return Results(merge_experiments([Path(path) for path in (folder, *more)]))
