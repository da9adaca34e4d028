"""`list`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options


@click.command("list")
@click.argument("source", required=False)
@options.table_format
@options.reading
def command(source: str | None, output_format: str, read_options: Any, tsplib: Path | None) -> None:
    """List what is available, or the instances of a SOURCE.

    \b
    Examples:
      nwfsp-bench list
      nwfsp-bench list taillard
    """
    from nwfsp_bench.reports.listings import available_tables, instance_table
    from nwfsp_bench.reports.render import render
    from nwfsp_bench.suites.sources import load_sources

    tables = (
        available_tables() if source is None else [instance_table(source, load_sources([source], read_options, tsplib))]
    )
    click.echo(render(tables, output_format), nl=False)
