"""Taillard's layout: a row per machine. The bounds in its header are for the ordinary flow shop and are ignored."""

from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.problem.instance import Instance


def parse_taillard(rows: Rows, jobs: int, machines: int, name: str) -> Instance:
    if rows.line is not None and "processing" in rows.line.text.lower():
        rows.advance()
    return Instance(rows.matrix(machines, jobs, "machine").T, name=name)
