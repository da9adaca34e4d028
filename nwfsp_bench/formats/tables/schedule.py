"""A schedule as CSV, with a row per operation."""

from nwfsp_bench.formats.tables.cells import dump_csv
from nwfsp_bench.problem.checker import Schedule
from nwfsp_bench.problem.instance import Instance, labels


def dump_schedule(instance: Instance, schedule: Schedule) -> str:
    """`setup` is the time that the machine needs between the job before and this one."""
    jobs, machines = labels(instance.job_names, instance.jobs), labels(instance.machine_names, instance.machines)
    rows: list[list[object]] = [["position", "job", "machine", "setup", "start", "end"]]
    for position, job in enumerate(schedule.sequence):
        for index, machine in enumerate(machines):
            setup = instance.setup_times[index, schedule.sequence[position - 1], job] if position else 0
            rows.append(
                [position + 1, jobs[job], machine, setup, schedule.starts[job, index], schedule.ends[job, index]]
            )
    return dump_csv(rows)
