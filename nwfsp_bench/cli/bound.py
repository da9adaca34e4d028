"""`bound`."""

import json
from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options
from nwfsp_bench.errors import lookup
from nwfsp_bench.solvers.registry import BOUNDS


@click.command("bound")
@click.argument("file")
@click.option("--method", "methods", multiple=True, metavar="NAME", help=f"{', '.join(BOUNDS)}.  [default: lb1, lb2]")
@click.option(
    "--time-limit", type=options.POSITIVE, metavar="SECONDS", help="Per method.  [default: 10 for best, else none]"
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@options.certificate
@options.force
@options.reading
def command(
    file: str,
    methods: tuple[str, ...],
    time_limit: float | None,
    as_json: bool,
    certificate: Path | None,
    force: bool,
    read_options: Any,
    tsplib: Path | None,
) -> None:
    """Print lower bounds on an instance's makespan. A certificate proves the highest of them.

    \b
    Example:
      nwfsp-bench bound thesis-uniform#uniform-n50-m5-r300-1 --method lb1 --method best
    """
    from nwfsp_bench.api.solving import bounds
    from nwfsp_bench.suites.sources import load_one

    for method in methods:
        lookup(BOUNDS, method, "bound")
    instance = load_one(file, read_options, tsplib).instance
    values = bounds(instance, methods or ("lb1", "lb2"), time_limit, certificate, force)
    click.echo(json.dumps(values) if as_json else "\n".join(f"{method}: {value}" for method, value in values.items()))
