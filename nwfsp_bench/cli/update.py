"""`update`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options
from nwfsp_bench.formats.markup import printable


@click.command("update")
@click.argument("path", type=options.PATH, metavar="SET")
@click.argument("sources", nargs=-1, type=options.PATH, metavar="[RESULTS_OR_FILES]...")
@click.option("--by", "finder", metavar="NAME", help="Who found them.  [default: the solver, or the file's found_by]")
@click.option("--instance", metavar="NAME", help="What a bare sequence, tour or schedule is for.  [default: its name]")
@click.option(
    "--solve", type=options.POSITIVE, metavar="SECONDS", help="Search each open instance for a record and a proof."
)
@options.seed
@options.workers
@options.scheduler
@options.proof_time
def command(path: Path, sources: tuple[Path, ...], finder: str | None, **given: Any) -> None:
    """Take checked improvements into a set's folder, or search for them.

    It takes the folders of `compare`, `audit` and `select`, certificates, and every solution that `check` takes.
    Given none of them and no --solve, it tries to prove the set's claimed bounds.

    \b
    Examples:
      nwfsp-bench update sets/mine --solve 60
      nwfsp-bench update release results --by "Our group"
      nwfsp-bench update release ta051.txt --by "Another group"
    """
    from nwfsp_bench.api.publishing import update
    from nwfsp_bench.publishing.archive import archive_path
    from nwfsp_bench.suites.sources import stored_manifest

    changes = update(path, sources, by=finder, progress=True, **given)
    for change in changes:
        click.echo(printable(f"{change['instance']}: {_in_words(change, finder)}"))
    improved = {change["instance"] for change in changes}
    click.echo(f"{len(improved)} of {len(stored_manifest(path)['instances'])} instances improved")
    if changes and archive_path(path).exists():
        click.echo(f"{archive_path(path)} is unchanged; publish again for a new archive", err=True)


def _in_words(change: dict[str, Any], finder: str | None) -> str:
    from nwfsp_bench.problem.objectives import OBJECTIVES

    titles = {name: objective.title for name, objective in OBJECTIVES.items()} | {"lower_bound": "lower bound"}
    pairs = {title: change[key] for key, title in titles.items() if key in change}
    moves = [f"{title} {'none' if old is None else old} -> {new}" for title, (old, new) in pairs.items() if old != new]
    words = f"{', '.join(moves)} by {change['found_by'] or finder or 'a certificate'}"
    if "false_claim" in change:
        words += f"; the claimed bound {change['false_claim'][0]} was false"
    return words
