"""What all plots share: a style that stays legible in print and in grey, and saving."""

import io
import itertools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from nwfsp_bench.errors import UsageError
from nwfsp_bench.formats.atomic import write_file

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "os^DvPX*<>h"
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # names are text, even with dollar signs
    "pdf.fonttype": 42,
    "svg.hashsalt": "nwfsp-bench",
}
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """So that a notebook shows it without pyplot."""
        return figure_bytes(self, "png")


@contextmanager
def styled_figure(width: float, height: float) -> Iterator[Figure]:
    with mpl.rc_context(_STYLE):
        yield _Figure(figsize=(width, height), layout="constrained")


def line_styles() -> Iterator[dict[str, Any]]:
    return (
        {"color": colour, "linestyle": dash} for colour, dash in zip(itertools.cycle(COLOURS), itertools.cycle(_DASHES))
    )


def marked_styles() -> Iterator[dict[str, Any]]:
    """Lines that differ by marker and dashes as well as by colour."""
    for at, (style, marker) in enumerate(zip(line_styles(), itertools.cycle(MARKERS))):
        face = "white" if at % 2 else style["color"]
        yield style | {"marker": marker, "markersize": 7 if marker == "*" else 5.5, "markerfacecolor": face}


def picture_format(path: Path) -> str:
    kind = path.suffix.lower().lstrip(".")
    if kind not in _UNDATED:
        raise UsageError(f"{path}: end the name with .png, .pdf or .svg")
    return kind


def figure_bytes(figure: Figure, kind: str) -> bytes:
    output = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a letter that the font lacks shows as a box
        figure.savefig(output, format=kind, dpi=170, metadata=_UNDATED[kind])
    return output.getvalue()


def save_figures(figures: dict[str, Figure], folder: Path, *, force: bool = False) -> None:
    """Each as PNG and PDF."""
    for (name, figure), kind in itertools.product(figures.items(), ("png", "pdf")):
        write_file(folder / f"{name}.{kind}", figure_bytes(figure, kind), force=force)
