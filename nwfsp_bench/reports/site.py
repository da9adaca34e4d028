"""A static site with the records of every shipped suite."""

import shutil
from dataclasses import replace
from pathlib import Path

from nwfsp_bench.problem.solution import gap
from nwfsp_bench.proofs import certify
from nwfsp_bench.proofs.certificate import loaded, write_certificate
from nwfsp_bench.reports.html import page
from nwfsp_bench.reports.listings import instance_table
from nwfsp_bench.reports.render import render
from nwfsp_bench.reports.table import Column, Table, number, text
from nwfsp_bench.suites.records import RECORDS
from nwfsp_bench.suites.sources import summaries
from nwfsp_bench.suites.suite import SUITES, load_suite
from nwfsp_bench.version import VERSION

_PARAGRAPHS = [
    f"Makespans for the no-wait flow shop, as shipped with nwfsp-bench {VERSION}; please cite that version with them. "
    "Each has its sequence, and each lower bound links to a certificate that certify.py accepts.",
    '"nwfsp-bench verify SUITE" checks a suite. "nwfsp-bench publish SUITE -o DIR" writes its instances with a checker '
    "that needs nothing of the package.",
    "Some of these optima were known before: Lin and Ying (2016) report solving the VRF instances, and the "
    "PyJobShop/Experiments repository has the values for Taillard's.",
]


def write_site(folder: Path) -> int:
    """Fill a new folder, and return the number of instances."""
    tables, rows = [], []
    for suite in map(load_suite, SUITES):
        listed = summaries(suite.name)
        table = instance_table(suite.name, listed)
        (folder / f"{suite.name}.csv").write_text(render([table], "csv"), "utf-8")
        shutil.copyfile(RECORDS / f"{suite.name}.jsonl", folder / f"{suite.name}.jsonl")
        known = [one.solution for one in listed if one.solution]
        for cells, one in zip(table.rows, listed, strict=True):
            if one.solution and one.solution.certificate:
                cells[4] = cells[4]._replace(link=f"{suite.name}/{one.name}.json.gz")
                write_certificate(folder / f"{suite.name}/{one.name}.json.gz", loaded(one.solution.certificate))
        gaps = [gap(one.makespan, one.lower_bound) for one in known if one.lower_bound]
        rows.append(
            [
                text(suite.name)._replace(link=f"#{suite.name}"),
                *map(text, (suite.description, len(listed), sum(one.optimal for one in known))),
                number(sum(gaps) / len(gaps)),
                *(text(name)._replace(link=f"{suite.name}.{end}") for name, end in (("CSV", "csv"), ("JSON", "jsonl"))),
            ]
        )
        tables.append(replace(table, setting=suite.description, label=suite.name))
    titles = ("Suite", "Description", "Instances", "Certified optimal", "Mean gap %", "Table", "Sequences")
    overview = Table("Suites", [Column(title, left=title in titles[:2]) for title in titles], rows)
    html = page(
        "No-wait flow shop records", [overview, *tables], paragraphs=_PARAGRAPHS, links={"certify.py": "certify.py"}
    )
    (folder / "index.html").write_text(html, "utf-8")
    (folder / ".nojekyll").touch()
    shutil.copyfile(certify.__file__, folder / "certify.py")
    return sum(len(table.rows) for table in tables)
