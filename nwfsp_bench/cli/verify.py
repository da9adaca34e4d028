"""`verify`."""

from typing import Any

import click

from nwfsp_bench.cli import options


@click.command("verify")
@click.argument("source")
@click.option("--strict", is_flag=True, help="Count a bound that is only claimed as a fault.")
@click.option("--regenerate", is_flag=True, help="Also rebuild a set's instances from their seeds.")
@click.option("--run-generator", is_flag=True, help="Regenerate with the set's own generator too. Read it first.")
@options.proof_time
@options.objective
@options.tsplib
def command(source: str, proof_time: float, **given: Any) -> None:
    """Check checksums, fingerprints, sequences and the certificates of bounds.

    SOURCE is a set's folder or zip, or a suite, whose shipped records are checked. Any fault exits with 1.

    \b
    Examples:
      nwfsp-bench verify release.zip --regenerate
      nwfsp-bench verify 'taillard#ta001..ta030' --strict --proof-time 0
    """
    from nwfsp_bench.formats.markup import printable
    from nwfsp_bench.publishing.verification import verify

    outcome = verify(source, proof_time, **given)
    counts = ", ".join(f"{count} {what}" for what, count in outcome.counts.items())
    verdict = f"no fault found; bounds that are only claimed: {len(outcome.claimed)}" if outcome.claimed else "OK"
    click.echo(f"{source}: {verdict} ({counts})")
    for line in outcome.claimed:
        click.echo(printable(line))
    for reason, count in outcome.not_regenerated.items():
        click.echo(printable(f"{count} instances were NOT regenerated: {reason}"))
