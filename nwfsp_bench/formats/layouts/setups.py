"""Setups that depend on the next job alone, which the literature calls sequence-independent (SIST)."""

import re

import numpy as np

from nwfsp_bench.errors import DataError
from nwfsp_bench.formats.layouts.matrices import LAYOUTS, Layout
from nwfsp_bench.formats.layouts.rows import Misfit, Rows
from nwfsp_bench.formats.words import series
from nwfsp_bench.problem.limits import check_size
from nwfsp_bench.problem.times import Ints

INDEPENDENT_TITLE = re.compile(r"sist|(sequence)?independentsetup(time)?s?")


def from_any_job(setups: Ints) -> Ints:
    """`setups[job, machine]` as `setups[machine, from, to]`, the same whichever job comes before."""
    jobs, machines = setups.shape
    check_size(jobs, machines, setups=True)
    return np.broadcast_to(setups.T[:, None, :], (machines, jobs, jobs))


def take_independent(rows: Rows, jobs: int, machines: int, like: Layout | None) -> Ints:
    """Take a setup per job and machine. A square matrix without labels has the layout `like`, that of the times."""
    fits: dict[Layout, tuple[Ints, Rows]] = {}
    misfits = []
    for layout in (*LAYOUTS.values(), _UNDER_TITLES):
        ahead = rows.copy()
        try:
            fits[layout] = (layout.take(ahead, jobs, machines)[0], ahead)
        except Misfit as misfit:
            misfits.append(misfit)
    if not fits:
        raise max(misfits, key=lambda misfit: misfit.progress)
    if len(fits) > 1 and like not in fits:
        raise rows.fail("a row of these setups could be a job or a machine; begin the rows with J1, ... or M1, ...")
    setups, end = fits[like] if like in fits else next(iter(fits.values()))
    try:
        between = from_any_job(setups)
    except DataError as error:
        raise rows.fail(str(error)) from None
    rows.become(end)
    return between


def _under_titles(rows: Rows, jobs: int, machines: int) -> tuple[Ints, None]:
    setups = []
    for machine in range(machines):
        if rows.line is None or series([rows.line.text.strip(' \t;,"')]) != "machines":
            raise rows.fail(f"expected the title of machine {machine + 1}'s setups")
        rows.advance()
        setups.append(rows.stream(jobs, f"machine {machine + 1}'s setups"))
    return np.array(setups).T, None


_UNDER_TITLES = Layout("machines", "a row per machine, each under a title", _under_titles)
