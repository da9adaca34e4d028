"""The files in released/ were written by release 0.1.0 and must open for good."""

import shutil
from pathlib import Path

import pytest

import nwfsp_bench as nw
from tests.shops import ROOT, stored_runs

SOLVERS = (
    "-s",
    "bih",
    "-s",
    "memetic",
    "-s",
    "mine.py:solve",
    "-s",
    "mine:solve",
    "--command",
    "shell=./solver.sh {instance}",
)


@pytest.fixture(autouse=True)
def released():
    shutil.copytree(ROOT / "tests/released", ".", dirs_exist_ok=True)


def test_instances_solutions_and_sets_open(cli):
    assert nw.read("instance.json") == nw.read("set#open") == nw.read("published.zip#open")
    assert "optimal" in cli("check", "instance.json", "solution.json").stdout
    for source in ("set", "published.zip"):
        cli("verify", source, "--regenerate")
    assert "LB1" not in cli("compare", "set", "--runs", 1).stdout


def test_results_give_the_same_deviations(cli):
    def deviations(text):
        return [line.split(",", 1)[1].split('",')[-1] for line in text.split("\n\n")[0].splitlines()[1:]]

    assert len(nw.load_results("results").runs) == 15
    assert deviations(cli("report", "results", "--format", "csv").stdout) == deviations(Path("results.csv").read_text())


def test_results_resume_with_their_unchanged_solvers(cli):
    before = stored_runs("results")
    plan = ("compare", "set", "taillard#ta001", *SOLVERS, "--runs", 2, "--time-limit", 0.2, "-o", "results")
    assert "reusing 15 of 30" in cli(*plan).stderr and stored_runs("results")[:15] == before
    Path("ordering.py").write_text("by_release = None\n")
    assert "ordering.py has changed" in cli(*plan, code=1).stderr


def test_their_bounds_count_once_they_are_proved_again(cli):
    assert "Claimed bound" in cli("list", "set").stdout and "only claimed" in cli("report", "results").stdout
    cli("verify", "set", "--strict", "--proof-time", 0, code=1)
    cli("update", "set")
    assert "1 optima" in cli("verify", "set", "--strict", "--proof-time", 0).stdout
