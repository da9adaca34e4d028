"""`reproduce`."""

from pathlib import Path

import click

from nwfsp_bench.cli import options


@click.command("reproduce")
@options.output_folder("For the tables, figures and runs.")
@click.option("--quick", is_flag=True, help="Fewer runs and instances.")
@options.seed
@options.workers
@options.tsplib
@options.table_format
@options.force
def command(
    output: Path, quick: bool, seed: int, workers: int | None, tsplib: Path | None, output_format: str, force: bool
) -> None:
    """Repeat the whole thesis, which is on the makespan, and judge its conclusions.

    It resumes if interrupted. Without TSPLIB it does the uniform part.

    \b
    Example:
      nwfsp-bench reproduce --quick -o thesis
    """
    from nwfsp_bench.harness.execution import Execution
    from nwfsp_bench.harness.plan import Settings
    from nwfsp_bench.reports.render import render
    from nwfsp_bench.studies.lab import open_lab
    from nwfsp_bench.studies.reproduce import reproduce

    with open_lab(output, "reproduce", Settings(seed), Execution(workers, progress=True), force) as lab:
        summary = reproduce(lab, tsplib, quick=quick)
    click.echo(render(summary, output_format), nl=False)
    click.echo(f"All tables and figures are in {output}", err=True)
