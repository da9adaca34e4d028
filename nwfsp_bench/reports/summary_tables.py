"""Tables for any number of solvers: deviations, hits, times and significance."""

from collections.abc import Callable

import pandas as pd

from nwfsp_bench.reports.frame import against, instance_means, solvers_of
from nwfsp_bench.reports.statistics import ALPHA, failures_last, friedman, half_width, pairwise
from nwfsp_bench.reports.table import Cell, Column, Table, failed, number, pair, text

_TARGET = "The target is the optimum or best-known makespan; where there is neither, the best that any run found."


def summary_tables(frame: pd.DataFrame) -> list[Table]:
    deviations = _by_group(
        f"Mean deviation from {against(frame)} (%)",
        frame,
        _deviation,
        ("mean", "95% half-width"),
        [
            "Mean over instances of each one's mean over runs, ± half the 95% Student interval.",
            "Bold marks the best of a row. A cell with failed or missing runs has no mean.",
        ],
    )
    for row in [*deviations.rows, deviations.footer or []]:
        means = [cell.values[0] for cell in row[2:] if isinstance(cell.values[0], float)]
        row[2:] = [cell._replace(bold=bool(means) and cell.values[0] == min(means)) for cell in row[2:]]
    hits = _by_group("Runs that reach the target", frame, _hits, ("hits", "runs"), [_TARGET])
    times = _by_group(
        "Seconds to the target (and per run)",
        frame,
        _times,
        ("seconds to target", "seconds per run"),
        ["The median over the runs that reach the target, and in brackets the mean length of all runs."],
    )
    return [deviations, hits, times, *significance_tables(frame)]


def significance_tables(frame: pd.DataFrame) -> list[Table]:
    """Instances with runs still to make are left out; a failure ranks below every result."""
    unfinished = frame.loc[frame["status"] == "missing", "instance"]
    means = failures_last(instance_means(frame).drop(index=unfinished.unique()))
    if len(means) < 2 or len(means.columns) < 2:
        return []
    unit = f"The unit is the instance ({len(means)} of them); a solver that failed on one ranks last there."
    tables = []
    if len(means.columns) > 2:
        statistic, p_value = friedman(means)
        ranks = means.rank(axis=1).mean().sort_values(kind="stable")
        rows = [[text(solver), number(rank)] for solver, rank in ranks.items()]
        title = f"Friedman test: chi-squared {statistic:.2f}, p = {p_value:.3g}"
        tables.append(Table(title, [Column("Solver", left=True), Column("Mean rank")], rows, None, [unit]))
    columns = [Column("Solver A", left=True), Column("Solver B", left=True)]
    columns += [*map(Column, ("A wins", "Ties", "B wins", "p", "Holm p")), Column("Better", left=True)]
    rows = [
        [
            *map(text, test[:5]),
            *(Cell(f"{p:.3g}", (p,)) for p in (test.p_value, test.adjusted)),
            text(test.better or "neither"),
        ]
        for test in pairwise(means)
    ]
    legend = [unit, f"Two-sided; ties are dropped. Better: significant at {ALPHA} after Holm's correction."]
    return [*tables, Table("Wilcoxon signed-rank tests", columns, rows, None, legend)]


def failure_table(frame: pd.DataFrame) -> list[Table]:
    """One table if any run failed or is missing, otherwise none."""
    failures = frame[~frame["ok"]].fillna({"cause": "", "message": ""})
    rows = [
        [*map(text, (*labels, len(runs), runs["instance"].iloc[0], runs["message"].iloc[0][:90]))]
        for labels, runs in failures.groupby(["solver", "status", "cause"], observed=True)
    ]
    columns = [
        Column(title, left=title != "Runs") for title in ("Solver", "Status", "Cause", "Runs", "First on", "Message")
    ]
    legend = ["Each run's record in runs.jsonl has the end of its output."]
    return [Table("Failed runs", columns, rows, None, legend)] if rows else []


def _by_group(
    title: str, frame: pd.DataFrame, measure: Callable[[pd.DataFrame], Cell], parts: tuple[str, ...], legend: list[str]
) -> Table:
    solvers = solvers_of(frame)

    def row(label: str, runs: pd.DataFrame) -> list[Cell]:
        return [
            text(label),
            text(runs["instance"].nunique()),
            *(measure(runs[runs["solver"] == name]) for name in solvers),
        ]

    columns = [Column("Group", left=True), Column("Instances")]
    columns += [Column(name, tuple(f"{name} {part}" for part in parts)) for name in solvers]
    ordered = frame["generator"] == "ordered"
    in_order = frame.assign(
        ordered=~ordered, size=frame["jobs"].where(~ordered, 0), kind=frame["kind"].where(ordered, "")
    )
    groups = in_order.sort_values(["ordered", "size", "machines", "kind"]).groupby("group", sort=False)
    return Table(title, columns, [row(str(label), runs) for label, runs in groups], row("All", frame), legend)


def _deviation(runs: pd.DataFrame) -> Cell:
    if not runs["ok"].all():
        return failed(int((~runs["ok"]).sum()), len(runs))
    means = runs.groupby("instance")["deviation"].mean()
    return pair("{} ± {}", number(means.mean()), number(half_width(means)))


def _hits(runs: pd.DataFrame) -> Cell:
    return pair("{}/{}", text(int(runs["hit"].sum())), text(len(runs)))


def _times(runs: pd.DataFrame) -> Cell:
    reached, length = number(runs["time_to_target"].dropna().median(), 3), number(runs["seconds"].mean(), 3)
    return Cell(f"{reached.text} ({length.text})", reached.values + length.values)
