"""Comparing solvers, and taking in results from elsewhere."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from nwfsp_bench.api.arguments import optional_path, several
from nwfsp_bench.api.results import Results, load_results
from nwfsp_bench.errors import lookup, whole_number
from nwfsp_bench.formats.tables.results import TableChoice
from nwfsp_bench.formats.tables.results_header import parse_header
from nwfsp_bench.formats.tables.results_rows import Filter, parse_filter
from nwfsp_bench.harness.execution import Execution
from nwfsp_bench.harness.experiment import run_experiment
from nwfsp_bench.harness.importing import Policy, import_table
from nwfsp_bench.harness.importing_instances import Sources
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.plugins import spec
from nwfsp_bench.solvers.registry import usual_solvers
from nwfsp_bench.suites.entry import REFERENCES
from nwfsp_bench.suites.sources import Source, source_objective, stream_sources


def compare(
    sources: Source | Iterable[Source] = "demo",
    solvers: spec.SolverLike | Iterable[spec.SolverLike] | None = None,
    *,
    runs: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    memory_limit: int | None = None,
    reference: str | None = None,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    tsplib: str | Path | None = None,
    progress: bool = False,
    where: str | Iterable[str] = (),
    retry_failed: bool = False,
    redo: str | Iterable[str] = (),
    objective: str | None = None,
) -> Results:
    """Run every solver on every instance. With `output`, each run is stored as it ends and stored runs are reused.

    A solver is a name, a `solver(...)` or a function `(instance, seed, time_limit)`. `memory_limit` is in bytes.
    """
    sources, runs = several(sources), whole_number(runs, "runs")
    aim = source_objective(sources, objective)
    settings = Settings(seed, time_limit, time_factor, iterations, memory_limit, aim.name)
    if reference is not None:
        lookup(dict.fromkeys(REFERENCES), reference, "reference")
    chosen = [spec.solver(solver) for solver in several(usual_solvers(aim) if solvers is None else solvers)]
    entries = stream_sources(sources, tsplib=optional_path(tsplib), where=several(where), objective=aim)
    execution = Execution(workers, scheduler, progress, retry_failed, tuple(several(redo)))
    return Results(run_experiment(entries, chosen, runs, settings, execution, optional_path(output), reference))


def import_results(
    file: str | Path,
    solver: str,
    output: str | Path,
    *,
    source: Source | Iterable[Source] = (),
    column: str | None = None,
    filter: str | Iterable[str] | Mapping[str, object] = (),
    header: str | Sequence[str] | None = None,
    in_order: bool = False,
    keep_possible: bool = False,
    tsplib: str | Path | None = None,
    force: bool = False,
    objective: str | None = None,
) -> Results:
    """Store a table's rows as runs of `solver` in the results folder `output`, and return all that it then holds.

    `file` may be `FILE#SHEET`. `column` is the title of the values. `filter` picks rows, as `"variant=no-wait"` or
    `{"variant": "no-wait", "alpha": [1, 2]}`. `header` has the titles of a table without any, and `in_order` says
    that the rows are the instances of `source` in its order.

    Raises a DataError that names each false row. With `keep_possible`, those are logged and the others stored.
    """
    if isinstance(filter, Mapping):
        filters = [Filter(title, str(value)) for title, values in filter.items() for value in several(values)]
    else:
        filters = list(map(parse_filter, several(filter)))
    titles = parse_header(header) if isinstance(header, str) else several(header)
    choice = TableChoice(column, filters, titles, in_order)
    sources = Sources(several(source), tsplib=optional_path(tsplib))
    import_table(Path(file), solver, Path(output), sources, choice, Policy(force, keep_possible), objective)
    return load_results(output)
