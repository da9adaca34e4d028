"""A schedule as a Gantt chart."""

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from nwfsp_bench.problem.checker import Schedule
from nwfsp_bench.problem.instance import Instance, labels
from nwfsp_bench.reports.figures import styled_figure

_JOBS_PER_STRIP = 25
_MAX_STRIPS = 8
_SETUP = {"facecolor": "white", "edgecolor": "0.35", "hatch": "//////", "linewidth": 0.4}


def gantt(instance: Instance, schedule: Schedule) -> Figure:
    """A row per machine. Long schedules wrap into strips of about 25 jobs, so that names stay legible.

    Setups are drawn just before their operation. A triangle marks each release date, joined to the job's start.
    """
    names, machines = labels(instance.job_names, instance.jobs), labels(instance.machine_names, instance.machines, "M")
    order = list(schedule.sequence)
    strips = min(-(-instance.jobs // _JOBS_PER_STRIP), _MAX_STRIPS)
    span = max(schedule.makespan, 1) / strips
    palette = mpl.colormaps["Set3"]
    rows = instance.machines + instance.has_release_dates
    with styled_figure(12, 0.9 + strips * (0.45 + min(0.36 * rows, 30 / strips))) as figure:
        for strip, axes in enumerate(figure.subplots(strips, squeeze=False)[:, 0]):
            left, right = strip * span, (strip + 1) * span
            for machine in range(instance.machines):
                starts, ends = schedule.starts[order, machine], schedule.ends[order, machine]
                setups = [0, *instance.setup_times[machine, order[:-1], order[1:]].tolist()]
                shown = [at for at in range(len(order)) if ends[at] >= left and starts[at] - setups[at] <= right]
                axes.broken_barh(
                    [(starts[at] - setups[at], setups[at]) for at in shown if setups[at]],
                    (machine - 0.25, 0.5),
                    **_SETUP,
                )
                bars = [(starts[at], ends[at] - starts[at]) for at in shown]
                colours = [palette(at % palette.N) for at in shown]
                axes.broken_barh(bars, (machine - 0.4, 0.8), facecolors=colours, edgecolor="black", linewidth=0.4)
                for at in shown:
                    begin, end, name = max(starts[at], left), min(ends[at], right), names[order[at]]
                    points = 780 * (end - begin) / span  # the bar's width on paper
                    upright = points >= 4.6 * len(name)
                    if upright or (points >= 6 and len(name) <= 5):
                        axes.text(
                            (begin + end) / 2,
                            machine,
                            name,
                            ha="center",
                            va="center",
                            size=7,
                            rotation=0 if upright else 90,
                        )
            if instance.has_release_dates:
                dates, first_starts = instance.release_dates[order], schedule.starts[order, 0]
                colours = [palette(at % palette.N) for at in range(len(order))]
                axes.scatter(
                    dates, [-1] * len(order), 28, colours, marker="v", edgecolors="black", linewidths=0.5, zorder=3
                )
                for date, start in zip(dates, first_starts, strict=True):
                    if left <= date <= start <= right:
                        axes.plot([date, start], [-0.92, -0.4], color="0.5", linewidth=0.4)
            ticks = range(-instance.has_release_dates, instance.machines)
            axes.set_yticks(ticks, ["released"] * instance.has_release_dates + list(machines), size=8)
            axes.set(xlim=(left - span / 200, right + span / 200), ylim=(instance.machines - 0.5, ticks[0] - 0.5))
            axes.tick_params(labelsize=8)
        axes.set_xlabel("Time")
        figure.suptitle(f"{instance.name}: makespan {schedule.makespan}", x=0.01, ha="left")
        keys: list[Patch | Line2D] = [Patch(facecolor=palette(0), edgecolor="black", linewidth=0.4, label="operation")]
        keys += [Patch(label="setup", **_SETUP)] * instance.has_setups  # type: ignore[arg-type]
        keys += [
            Line2D([], [], marker="v", linestyle="", color="black", fillstyle="none", label="release date")
        ] * instance.has_release_dates
        figure.legend(handles=keys, loc="upper right", ncols=3, borderaxespad=0)
    return figure
