"""Tables of what the package offers, and of a set's best-known values."""

from collections.abc import Iterable, Sequence

from nwfsp_bench.formats.options import INPUT_FORMATS
from nwfsp_bench.formats.writing import OUTPUT_FORMATS
from nwfsp_bench.generators.catalogue import catalogue
from nwfsp_bench.generators.matrices import FAMILIES
from nwfsp_bench.problem.solution import gap
from nwfsp_bench.reports.table import Cell, Column, Table, number, text
from nwfsp_bench.solvers.registry import BOUNDS, BUILTINS
from nwfsp_bench.solvers.spec import entry_points
from nwfsp_bench.suites.entry import Summary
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
        _plain("Bounds", ("Name", "Description"), [(name, method.summary) for name, method in BOUNDS.items()]),
        _plain("Other names", ("Kind", "Names"), names, [tsplib]),
    ]


def instance_rows(summaries: Sequence[Summary]) -> list[dict[str, object]]:
    """`certified` says whether `bound` is proved or only claimed."""
    return [
        {
            "name": one.name,
            "jobs": one.jobs,
            "machines": one.machines,
            "best": known and known.makespan,
            "bound": known and (known.claim.value if known.claim else known.lower_bound),
            "certified": bool(known and known.lower_bound is not None and not known.claim),
            "optimal": bool(known and known.optimal),
        }
        for one in summaries
        for known in [one.solution]
    ]


def instance_table(title: str, summaries: Sequence[Summary], *, credit: bool = False) -> Table:
    """Each instance with its best-known makespan and certified bound; with `credit`, also who found the sequence."""
    solutions = [one.solution for one in summaries if one.solution]
    claims = sum(bool(known.claim) for known in solutions)
    columns = [Column("Instance", left=True), *map(Column, ("Jobs", "Machines", "Best known", "Lower bound", "Gap %"))]
    columns += [Column("Proof", left=True), Column("Found by" if credit else "Fingerprint", left=True)]
    columns += [Column("Claimed bound")] * bool(claims)
    rows = []
    for one in summaries:
        known = one.solution
        makespan, bound = (known.makespan, known.lower_bound) if known else (None, None)
        rows.append(
            [
                *map(text, (one.name, one.jobs, one.machines)),
                _optional(makespan)._replace(bold=bool(known and known.optimal)),
                _optional(bound),
                number(None if makespan is None or bound is None else gap(makespan, bound)),
                _optional(known and known.proof),
                _optional((known and known.found_by) if credit else one.fingerprint[:12]),
                *[_optional(known and known.claim and known.claim.value)] * bool(claims),
            ]
        )
    proven = sum(known.optimal for known in solutions)
    legend = [f"Bold marks a makespan that equals its certified lower bound: {proven} of {len(summaries)}."]
    legend += [f"{claims} claimed without a certificate: such a bound proves nothing."] * bool(claims)
    return Table(title, columns, rows, None, legend)


def _optional(value: object) -> Cell:
    return number(None) if value is None else text(value)


def _plain(title: str, titles: Sequence[str], rows: Iterable[Sequence[object]], legend: Sequence[str] = ()) -> Table:
    columns = [Column(name, left=name != "Instances") for name in titles]
    return Table(title, columns, [list(map(text, row)) for row in rows], None, list(legend))
