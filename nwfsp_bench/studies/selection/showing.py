"""A selection as tables, as a picture, and as input for instance space analysis."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nwfsp_bench.formats.tables.cells import dump_csv
from nwfsp_bench.reports.figures import COLOURS, styled_figure
from nwfsp_bench.reports.table import Column, Table, number, text
from nwfsp_bench.studies.selection.choosing import feature_space
from nwfsp_bench.studies.selection.measuring import DUPLICATE, FAILED, FEATURE_COLUMNS

_MEASURES = {"hardness": "Hardness %", "separation": "Separation %"}
_LEGEND = [
    "Hardness: the solvers' mean deviation from the best value known or found.",
    "Separation: from the best solver's mean deviation to the worst's.",
    "Merit: the mean of the instance's percentile ranks by those two. Alike: of similar features.",
]
_DIGITS = 6
_NAMED_LOADINGS = 2  # on each axis
_LEAST_LOADING = 0.3
_MOST_NUMBERED = 40  # more numbers would hide the points


def chosen_table(choice: pd.DataFrame) -> Table:
    chosen = choice[choice["chosen"]]
    table = _table(f"Chosen: {len(chosen)} of {len(choice)} instances", chosen)
    rows = [[text(place), *cells] for place, cells in enumerate(table.rows, 1)]
    flaws = choice.loc[~choice["chosen"] & (choice["flaw"] != ""), "flaw"].value_counts()
    legend = [*_LEGEND, *(f"Set aside, since {flaw}: {count}." for flaw, count in flaws.items())]
    return Table(table.title, [Column("No."), *table.columns], rows, None, legend, keys=2)


def others_table(choice: pd.DataFrame) -> Table:
    return _table("Not chosen", choice[~choice["chosen"]])


def _table(title: str, instances: pd.DataFrame) -> Table:
    columns = [Column("Instance", left=True), *map(Column, (*_MEASURES.values(), "Merit")), Column("Why", left=True)]
    rows = [
        [text(name), *(number(row[key]) for key in _MEASURES), number(row["merit"], 0), text(row["why"])]
        for name, row in instances.iterrows()
    ]
    return Table(title, columns, rows)


def metadata(choice: pd.DataFrame, deviations: pd.DataFrame) -> str:
    """The CSV file that the instancespace package reads. `source` says whether an instance was chosen."""
    titles = ["instances", "source", *(f"feature_{key}" for key in FEATURE_COLUMNS)]
    titles += [f"algo_{solver}" for solver in deviations.columns]
    rows = [
        [
            name,
            "chosen" if row["chosen"] else "pool",
            *row[FEATURE_COLUMNS],
            *(None if np.isnan(value) else round(value, _DIGITS) for value in deviations.loc[name]),
        ]
        for name, row in choice.iterrows()
    ]
    return dump_csv([titles, *rows])


def selection_figure(choice: pd.DataFrame) -> Figure:
    """On the left, the pool on its features' first two principal components. On the right, by the two measures."""
    shown = choice[choice["flaw"] != DUPLICATE]
    points, titles = _projected(feature_space(choice).loc[shown.index])
    chosen = shown["chosen"].to_numpy(bool)
    flawed = (shown["flaw"] != "").to_numpy() & ~chosen
    layers = [
        ("set aside", flawed, {"marker": "x", "color": "#999999", "s": 16, "linewidths": 0.9}),
        ("not chosen", ~flawed & ~chosen, {"color": COLOURS[0], "s": 18, "alpha": 0.55, "linewidths": 0}),
        ("chosen", chosen, {"color": COLOURS[1], "s": 42, "marker": "D", "edgecolors": "white", "linewidths": 0.6}),
    ]
    with styled_figure(10, 4.6) as figure:
        by_features, by_runs = figure.subplots(1, 2)
        measures = shown[list(_MEASURES)].to_numpy(float)
        for axes, places in ((by_features, points), (by_runs, measures)):
            for label, members, style in layers:
                if members.any():
                    axes.scatter(*places[members].T, label=f"{label} ({members.sum()})", **style)
            for place, point in enumerate(places[chosen] if chosen.sum() <= _MOST_NUMBERED else (), 1):
                axes.annotate(str(place), point, xytext=(4, 4), textcoords="offset points", fontsize=8)
            axes.margins(0.07)
            axes.grid(alpha=0.25)
        by_features.set(title="By features", xlabel=titles[0], ylabel=titles[1])
        failed = " (without those on which a run failed)" * bool((shown["flaw"] == FAILED).any())
        by_runs.set(title=f"By the solvers' runs{failed}", xlabel="Hardness (%)", ylabel="Separation (%)")
        figure.legend(*by_features.get_legend_handles_labels(), loc="outside upper center", ncols=len(layers))
    return figure


def _projected(space: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Each instance's two coordinates, and the axes' titles, which name the features that weigh most."""
    variances, directions = np.linalg.eigh(space.to_numpy().T @ space.to_numpy())
    columns = []
    titles = []
    for rank in (1, 2):
        loadings = pd.Series(directions[:, -rank], space.columns)
        strongest = loadings.abs().nlargest(_NAMED_LOADINGS)
        loadings *= np.sign(loadings[strongest.index[0]])  # a direction's sign is arbitrary
        named = strongest.index[strongest >= _LEAST_LOADING]
        terms = "  ".join(f"{'+' if loadings[name] > 0 else '-'} {name}" for name in named)
        share = abs(variances[-rank]) / variances.sum() if variances.sum() > 0 else 0
        titles.append(f"Component {rank} ({share:.0%} of the variance)\n{terms}")
        columns.append(space @ loadings)
    return np.column_stack(columns), titles
