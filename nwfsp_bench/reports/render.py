"""Tables as text, Markdown, CSV and LaTeX. Users' names stay text in each."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tabulate import tabulate

from nwfsp_bench.errors import lookup
from nwfsp_bench.formats.cells import dump_csv
from nwfsp_bench.formats.markup import escape_markdown, printable
from nwfsp_bench.reports.table import Cell, Table

_LATEX = {symbol: f"\\{symbol}" for symbol in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
}
_LATEX_LETTERS = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿŁłŒœČčŠšŽžŘřĞğŞşŐőŰű")
_ROWS_PER_PAGE = 36


def render(tables: Sequence[Table], output_format: str = "text") -> str:
    return lookup(RENDERERS, output_format, "format")(tables)


def latex_document(fragment: str) -> str:
    """A whole document around LaTeX tables."""
    preamble = "\\documentclass{article}\n\\usepackage{booktabs}\n\\usepackage[margin=15mm,landscape]{geometry}\n"
    return f"{preamble}\\begin{{document}}\n{fragment}\\end{{document}}\n"


def _grid(table: Table, style: str, escape: Callable[[str], str], bold: str) -> str:
    def show(cell: Cell) -> str:
        return bold.format(escape(cell.text)) if cell.bold else escape(cell.text)

    return tabulate(
        [list(map(show, row)) for row in table.rows + ([table.footer] if table.footer else [])],
        [escape(column.title) for column in table.columns],
        tablefmt=style,
        disable_numparse=True,
        colalign=["left" if column.left else "right" for column in table.columns] if table.rows else None,
    )


def _with_new_legends(tables: Sequence[Table]) -> Iterator[tuple[Table, list[str]]]:
    """A legend that several tables in a row share is printed once, after the last."""
    for table, following in zip(tables, [*tables[1:], None], strict=False):
        yield table, [] if following and following.legend == table.legend else table.legend


def _text(tables: Sequence[Table]) -> str:
    blocks = []
    for table, legend in _with_new_legends(tables):
        blocks.append(f"{printable(table.title)}\n\n{_grid(table, 'simple', printable, '*{}')}")
        lines = (
            textwrap.fill(printable(line.replace("Bold", "A star")), 110, subsequent_indent="  ") for line in legend
        )
        blocks.append("\n".join(lines))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _markdown(tables: Sequence[Table]) -> str:
    blocks = []
    for table, legend in _with_new_legends(tables):
        blocks += [f"### {escape_markdown(table.title)}", _grid(table, "pipe", escape_markdown, "**{}**")]
        blocks.append("\n".join(f"- {escape_markdown(line)}" for line in legend))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _csv(tables: Sequence[Table]) -> str:
    """The first column names the table. A blank line and a new header appear only where the columns change."""
    rows: list[list[Any]] = []
    previous = None
    for table in tables:
        header = ["Table", *(part for column in table.columns for part in column.parts or [column.title])]
        if header != previous:
            rows += [[], header] if previous else [header]
        previous = header
        for row in table.rows + ([table.footer] if table.footer else []):
            rows.append([table.title])
            for column, cell in zip(table.columns, row, strict=True):
                rows[-1] += (*cell.values, *[None] * len(column.parts))[: len(column.parts) or 1]
    return dump_csv(rows)


def _escape_latex(value: str) -> str:
    def escape(symbol: str) -> str:
        known = symbol.isascii() or symbol in _LATEX_LETTERS
        return _LATEX.get(symbol) or (symbol if known else f"{{[}}U+{ord(symbol):04X}{{]}}")

    return re.sub("-(?=-)", "-{}", "".join(map(escape, printable(value))))


def _latex(tables: Sequence[Table]) -> str:
    def line(cells: Sequence[Cell]) -> str:
        shown = (f"\\textbf{{{_escape_latex(cell.text)}}}" if cell.bold else _escape_latex(cell.text) for cell in cells)
        return " & ".join(shown) + r" \\"

    lines = [r"% needs \usepackage{booktabs}"]
    for table in tables:
        for first in range(0, max(len(table.rows), 1), _ROWS_PER_PAGE):
            last = first + _ROWS_PER_PAGE >= len(table.rows)
            lines += [
                r"\begin{table}[htbp]",
                r"\centering\small",
                f"\\caption{{{_escape_latex(table.title)}{' (continued)' if first else ''}}}",
                f"\\begin{{tabular}}{{{''.join('l' if column.left else 'r' for column in table.columns)}}}",
                r"\toprule",
                line([Cell(column.title, ()) for column in table.columns]),
                r"\midrule",
                *map(line, table.rows[first : first + _ROWS_PER_PAGE]),
                *([r"\midrule", line(table.footer)] if table.footer and last else []),
                r"\bottomrule",
                r"\end{tabular}",
            ]
            if table.legend and last:
                lines.append(
                    f"\\par\\smallskip\\parbox{{\\linewidth}}{{\\footnotesize {_escape_latex(' '.join(table.legend))}}}"
                )
            lines += [r"\end{table}", ""]
    return "\n".join(lines) + "\n"


RENDERERS: dict[str, Callable[[Sequence[Table]], str]] = {
    "text": _text,
    "markdown": _markdown,
    "latex": _latex,
    "csv": _csv,
}
