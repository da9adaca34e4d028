"""Naderi, Ruiz and Roshanaei's layout: a row per job, then optionally a setup matrix per machine."""

from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.problem.instance import Instance


def parse_naderi(rows: Rows, jobs: int, machines: int, name: str) -> Instance:
    times = rows.matrix(jobs, machines, "job")
    return Instance(times, rows.setups(jobs, machines) if rows.at_numbers else None, name=name)
