"""The index page of a published set."""

from collections.abc import Sequence
from typing import Any

from nwfsp_bench.publishing.archive import FRONT_FILES
from nwfsp_bench.publishing.datasheet import generator_files
from nwfsp_bench.publishing.publication import stored_publication
from nwfsp_bench.reports.html import page
from nwfsp_bench.reports.listings import instance_table
from nwfsp_bench.suites.entry import Entry


def index_page(manifest: dict[str, Any], entries: Sequence[Entry]) -> str:
    publication = stored_publication(manifest["publication"])
    objective = entries[0].objective
    table = instance_table("Best-known values", [entry.summary for entry in entries], objective, credit=True)
    for cells, row in zip(table.rows, manifest["instances"], strict=True):
        cells[0] = cells[0]._replace(link=row["file"])
        cells[3] = cells[3]._replace(link=row.get("solution"))
        cells[4] = cells[4]._replace(link=row.get("certificate"))
    credits = [
        f"By {'; '.join(publication.authors)}." if publication.authors else None,
        publication.version and f"Version {publication.version}.",
        publication.doi and f"DOI: {publication.doi}.",
        publication.license and f"Licence: {publication.license}.",
    ]
    paragraphs = [
        manifest.get("description"),
        f"{len(entries)} instances of the no-wait flow shop with sequence-dependent setup times and release dates. "
        f"The objective is the {objective.title}: {objective.definition}.",
        " ".join(filter(None, credits)),
        "The solutions, bounds and seeds are withheld." if publication.withheld else None,
    ]
    return page(
        publication.title,
        [table],
        paragraphs=list(filter(None, paragraphs)),
        links={name: name for name in (*FRONT_FILES, *generator_files(manifest))},
        closing={"Submitting an improvement": publication.how_to_submit()},
    )
