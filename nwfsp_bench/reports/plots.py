"""An experiment's performance profile, convergence plot and box plot."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from nwfsp_bench.reports.figures import line_styles, styled_figure
from nwfsp_bench.reports.frame import against, instance_means, solvers_of


def experiment_plots(frame: pd.DataFrame) -> dict[str, Figure]:
    return {
        "performance-profile": performance_profile(frame),
        "convergence": convergence(frame),
        "box-plot": box_plot(frame),
    }


def performance_profile(frame: pd.DataFrame) -> Figure:
    """After Dolan and Moré, on mean makespans. A curve that ends below 100% has failures."""
    means = instance_means(frame, "makespan").clip(lower=1)
    excess = 100 * (means.div(means.min(axis=1), axis=0) - 1)
    right = 1.05 * max(np.nan_to_num(excess.max().max()), 0.1)
    with styled_figure(7.5, 4) as figure:
        axes = figure.subplots()
        for solver, style in zip(excess.columns, line_styles(), strict=False):
            values = np.sort(excess[solver].dropna())
            points = np.concatenate(([0], values, [right]))
            axes.step(points, 100 * np.searchsorted(values, points, "right") / len(excess), where="post", **style)
        axes.set(
            title="Performance profile",
            xlabel="Above the best solver's mean makespan (%)",
            ylabel="Instances (%)",
            ylim=(-2, 102),
        )
        _legend(axes, list(excess.columns))
    return figure


def convergence(frame: pd.DataFrame) -> Figure:
    """Each curve starts once all of the solver's runs have a sequence, and ends with its longest run."""
    good = frame[frame["ok"]]
    end = max(np.nan_to_num(good["seconds"].max()), 1e-3)
    grid = np.geomspace(end / 1e4, end, 160)
    labels = []
    with styled_figure(7.5, 4) as figure:
        axes = figure.subplots()
        for solver, style in zip(solvers_of(frame), line_styles(), strict=False):
            runs = good[good["solver"] == solver]
            total = np.zeros(len(grid)) if len(runs) else np.full(len(grid), np.nan)
            for progress, seconds, makespan, base in runs[["progress", "seconds", "makespan", "reference"]].to_numpy():
                moments, values = np.array(progress if len(progress) else [[seconds, makespan]], float).T
                total += np.append(np.nan, 100 * (values - base) / max(base, 1))[
                    np.searchsorted(moments, grid, "right")
                ]
            last = min(int(np.searchsorted(grid, np.nan_to_num(runs["seconds"].max()))), len(grid) - 1)
            axes.plot(grid[: last + 1], total[: last + 1] / max(len(runs), 1), marker="o", markevery=[last], **style)
            labels.append(_label(frame, solver))
        axes.set(title="Convergence", xlabel="Seconds", ylabel=f"Mean deviation (%)\nfrom {against(frame)}")
        axes.set(xlim=(grid[0], 1.3 * end), xscale="log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        _legend(axes, labels)
    return figure


def box_plot(frame: pd.DataFrame) -> Figure:
    means = instance_means(frame)
    with styled_figure(7.5, 1.4 + 0.45 * len(means.columns)) as figure:
        axes = figure.subplots()
        labels = [_label(frame, solver) for solver in means.columns]
        axes.boxplot(
            [means[solver].dropna() for solver in means.columns],
            tick_labels=labels,
            orientation="horizontal",
            widths=0.6,
        )
        axes.invert_yaxis()
        axes.set(title="Spread over instances", xlabel=f"Mean deviation from {against(frame)} (%)")
    return figure


def _label(frame: pd.DataFrame, solver: str) -> str:
    failures = int(((frame["solver"] == solver) & ~frame["ok"]).sum())
    return f"{solver} (without {failures} failed)" if failures else solver


def _legend(axes: Axes, labels: list[str]) -> None:
    axes.grid(alpha=0.25)
    axes.legend(axes.get_lines(), labels, loc="upper left", bbox_to_anchor=(1, 1))
