"""Publishing a set, checking one, and keeping its records."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfsp_bench.api.arguments import optional_path, several
from nwfsp_bench.errors import UsageError, located
from nwfsp_bench.formats.options import ReadOptions
from nwfsp_bench.harness.execution import Execution
from nwfsp_bench.harness.plan import Settings
from nwfsp_bench.publishing import archive, verification
from nwfsp_bench.publishing.offers import read_offers
from nwfsp_bench.publishing.open_set import open_set
from nwfsp_bench.publishing.publication import Publication, bare_doi, stored_publication
from nwfsp_bench.publishing.solving import solve_open
from nwfsp_bench.publishing.updating import prove_claims, take_offers
from nwfsp_bench.reports.set_page import index_page
from nwfsp_bench.suites.selection import split_selector
from nwfsp_bench.suites.sources import about_source, source_objective, stored_manifest, stream_sources

_LOG = logging.getLogger(__name__)


def publish(
    source: str | Path,
    output: str | Path,
    *,
    title: str | None = None,
    authors: str | Iterable[str] = (),
    license: str | None = None,
    name: str | None = None,
    description: str | None = None,
    set_version: str | None = None,
    doi: str | None = None,
    contact: str | None = None,
    withhold_solutions: bool = False,
    objective: str | None = None,
    tsplib: str | Path | None = None,
    force: bool = False,
) -> Path:
    """Write the instances of `source` as a folder and a zip that others can verify and cite, and return the zip.

    An author is `"Family, Given"` or a group's name, and `contact` is where improvements should be sent. What is not
    given stays as the source has it. Nothing is uploaded.
    """
    given = Publication(title or "", tuple(several(authors)), license, withhold_solutions, set_version, doi, contact)
    about = {"name": name, "description": description}
    publish_source(source, Path(output), given, about, objective, ReadOptions(), optional_path(tsplib), force=force)
    return archive.archive_path(Path(output))


def publish_source(
    source: str | Path,
    output: Path,
    given: Publication,
    given_about: dict[str, str | None],
    objective: str | None,
    read_options: ReadOptions,
    tsplib: Path | None,
    *,
    force: bool,
) -> int:
    """As `publish`, and return the number of instances."""
    from nwfsp_bench.studies.audit import audit_summary  # slow to import, and of no use to `verify` and `update`

    chosen = source_objective([source], objective)
    if output.resolve() == split_selector(source)[0].resolve():
        if given.withheld:
            raise UsageError("withholding in place would destroy the set's solutions and seeds; choose another folder")
        if chosen is not source_objective([source], None, chosen):
            raise UsageError("another objective would replace the set's solutions in place; choose another folder")
        if split_selector(source)[1] is not None:
            raise UsageError("a selection in place would destroy the set's other instances; choose another folder")
    doi = given.doi and bare_doi(given.doi)
    entries = list(stream_sources([source], read_options, tsplib, objective=chosen))
    about = about_source(source, chosen)
    earlier = _earlier_publication(source)
    if earlier.title == about.get("name"):  # then it only stood in for a title
        earlier = replace(earlier, title="")
    about |= {key: value.strip() for key, value in given_about.items() if value and value.strip()}
    publication = Publication(
        title=given.title.strip() or earlier.title or about.get("name") or "Instances",
        authors=tuple(dict.fromkeys(filter(None, map(str.strip, given.authors)))) or earlier.authors,
        license=given.license or earlier.license,
        withheld=given.withheld or (earlier.withheld and not any(entry.solution for entry in entries)),
        version=str(given.version) if given.version else earlier.version,
        doi=doi or earlier.doi,
        contact=given.contact or earlier.contact,
    )
    if publication.doi and not doi and publication.version != earlier.version:
        _LOG.warning("warning: this version keeps the DOI %s; pass --doi if it has one of its own", publication.doi)
    archive.publish(entries, about, publication, audit_summary(entries), index_page, output, force=force)
    return len(entries)


def _earlier_publication(source: str | Path) -> Publication:
    """A part of a published set keeps its authors and licence, but is not the work that its title and DOI name."""
    path, selector = split_selector(source)
    stored = stored_manifest(source).get("publication") or {}
    with located(path):
        earlier = stored_publication(stored)
    return earlier if selector is None else replace(earlier, title="", version=None, doi=None)


def verify(
    source: str | Path,
    *,
    strict: bool = False,
    regenerate: bool = False,
    run_generator: bool = False,
    proof_time: float = 10,
    objective: str | None = None,
    tsplib: str | Path | None = None,
) -> dict[str, int]:
    """Check every file, sequence and certificate of a set or a suite, and return how many of each kind held.

    Raises DataError with a line for each fault. A bound that is only claimed is one if `strict`, and is otherwise
    counted under `"claimed"`. `regenerate` also draws the instances again, but it runs a generator that came with the
    set only with `run_generator`; those that it leaves out are counted under `"not regenerated"`.
    """
    outcome = verification.verify(
        str(source),
        proof_time,
        strict=strict,
        regenerate=regenerate,
        run_generator=run_generator,
        tsplib=optional_path(tsplib),
        objective=objective,
    )
    return {**outcome.counts, "claimed": len(outcome.claimed), "not regenerated": outcome.not_regenerated.total()}


def update(
    folder: str | Path,
    sources: str | Path | Iterable[str | Path] = (),
    *,
    by: str | None = None,
    instance: str | None = None,
    solve: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    proof_time: float = 10,
) -> list[dict[str, Any]]:
    """Take checked improvements into a set's folder, and return them as its manifest lists them.

    `sources` are results folders, certificates, and solutions in any form that `check` takes; `by` is who found them.
    Then `solve` searches each open instance for that many seconds, and resumes if it was interrupted. Given neither,
    it tries to prove the set's claimed bounds, each for `proof_time` seconds.
    """
    paths = list(map(Path, several(sources)))
    settings = Settings(seed, solve)
    if solve is None and (workers or scheduler):
        raise UsageError("--workers and --scheduler go with --solve SECONDS")
    with open_set(Path(folder), index_page) as target:
        offers = [offer for path in paths for offer in read_offers(path, target.entries, by, instance)]
        take_offers(target, offers, proof_time)
        if solve is not None:
            settings = replace(settings, objective=target.entries[0].objective.name)
            solve_open(target, settings, Execution(workers, scheduler, progress), by)
        elif not paths:
            prove_claims(target, proof_time)
        return target.changes
