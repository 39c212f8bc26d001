"""A table's files: CSV, Markdown and booktabs LaTeX."""

import re
from collections.abc import Sequence
from pathlib import Path

from tabulate import tabulate

from examlab.findings.drawing.table import Cell, Table
from examtt.files import write_atomically
from examtt.formats.cells import csv_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"†": r"\dag{}", "×": r"$\times$", "η": r"$\eta$", "²": r"$^2$", "±": r"$\pm$"},
}


def write_table(table: Table, stem: Path) -> None:
    """Write ``stem`` .csv, .md and .tex."""
    for suffix, render in ((".csv", _csv), (".md", _markdown), (".tex", _latex)):
        write_atomically(stem.with_suffix(suffix), render(table))


def _csv(table: Table) -> str:
    rows = [
        [cell.text if cell.value is None else f"{cell.value:.10g}" for cell in row]
        + ["synthetic"] * table.synthetic
        for row in table.cells
    ]
    return csv_text([[*table.columns, *["Data"] * table.synthetic], *rows])


def _markdown(table: Table) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", " ".join(text.split()))

    rows = [
        [f"**{plain(c.text)}**" if c.bold else plain(c.text) for c in row] for row in table.cells
    ]
    alignment = ["left" if i < table.words else "right" for i in range(len(table.columns))]
    headers = [plain(column) for column in table.columns]
    body = tabulate(
        rows, headers, "pipe", disable_numparse=True, colalign=alignment if rows else None
    )
    return f"{plain(table.full_caption)}\n\n{body}\n"


def _latex(table: Table) -> str:
    def plain(text: str) -> str:
        return " ".join(text.split()).translate(str.maketrans(_LATEX))

    def line(row: Sequence[Cell]) -> str:
        return (
            " & ".join(rf"\textbf{{{plain(c.text)}}}" if c.bold else plain(c.text) for c in row)
            + r" \\"
        )

    body = [line(row) for row in table.cells]
    body[len(table.rows) : len(table.rows)] = [r"\midrule"] * bool(table.footer)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,graphicx}.",
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{plain(table.full_caption)}}}",
            r"\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{'l' * table.words}{'r' * (len(table.columns) - table.words)}}}",
            r"\toprule",
            line([Cell(column) for column in table.columns]),
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
            "",
        ]
    )
