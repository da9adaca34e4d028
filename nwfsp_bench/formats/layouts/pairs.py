"""Machine/time pairs, a row per job (OR-Library, VRF, Reeves), with Ruiz's optional SSD section of setups."""

import numpy as np

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.layouts.rows import Rows
from nwfsp_bench.problem.instance import Instance


def parse_pairs(rows: Rows, jobs: int, machines: int, name: str) -> Instance:
    times, first = [], None
    for job in range(jobs):
        line = rows.line
        row = rows.times(2 * machines, f"job {job + 1} of {jobs} (machine/time pairs)")
        first = min(row[0] // rows.scale, 1) if first is None else first
        if line is not None and (row[::2] != np.arange(first, first + machines) * rows.scale).any():
            raise DataError(
                f"line {line.number}: a flow shop job visits machines {first}..{first + machines - 1} in order"
            )
        times.append(row[1::2])
    setups = None
    if rows.line is not None and rows.line.text.strip(' \t;,:"').lower() == "ssd":
        rows.advance()
        setups = rows.setups(jobs, machines, titled=True)
    return Instance(np.array(times), setups, name=name)
