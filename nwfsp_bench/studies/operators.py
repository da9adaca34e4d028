"""The studies of crossovers (thesis, 3.2 and Table 2) and of mutations and restarts (3.3)."""

import itertools
from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from nwfsp_bench.reports.figures import COLOURS, MARKERS, line_styles, styled_figure
from nwfsp_bench.reports.frame import against, run_frame
from nwfsp_bench.reports.table import Column, Table, number, text
from nwfsp_bench.solvers.registry import MEMETIC_OPTIONS
from nwfsp_bench.studies.lab import Findings, Lab
from nwfsp_bench.suites.entry import Entry

CROSSOVERS = MEMETIC_OPTIONS["crossover"].choices
MUTATIONS = MEMETIC_OPTIONS["mutation"].choices
RATES = (5, 10, 15, 20, 25)
# Each measure's title and digits.
MEASURES = {
    "initial": ("IniPop %", 2),
    "generations": ("Gen.", 2),
    "quality": ("Qual. %", 4),
    "hits": ("Hits of {runs}", 2),
    "seconds": ("Time s", 3),
    "local_search": ("LS %", 1),
}


def measures(runs: pd.DataFrame) -> pd.Series:
    """The thesis's columns for some runs of the memetic algorithm."""
    values = (
        runs["initial_deviation"],
        runs["generations"],
        runs["deviation"],
        runs["run"].max() * runs["hit"],
        runs["seconds"],
        100 * runs["local_search_seconds"] / runs["seconds"],
    )
    return pd.Series([value.mean() for value in values], list(MEASURES))


def study_crossover(lab: Lab, entries: Sequence[Entry], runs: int = 10) -> Findings:
    """`data` is the frame of runs, each solver named for its crossover."""
    frame = run_frame(lab.run("crossover", entries, [f"{name}=memetic:crossover={name}" for name in CROSSOVERS], runs))
    means = _means(frame)
    with styled_figure(7, 3) as figure:
        for axes, (key, label) in zip(figure.subplots(1, 2), _axes(frame), strict=True):
            axes.bar_label(axes.bar(list(means.index), means[key], color=COLOURS[0]), fmt="%.3g")
            axes.set(xlabel="Crossover", ylabel=label, ylim=(0, 1.15 * means[key].max() or 1))
    return Findings(
        [_table("Crossovers, with RAI and 3-opt mutation", "Crossover", frame)], {"crossover": figure}, frame
    )


def mutation_name(mutation: str, rate: int, restart: bool) -> str:
    return f"{mutation} {rate}%{' restart' * restart}"


def study_mutation(lab: Lab, entries: Sequence[Entry], runs: int = 10, restart: int = 5) -> Findings:
    """`restart` is the number of generations without improvement that renews the middle agents."""
    solvers = [
        f"{mutation_name(name, rate, bool(after))}=memetic:mutation={name},mutation_rate={rate / 100},restart={after}"
        for after, name, rate in itertools.product((0, restart), MUTATIONS, RATES)
    ]
    frame = run_frame(lab.run("mutation", entries, solvers, runs))
    title = f"Mutations, with PMX and RAI; restart after {restart} generations without improvement"
    return Findings([_table(title, "Mutation", frame)], {"mutation": _mutation_figure(frame)}, frame)


def _means(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.groupby("solver", observed=True).apply(measures, include_groups=False)


def _axes(frame: pd.DataFrame) -> list[tuple[str, str]]:
    return [("quality", f"Mean deviation (%)\nfrom {against(frame)}"), ("generations", "Mean generations")]


def _table(title: str, noun: str, frame: pd.DataFrame) -> Table:
    columns = [
        Column(noun, left=True),
        *(Column(name.format(runs=frame["run"].max())) for name, _ in MEASURES.values()),
    ]
    rows = [
        [text(name), *(number(row[key], digits) for key, (_, digits) in MEASURES.items())]
        for name, row in _means(frame).iterrows()
    ]
    legend = [
        f"Means over {frame['instance'].nunique()} instances, {frame['run'].max()} runs each.",
        f"Deviations are in percent above {against(frame)}.",
        "IniPop: the best initial solution. Gen.: generations. Qual.: the result. LS: share of time in local search.",
    ]
    return Table(title, columns, rows, None, legend)


def _mutation_figure(frame: pd.DataFrame) -> Figure:
    means = _means(frame)
    with styled_figure(7, 5.2) as figure:
        for row, (key, label) in zip(figure.subplots(2, 2, sharex=True, sharey="row"), _axes(frame), strict=True):
            for axes, restart in zip(row, (False, True), strict=True):
                for name, marker, style in zip(MUTATIONS, MARKERS, line_styles(), strict=False):
                    values = [means.loc[mutation_name(name, rate, restart), key] for rate in RATES]
                    axes.plot(RATES, values, marker=marker, label=name, **style)
                axes.set(
                    title="With restart" if restart else "Without restart",
                    xlabel="Mutation rate (%)",
                    ylabel=label,
                    xticks=RATES,
                )
                axes.label_outer()
        figure.legend(axes.get_lines(), MUTATIONS, loc="outside upper center", ncols=3)
    return figure
