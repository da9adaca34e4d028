"""Our figures beside those that the thesis prints (Tin Junior, 2001), which ship as `published.jsonl`."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from nwfsp_bench.generators.ordered import off_diagonal
from nwfsp_bench.reports.table import Cell, Column, Table, number, pair, text
from nwfsp_bench.studies import landscape, operators
from nwfsp_bench.suites.entry import Entry

_COMPARISON = operators.MEASURES | {"quality": ("Qual.1 %", 2), "bih": ("Qual.2 %", 2)}
_ORDER = ("initial", "generations", "quality", "bih", "hits", "seconds", "local_search")
_LEGEND = [
    "Each cell is ours / the thesis's. Its instance files are not available, so rows agree statistically at best.",
    "Its times are from a computer of 2001.",
]
_TITLES = {"matrix": "Instance", "crossover": "Crossover", "jobs": "Jobs", "releases": "Rmax"}


@cache
def published(table: str) -> pd.DataFrame:
    rows = map(json.loads, files(__package__).joinpath("published.jsonl").read_text("utf-8").splitlines())
    return pd.DataFrame([row for row in rows if row["table"] == table])


def crossover_table(frame: pd.DataFrame) -> Table:
    ours = (
        frame.assign(crossover=frame["solver"].astype(str))
        .groupby("crossover")
        .apply(operators.measures, include_groups=False)
    )
    return _beside("2", "crossovers", ours, _for_runs(operators.MEASURES, frame))


def landscape_tables(data: pd.DataFrame) -> list[Table]:
    measures = {key: (title, 2) for key, title in landscape.MEASURES.items()}
    return [
        _beside(
            table,
            f"accumulated distances, {machines} machines",
            group.groupby("matrix")[list(measures)].mean(),
            measures,
        )
        for table, (machines, group) in zip(("3a", "3b", "3c"), data.groupby("machines"), strict=True)
    ]


def uniform_tables(frame: pd.DataFrame) -> list[Table]:
    measures = {key: _COMPARISON[key] for key in _ORDER if key != "hits"}
    return [
        _beside(
            str(table),
            f"uniform, {machines} machines, above max(LB1, LB2)",
            _compared(runs, ["jobs", "releases"]),
            measures,
        )
        for table, (machines, runs) in enumerate(frame.groupby("machines"), 4)
    ]


def ordered_tables(frame: pd.DataFrame) -> list[Table]:
    measures = _for_runs({key: _COMPARISON[key] for key in _ORDER}, frame)
    return [
        _beside(
            str(table),
            f"ordered, {machines} machines, {kind}, above the optimum",
            _compared(runs, ["matrix"]),
            measures,
        )
        for table, ((machines, kind), runs) in enumerate(frame.groupby(["machines", "kind"]), 9)
    ]


def matrix_statistics(entries: list[Entry]) -> pd.DataFrame:
    """Table 7's figures, rounded down, from the first machine's setups."""
    cells = {entry.parameters["atsp"]: entry.instance.setup_times[0] for entry in entries}
    rows = {
        name: [len(matrix), *(int(measure(off_diagonal(matrix))) for measure in (np.max, np.mean, np.median))]
        for name, matrix in cells.items()
    }
    return pd.DataFrame(rows, ["jobs", "largest", "mean", "median"]).T.rename_axis("matrix")


def matrix_table(entries: list[Entry]) -> Table:
    ours = matrix_statistics(entries)
    return _beside("7", "the ATSP matrices", ours, {key: (key.capitalize(), 0) for key in ours.columns})


def means_table(tables: list[Table]) -> Table:
    """The mean rows of Tables 4-6 and 9-20."""
    hits = next((column.title for column in tables[-1].columns if column.title.startswith("Hits")), "Hits")
    shown = [*(_COMPARISON[key][0] for key in _ORDER[:4]), hits]
    rows = []
    for table in tables:
        cells = dict(zip((column.title for column in table.columns), table.footer or [], strict=True))
        rows.append([text(table.title.split(", above")[0]), *(cells.get(title, number(None)) for title in shown)])
    return Table(
        "Means of the comparison tables", [Column("Table", left=True), *map(_double, shown)], rows, None, _LEGEND
    )


def _for_runs(measures: dict[str, tuple[str, int]], frame: pd.DataFrame) -> dict[str, tuple[str, int]]:
    """The thesis counts hits among ten runs. With any other number, the title gives both."""
    runs = frame["run"].max()
    return {
        key: (title.format(runs=runs if runs == 10 else f"{runs} / 10"), digits)
        for key, (title, digits) in measures.items()
    }


def _compared(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    ours = runs[runs["solver"] == "memetic"].groupby(keys).apply(operators.measures, include_groups=False)
    return ours.assign(bih=runs[runs["solver"] == "bih"].groupby(keys)["deviation"].mean())


def _double(title: str) -> Column:
    return Column(title, (title, f"{title} (thesis)"))


def _beside(table: str, title: str, ours: pd.DataFrame, measures: dict[str, tuple[str, int]]) -> Table:
    """The rows that we ran, in the thesis's order. Both means are over these rows."""
    keys = list(ours.index.names)
    both = published(table).merge(ours.reset_index(), on=keys, suffixes=("_thesis", ""))

    def cells(row: pd.Series) -> list[Cell]:
        return [
            pair("{} / {}", number(row[key], digits), number(row[f"{key}_thesis"], digits))
            for key, (_, digits) in measures.items()
        ]

    columns = [Column(_TITLES[key], left=True) for key in keys] + [_double(name) for name, _ in measures.values()]
    rows = [[*(text(row[key]) for key in keys), *cells(row)] for _, row in both.iterrows()]
    footer = [text("Mean"), *[text("")] * (len(keys) - 1), *cells(both.mean(numeric_only=True))]
    return Table(f"Table {table}: {title}", columns, rows, footer, _LEGEND, keys=len(keys))
