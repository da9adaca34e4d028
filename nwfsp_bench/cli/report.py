"""`report`."""

from pathlib import Path

import click

from nwfsp_bench.cli import options


@click.command("report")
@click.argument("folders", nargs=-1, required=True, type=options.PATH, metavar="DIR...")
@options.reporting
@click.option("-o", "--output", type=options.PATH, metavar="FILE", help="Write here instead of to standard output.")
@click.option("--plots", type=options.PATH, metavar="DIR", help="Also save the plots here, as PNG and PDF.")
@options.force
def command(
    folders: tuple[Path, ...],
    output_format: str,
    reference: str | None,
    layout: str | None,
    standalone: bool,
    output: Path | None,
    plots: Path | None,
    force: bool,
) -> None:
    """Print the tables again from stored runs.

    Several folders are merged if their budgets and solvers agree.

    \b
    Examples:
      nwfsp-bench report results --format latex
      nwfsp-bench report results more-results --format html -o report.html
    """
    from nwfsp_bench.api.results import Results
    from nwfsp_bench.formats.atomic import write_file
    from nwfsp_bench.harness.results import merge_experiments

    results = Results(merge_experiments(folders, sequences=False))
    text = results.table(output_format, reference=reference, layout=layout, standalone=standalone)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_file(output, text, force=force)
    if plots is not None:
        results.save_plots(plots, reference=reference, force=force)
