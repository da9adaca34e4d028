"""The `--schedule` and `--gantt` outputs of `solve` and `check`."""

from collections.abc import Sequence
from pathlib import Path

from nwfsp_bench.formats.atomic import refuse_existing, write_file
from nwfsp_bench.formats.tables.schedule import check_ending, dump_schedule
from nwfsp_bench.problem.checker import check
from nwfsp_bench.problem.instance import Instance
from nwfsp_bench.problem.objective import Objective


def check_outputs(schedule: Path | None, picture: Path | None, force: bool) -> None:
    """Refuse before a long search rather than after it."""
    for path in filter(None, (schedule, picture)):
        refuse_existing(path, force)
    if schedule is not None:
        check_ending(schedule)
    if picture is not None:
        from nwfsp_bench.reports.figures import picture_format

        picture_format(picture)


def write_outputs(
    instance: Instance,
    sequence: Sequence[int],
    objective: Objective,
    schedule: Path | None,
    picture: Path | None,
    force: bool,
) -> None:
    """Write those that are asked for, with every job of the sequence started as early as possible."""
    if schedule is not None:
        write_file(schedule, dump_schedule(instance, check(instance, sequence), schedule), force=force)
    if picture is not None:
        from nwfsp_bench.reports.figures import figure_bytes, picture_format
        from nwfsp_bench.reports.gantt import gantt

        write_file(
            picture,
            figure_bytes(gantt(instance, check(instance, sequence, objective)), picture_format(picture)),
            force=force,
        )
