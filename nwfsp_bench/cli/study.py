"""`study`."""

from pathlib import Path
from typing import Any

import click

from nwfsp_bench.cli import options
from nwfsp_bench.errors import UsageError

# Each study's module and function, and the options that it takes.
_STUDIES = {
    "local-search": ("local_search", "study_local_search", ("starts", "critical")),
    "crossover": ("operators", "study_crossover", ("runs",)),
    "mutation": ("operators", "study_mutation", ("runs", "restart")),
    "landscape": ("landscape", "study_landscape", ()),
}


@click.command("study")
@click.argument("study", type=click.Choice(list(_STUDIES)))
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@options.output_folder("For the tables, plots and runs.  [default: study-NAME]", required=False)
@click.option("--runs", type=options.COUNT, help="crossover, mutation: per instance.  [default: 10]")
@click.option("--starts", type=options.COUNT, help="local-search: random starts.  [default: 1000]")
@click.option("--critical", type=click.FloatRange(0, 1), help="local-search: share of critical jobs.  [default: 0.25]")
@click.option("--restart", type=options.COUNT, help="mutation: idle generations before a restart.  [default: 5]")
@options.seed
@options.workers
@options.table_format
@options.force
@options.reading
def command(
    study: str,
    sources: tuple[str, ...],
    output: Path | None,
    seed: int,
    workers: int | None,
    output_format: str,
    force: bool,
    read_options: Any,
    tsplib: Path | None,
    **given: Any,
) -> None:
    """Run one of the thesis's operator or landscape studies, on the makespan.

    The default SOURCE is demo; the thesis used thesis-ordered.

    \b
    Examples:
      nwfsp-bench study crossover demo -o crossovers
      nwfsp-bench study landscape thesis-ordered#ft70-m2-t1 -o landscape
    """
    from importlib import import_module

    from nwfsp_bench.harness.execution import Execution
    from nwfsp_bench.harness.plan import Settings
    from nwfsp_bench.reports.render import render
    from nwfsp_bench.studies.lab import open_lab
    from nwfsp_bench.suites.sources import stream_sources

    module, function, accepted = _STUDIES[study]
    given = {key: value for key, value in given.items() if value is not None}
    if foreign := [key for key in given if key not in accepted]:
        raise UsageError(f"the {study} study does not take --{foreign[0]}")
    entries = list(stream_sources(sources or ["demo"], read_options, tsplib))
    output = output or Path(f"study-{study}")
    with open_lab(output, study, Settings(seed), Execution(workers, progress=True), force) as lab:
        findings = getattr(import_module(f"nwfsp_bench.studies.{module}"), function)(lab, entries, **given)
        lab.write(study, findings)
    click.echo(render(findings.tables, output_format), nl=False)
    click.echo(f"Tables and plots are in {output}", err=True)
