"""What the studies share: running solvers through the harness, and writing tables and plots."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.atomic import write_file
from nwfsp_bench.harness.execution import Execution
from nwfsp_bench.harness.experiment import run_experiment
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.harness.results import Experiment
from nwfsp_bench.plugins.spec import solver
from nwfsp_bench.reports.figures import save_figures
from nwfsp_bench.reports.frame import check_claims
from nwfsp_bench.reports.registry import TABLE_FORMATS
from nwfsp_bench.reports.render import render
from nwfsp_bench.reports.table import Table
from nwfsp_bench.suites.entry import Entry

_MARK = ".nwfsp-study"


@dataclass(frozen=True)
class Findings:
    """`data` holds the numbers behind the tables, for verdicts and side-by-side tables."""

    tables: list[Table]
    figures: dict[str, Figure] = field(default_factory=dict)
    data: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True)
class Lab:
    """Each experiment is kept in `folder/runs/NAME`, so an interrupted study resumes."""

    folder: Path | None = None
    settings: Settings = field(default_factory=Settings)
    execution: Execution = field(default_factory=Execution)

    def run(
        self, name: str, entries: Sequence[Entry], solvers: Sequence[str], runs: int, reference: str = "best"
    ) -> Experiment:
        folder = self.folder and self.folder / "runs" / name
        chosen = [solver(text) for text in solvers]
        experiment = run_experiment(entries, chosen, runs, self.settings, self.execution, folder, reference)
        check_claims(experiment)
        for record in experiment.runs.values():
            if record["status"] != "ok":
                raise DataError(f"{record['solver']} failed on {record['instance']}: {record['message']}")
        return experiment

    def write(self, name: str, findings: Findings) -> None:
        """The tables as NAME.txt, .md, .tex and .csv, and each plot as PNG and PDF."""
        if self.folder is not None:
            for output_format, kind in TABLE_FORMATS.items():
                write_file(self.folder / f"{name}{kind.ending}", render(findings.tables, output_format), force=True)
            save_figures(findings.figures, self.folder, force=True)


@contextmanager
def open_lab(folder: Path | None, name: str, settings: Settings, execution: Execution, force: bool) -> Iterator[Lab]:
    """Claim `folder` for the study `name`. An unfinished study resumes; a finished one needs `force`."""
    if folder is not None:
        done = (folder / _MARK).read_text().split() if (folder / _MARK).is_file() else None
        if not force and (name in (done or ()) or (done is None and (folder.is_file() or any(folder.glob("*"))))):
            raise DataError(f"{folder}: has files that could be replaced; choose another folder or pass --force")
        write_file(folder / _MARK, "\n".join(done or ()), force=True)
    yield Lab(folder, settings, execution)
    if folder is not None:
        write_file(folder / _MARK, "\n".join(dict.fromkeys([*(done or ()), name])), force=True)
