"""`audit`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options


@click.command("audit")
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@options.output_folder("Also write the tables, the plot and the runs here.", required=False)
@options.solvers("[default: memetic, iterated-greedy, hybrid]")
@click.option("--runs", type=options.COUNT, default=1, show_default=True, help="Per instance and solver.")
@click.option(
    "--time-limit",
    type=options.POSITIVE,
    metavar="SECONDS",
    help="Per run.  [default: 0.25, or 1 ms per job of the largest instance if that is longer]",
)
@options.seed
@options.workers
@options.table_format
@options.force
@options.reading
def command(
    sources: tuple[str, ...],
    output: Path | None,
    solvers: tuple[str, ...],
    runs: int,
    time_limit: float | None,
    seed: int,
    workers: int | None,
    output_format: str,
    force: bool,
    read_options: Any,
    tsplib: Path | None,
) -> None:
    """Find instances that give their optimal makespan away or are too easy.

    \b
    Example:
      nwfsp-bench audit demo -o audit
    """
    from nwfsp_bench.harness.execution import Execution
    from nwfsp_bench.harness.plan import Settings
    from nwfsp_bench.reports.render import render
    from nwfsp_bench.studies.audit import SOLVERS, audit, usual_seconds
    from nwfsp_bench.studies.lab import open_lab
    from nwfsp_bench.suites.sources import stream_sources

    entries = list(stream_sources(sources, read_options, tsplib, copies=True))
    time_limit = time_limit or usual_seconds(entries)
    with open_lab(output, "audit", Settings(seed, time_limit), Execution(workers, progress=True), force) as lab:
        findings = audit(lab, entries, solvers or SOLVERS, runs)
        lab.write("audit", findings)
    click.echo(render(findings.tables, output_format), nl=False)
