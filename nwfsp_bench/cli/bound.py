"""`bound`."""

import json
from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options
from nwfsp_bench.errors import lookup
from nwfsp_bench.solvers.registry import BOUND_SUMMARIES


@click.command("bound")
@click.argument("file")
@click.option(
    "--method", "methods", multiple=True, metavar="NAME", help=f"{', '.join(BOUND_SUMMARIES)}.  [default: lb1, lb2]"
)
@click.option(
    "--time-limit", type=options.POSITIVE, metavar="SECONDS", help="Per method.  [default: 10 for best, else none]"
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@options.reading
def command(
    file: str, methods: tuple[str, ...], time_limit: float | None, as_json: bool, read_options: Any, tsplib: Path | None
) -> None:
    """Print lower bounds on an instance's makespan.

    \b
    Example:
      nwfsp-bench bound thesis-uniform#uniform-n50-m5-r300-1 --method lb1 --method best
    """
    from nwfsp_bench.api.solving import bound
    from nwfsp_bench.suites.sources import load_one

    for method in methods:
        lookup(BOUND_SUMMARIES, method, "bound")
    instance = load_one(file, read_options, tsplib).instance
    values = {method: bound(instance, method, time_limit=time_limit) for method in methods or ("lb1", "lb2")}
    click.echo(json.dumps(values) if as_json else "\n".join(f"{method}: {value}" for method, value in values.items()))
