"""`list`."""

import json
from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options
from nwfsp_bench.errors import UsageError
from nwfsp_bench.lazy import resolve


@click.command("list")
@click.argument("source", required=False)
@options.where
@click.option("--json", "as_json", is_flag=True, help="Print the instances as a list of objects.")
@click.option("--features", is_flag=True, help="Show what each instance is like, in place of its best-known value.")
@options.table_or_page
@options.objective
@options.reading
def command(
    source: str | None,
    where: tuple[str, ...],
    as_json: bool,
    features: bool,
    output_format: str,
    objective: str | None,
    read_options: Any,
    tsplib: Path | None,
) -> None:
    """List what is available, or the instances of a SOURCE.

    \b
    Examples:
      nwfsp-bench list
      nwfsp-bench list taillard --where 'jobs<=50'
      nwfsp-bench list families --features --where 'release_loss>20'
    """
    from nwfsp_bench.reports.listings import available_tables, feature_table, instance_rows, instance_table
    from nwfsp_bench.suites.sources import source_objective, summaries

    if source is None:
        if where or as_json or features:
            raise UsageError("--where, --json and --features need a SOURCE")
        click.echo(_shown("nwfsp-bench", available_tables(), output_format), nl=False)
        return
    chosen = source_objective([source], objective)
    entries = summaries(source, read_options, tsplib, where, chosen, features=features)
    if as_json:
        click.echo("[\n" + ",\n".join(map(json.dumps, instance_rows(entries))) + "\n]")
    else:
        table = feature_table(source, entries) if features else instance_table(source, entries, chosen)
        click.echo(_shown(source, [table], output_format), nl=False)


def _shown(title: str, tables: list[Any], output_format: str) -> str:
    if output_format == "html":
        return resolve("reports.html:page")(title, tables)
    return resolve("reports.render:render")(tables, output_format)
