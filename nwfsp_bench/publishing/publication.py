"""What the authors of a set say about it."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from nwfsp_bench.errors import UsageError, shown
from nwfsp_bench.formats.documents.common import field

# CITATION.cff accepts only identifiers from its own list; these are the ones in use for data.
LICENCES = (
    "CC0-1.0", "CC-BY-4.0", "CC-BY-SA-4.0", "CC-BY-NC-4.0", "CC-BY-NC-SA-4.0", "CC-BY-ND-4.0", "CC-BY-NC-ND-4.0",
    "ODbL-1.0", "ODC-By-1.0", "PDDL-1.0", "MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "MPL-2.0", "Unlicense",
    "GPL-3.0-only", "GPL-3.0-or-later", "EUPL-1.2",
)  # fmt: skip
_DOI = re.compile(r"(?i)(?:doi: *|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}(?:\.[0-9]+)?/[a-z0-9:/_;.()\[\]-]+)")
_OPTIONAL = ("version", "doi", "contact")  # stored only if they are given


@dataclass(frozen=True)
class Publication:
    """An author is `Family, Given` for a person, or any other text for a name taken whole.

    `contact` is where improvements should be sent. `withheld` says that solutions and seeds are left out.
    """

    title: str = ""
    authors: tuple[str, ...] = ()
    license: str | None = None
    withheld: bool = False
    version: str | None = None
    doi: str | None = None
    contact: str | None = None

    @property
    def spdx(self) -> str | None:
        return next((name for name in LICENCES if name.lower() == (self.license or "").lower()), None)

    def document(self) -> dict[str, Any]:
        """As a manifest stores it."""
        return {key: value for key, value in asdict(self).items() if value is not None or key not in _OPTIONAL}

    def how_to_submit(self) -> list[str]:
        """Paragraphs of plain text, for the index page and the datasheet."""
        recipient = self.contact or "the authors"
        if self.withheld:
            return [f"To have a sequence compared with the withheld records, send it to {recipient}."]
        return [
            "Write your sequence into NAME.txt, as job numbers from 1, where NAME is the instance's name. In this "
            'folder, "python check.py instances/NAME.json PATH/NAME.txt" gives its value and says whether it beats '
            "the record. A better lower bound needs a certificate, which check.py takes as a third file.",
            f"Send the files and your name to {recipient}. They are checked again and entered with "
            '"nwfsp-bench update FOLDER FILES --by YOU", which credits you in the table and the manifest.',
        ]


def stored_publication(document: Any) -> Publication:
    """From a manifest's `publication`."""
    texts = {key: field(document, key, str, required=False) for key in ("license", *_OPTIONAL)}
    return Publication(
        title=field(document, "title", str, required=False) or "",
        authors=tuple(map(str, document.get("authors") or ())),
        withheld=bool(document.get("withheld")),
        **texts,
    )


def bare_doi(text: str) -> str:
    """Without `doi:` or the resolver's address in front."""
    match = _DOI.fullmatch(text.strip())
    if match is None:
        raise UsageError(f"{shown(text)} is not a DOI; one reads 10.PREFIX/SUFFIX, with a prefix of digits")
    return match[1]
