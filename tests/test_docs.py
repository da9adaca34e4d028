"""The manual's commands and code are run as a reader would run them, a page at a time."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nwfsp_bench as nw
from tests.shops import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def quick_commands(page):
    """All but those with a comment, which are slow or need a download."""
    return [line for block in blocks(page, "sh") for line in block.splitlines() if " # " not in line]


@pytest.mark.parametrize("page", list(filter(quick_commands, PAGES)), ids=lambda page: page.name)
def test_the_quick_commands_work(page):
    commands = quick_commands(page)
    for program in ("g++", "pdflatex"):
        if any(line.startswith(program) for line in commands) and not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    shutil.copytree(ROOT / "examples", "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = ["bash", "-exc", "\n".join(commands)]
    result = subprocess.run(
        script, env=os.environ | {"PATH": path}, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert result.returncode == 0 and "Failed runs" not in result.stdout, result.stderr


def test_the_python_page_runs_and_names_the_whole_api(spawn):
    page = ROOT / "docs/python.md"
    Path("page.py").write_text("\n".join(blocks(page, "python")))
    output, errors = spawn("page.py").communicate()
    assert "rotating" in output and "Failed runs" not in output and not errors
    assert all(f"`{name}" in page.read_text() for name in nw.__all__ if name != "__version__")


def test_the_example_files_load():
    Path("suite.toml").write_text(blocks(ROOT / "docs/instances.md", "toml")[0])
    Path("tiny.json").write_text(blocks(ROOT / "docs/formats.md", "json")[0])
    assert (len(nw.generate("suite.toml")), nw.read("tiny.json").jobs) == (6, 2)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, section in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists(), target
        titles = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text()) if section else []
        assert not section or section in [title.lower().replace(" ", "-") for title in titles]
