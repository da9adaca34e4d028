"""Our plain format: only whole numbers, for programs that read with `cin` or a `Scanner`.

n m k          k is the number of setup matrices: m, or 0 without setups
n rows of m    processing times
1 row of n     release dates
k * n rows     setups, a matrix per machine, from the row's job to the column's
"""

from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.formats.notices import diagonal_notice
from nwfsp_bench.formats.options import Reading
from nwfsp_bench.problem.instance import Instance


def parse_plain(rows: Rows, jobs: int, machines: int, *, setups: bool) -> Reading:
    times = rows.matrix(jobs, machines, "job")
    release_dates = rows.times(jobs, "the release dates")
    between = rows.setups(jobs, machines) if setups else None
    return Reading(Instance(times, between, release_dates), "in the plain format" + diagonal_notice(between))


def dump_plain(instance: Instance) -> str:
    matrices = list(instance.setup_times) if instance.has_setups else []
    lines = [f"{instance.jobs} {instance.machines} {len(matrices)}"]
    for matrix in [instance.processing_times, instance.release_dates[None], *matrices]:
        lines.extend(" ".join(map(str, row.tolist())) for row in matrix)
    return "\n".join(lines) + "\n"
