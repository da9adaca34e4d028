"""`publish`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options


@click.command("publish")
@click.argument("source", metavar="SET")
@options.output_folder("The new folder; DIR.zip is written beside it.")
@click.option("--title", help="[default: the set's name]")
@click.option("--author", "authors", multiple=True, metavar="'FAMILY, GIVEN'", help="Repeat it for each author.")
@click.option("--license", "licence", metavar="SPDX", help="Such as CC-BY-4.0.")
@click.option("--withhold-solutions", is_flag=True, help="Leave out the solutions, bounds and seeds.")
@options.force
@options.objective
@options.reading
def command(
    source: str,
    output: Path,
    title: str | None,
    authors: tuple[str, ...],
    licence: str | None,
    withhold_solutions: bool,
    force: bool,
    objective: str | None,
    read_options: Any,
    tsplib: Path | None,
) -> None:
    """Pack a set for others to verify and cite.

    SET is any SOURCE. A set that was published before keeps its title, authors and licence unless you give others.
    Nothing is uploaded.

    \b
    Example:
      nwfsp-bench publish sets/mine -o release --title "My instances" --license CC-BY-4.0
    """
    from nwfsp_bench.errors import UsageError
    from nwfsp_bench.publishing.archive import archive_path, publish
    from nwfsp_bench.publishing.datasheet import Publication
    from nwfsp_bench.studies.presentation import audit_summary, index_page
    from nwfsp_bench.suites.sources import about_source, earlier_publication, source_objective, stream_sources

    if withhold_solutions and output.resolve() == Path(source).resolve():
        raise UsageError("withholding in place would destroy the set's solutions and seeds; choose another folder")
    chosen = source_objective([source], objective)
    if output.resolve() == Path(source).resolve() and chosen is not source_objective([source], None, chosen):
        raise UsageError("another objective would replace the set's solutions in place; choose another folder")
    entries, about = (
        list(stream_sources([source], read_options, tsplib, objective=chosen)),
        about_source(source, chosen),
    )
    earlier = earlier_publication(source)
    names = [name.strip() for name in authors if name.strip()] or map(str, earlier.get("authors") or ())
    still_withheld = bool(earlier.get("withheld")) and not any(entry.solution for entry in entries)
    publication = Publication(
        title=(title or "").strip() or earlier.get("title") or about.get("name", "Instances"),
        authors=tuple(dict.fromkeys(names)),
        license=licence or earlier.get("license"),
        withheld=withhold_solutions or still_withheld,
    )
    publish(entries, about, publication, audit_summary(entries), index_page, output, force=force)
    click.echo(f"Wrote {len(entries)} instances to {output} and {archive_path(output)}")
