"""`verify`."""

from pathlib import Path

import click

from nwfsp_bench.cli import options
from nwfsp_bench.errors import DataError


@click.command("verify")
@click.argument("path", type=options.PATH, metavar="SET")
@click.option("--regenerate", is_flag=True, help="Also rebuild the instances from their seeds.")
@options.proof_time
@options.tsplib
def command(path: Path, regenerate: bool, proof_time: float, tsplib: Path | None) -> None:
    """Check a set's checksums, fingerprints, sequences and bounds.

    SET is a folder or a zip. Any fault exits with 1.

    \b
    Example:
      nwfsp-bench verify release.zip --regenerate
    """
    from nwfsp_bench.formats.markup import printable
    from nwfsp_bench.publishing.verification import verify

    outcome = verify(path, proof_time, regenerate=regenerate, tsplib=tsplib)
    if outcome.faults:
        for fault in outcome.faults[:-1]:
            click.echo(f"Error: {printable(fault)}", err=True)
        raise DataError(outcome.faults[-1])
    click.echo(f"{path}: OK ({', '.join(f'{count} {what}' for what, count in outcome.counts.items())})")
    if outcome.unconfirmed:
        names = printable(", ".join(outcome.unconfirmed))
        click.echo(f"Bounds neither proved again nor disproved in {proof_time:g} s each (see --proof-time): {names}")
