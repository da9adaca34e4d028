"""`publish`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options


@click.command("publish")
@click.argument("source", metavar="SET")
@options.output_folder("The new folder; DIR.zip is written beside it.")
@click.option("--name", help="A short name, also of the folder inside the zip.  [default: the set's]")
@click.option("--title", help="What to cite it as.  [default: its name]")
@click.option("--description", metavar="TEXT", help="A sentence or two on what the instances are.")
@click.option("--author", "authors", multiple=True, metavar="'FAMILY, GIVEN'", help="Repeat it for each author.")
@click.option("--license", "licence", metavar="SPDX", help="Such as CC-BY-4.0.")
@click.option("--set-version", metavar="TEXT", help="Such as 1.0.")
@click.option("--doi", help="One that you have reserved for the set.")
@click.option("--contact", metavar="TEXT", help="Where improvements should be sent.  [default: the authors]")
@click.option("--withhold-solutions", is_flag=True, help="Leave out the solutions, bounds and seeds.")
@options.force
@options.objective
@options.reading
def command(
    source: str,
    output: Path,
    name: str | None,
    title: str | None,
    description: str | None,
    authors: tuple[str, ...],
    licence: str | None,
    set_version: str | None,
    doi: str | None,
    contact: str | None,
    withhold_solutions: bool,
    force: bool,
    objective: str | None,
    read_options: Any,
    tsplib: Path | None,
) -> None:
    """Pack a set for others to verify and cite.

    SET is any SOURCE. A set that was published before keeps its title, authors and the like, unless you give others.
    Nothing is uploaded.

    \b
    Example:
      nwfsp-bench publish sets/mine -o release --title "My instances" --license CC-BY-4.0
    """
    from nwfsp_bench.api.publishing import publish_source
    from nwfsp_bench.publishing.archive import archive_path
    from nwfsp_bench.publishing.publication import Publication

    given = Publication(title or "", authors, licence, withhold_solutions, set_version, doi, contact)
    about = {"name": name, "description": description}
    count = publish_source(source, output, given, about, objective, read_options, tsplib, force=force)
    click.echo(f"Wrote {count} instance{'s' * (count > 1)} to {output} and {archive_path(output)}")
