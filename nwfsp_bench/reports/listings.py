"""Tables of what the package offers, and of a set's best-known values."""

from collections.abc import Iterable, Sequence

from nwfsp_bench.formats.reading import INPUT_FORMATS
from nwfsp_bench.formats.writing import OUTPUT_FORMATS
from nwfsp_bench.generators.catalogue import catalogue
from nwfsp_bench.generators.matrices import FAMILIES
from nwfsp_bench.problem.solution import gap
from nwfsp_bench.reports.table import Cell, Column, Table, number, text
from nwfsp_bench.solvers.registry import BOUND_SUMMARIES, BUILTINS
from nwfsp_bench.solvers.spec import entry_points
from nwfsp_bench.suites.entry import Entry
from nwfsp_bench.suites.suite import SUITES, load_suite


def available_tables() -> list[Table]:
    suites = [(suite.name, len(suite.recipes()), suite.description) for suite in map(load_suite, SUITES)]
    solvers = {name: builtin.summary for name, builtin in BUILTINS.items()}
    options = [
        f"{name}:{key}={'|'.join(option.choices) or 'NUMBER'}"
        for name, builtin in BUILTINS.items()
        for key, option in builtin.options.items()
    ]
    names = [
        ("input formats", ", ".join(INPUT_FORMATS)),
        ("output formats", ", ".join(OUTPUT_FORMATS)),
        ("seeded matrices", ", ".join(f"{family}-CITIES[-SEED]" for family in FAMILIES)),
    ]
    tsplib = "TSPLIB matrices: " + ", ".join(name for name, known in catalogue().items() if known.tsplib)
    return [
        _plain("Suites", ("Name", "Instances", "Description"), suites),
        _plain("Solvers", ("Name", "Description"), (entry_points() | solvers).items(), options),
        _plain("Bounds", ("Name", "Description"), BOUND_SUMMARIES.items()),
        _plain("Other names", ("Kind", "Names"), names, [tsplib]),
    ]


def instance_rows(entries: Sequence[Entry]) -> list[dict[str, object]]:
    return [
        {
            "name": entry.name,
            "jobs": entry.instance.jobs,
            "machines": entry.instance.machines,
            "best": entry.solution and entry.solution.makespan,
            "bound": entry.solution and entry.solution.lower_bound,
        }
        for entry in entries
    ]


def instance_table(title: str, entries: Sequence[Entry], *, credit: bool = False) -> Table:
    """Each instance with its best-known makespan and bound; with `credit`, also who found the sequence."""
    columns = [Column("Instance", left=True), *map(Column, ("Jobs", "Machines", "Best known", "Lower bound", "Gap %"))]
    columns += [Column("Proof", left=True), Column("Found by" if credit else "Fingerprint", left=True)]
    rows = []
    for entry in entries:
        known, instance = entry.solution, entry.instance
        makespan, bound = (known.makespan, known.lower_bound) if known else (None, None)
        last = (known and known.found_by) if credit else instance.fingerprint[:12]
        rows.append(
            [
                *map(text, (entry.name, instance.jobs, instance.machines)),
                _optional(makespan)._replace(bold=bool(known and known.optimal)),
                _optional(bound),
                number(None if makespan is None or bound is None else gap(makespan, bound)),
                _optional(known and known.proof),
                _optional(last),
            ]
        )
    proven = sum(bool(entry.solution and entry.solution.optimal) for entry in entries)
    return Table(
        title, columns, rows, None, [f"Bold marks a makespan that equals its lower bound: {proven} of {len(entries)}."]
    )


def _optional(value: object) -> Cell:
    return number(None) if value is None else text(value)


def _plain(title: str, titles: Sequence[str], rows: Iterable[Sequence[object]], legend: Sequence[str] = ()) -> Table:
    columns = [Column(name, left=name != "Instances") for name in titles]
    return Table(title, columns, [list(map(text, row)) for row in rows], None, list(legend))
