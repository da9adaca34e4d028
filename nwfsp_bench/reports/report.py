"""Choosing an experiment's tables."""

import pandas as pd

from nwfsp_bench.errors import UsageError, lookup
from nwfsp_bench.harness.results import Experiment
from nwfsp_bench.reports.summary_tables import failure_table, summary_tables
from nwfsp_bench.reports.table import Table
from nwfsp_bench.reports.thesis_tables import thesis_tables

LAYOUTS = ("thesis", "summary")


def report_tables(experiment: Experiment, frame: pd.DataFrame, layout: str | None = None) -> list[Table]:
    """By default the thesis's tables for the memetic algorithm alone or beside BIH, and otherwise the summary."""
    targets = {
        name: solver["target"] if solver["kind"] == "builtin" else None for name, solver in experiment.solvers.items()
    }
    baseline = next((name for name, target in targets.items() if target == "bih"), None)
    others = [name for name in targets if name != baseline]
    if layout is None:
        layout = "thesis" if [targets[name] for name in others] == ["memetic"] else "summary"
    if lookup(dict(zip(LAYOUTS, (False, True), strict=True)), layout, "layout"):
        return summary_tables(frame) + failure_table(frame)
    if not others:
        raise UsageError("the thesis's tables need a solver beside bih")
    return [table for name in others for table in thesis_tables(frame, name, baseline)] + failure_table(frame)
