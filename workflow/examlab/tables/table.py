"""A table, and its files: CSV, Markdown and booktabs LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tabulate import tabulate

from examtt.files import write_atomically
from examtt.formats.cells import csv_text

SYNTHETIC = "Synthetic instances."

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"†": r"\dag{}", "×": r"$\times$", "η": r"$\eta$", "²": r"$^2$", "±": r"$\pm$"},
}


@dataclass(frozen=True)
class Cell:
    """Text to show. A CSV file gets ``value`` instead, where there is one."""

    text: str
    value: float | None = None
    bold: bool = False

    @classmethod
    def number(cls, value: float | None, digits: int = 2, mark: str = "") -> "Cell":
        """A number, or n/a. One with a mark is no plain value, and is never the best."""
        if value is None:
            return cls("n/a")
        return cls(f"{value:.{digits}f}{mark}", None if mark else value)


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    """``footer`` rows, such as sums, stand below a rule. The first ``words`` columns are text."""

    caption: str
    columns: Sequence[str]
    rows: Sequence[Row]
    footer: Sequence[Row] = field(default_factory=list)
    words: int = 1
    synthetic: bool = False

    @property
    def full_caption(self) -> str:
        """The caption, which says if the data are synthetic."""
        return f"{SYNTHETIC} {self.caption}" if self.synthetic else self.caption

    @property
    def cells(self) -> list[list[Cell]]:
        """The rows, then the footer."""
        rows = [*self.rows, *self.footer]
        return [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def best_in_bold(cells: Sequence[Cell], highest: bool = False) -> list[Cell]:
    """The cells with the lowest value in bold, and any that read the same."""
    values = [(cell.value, cell.text) for cell in cells if cell.value is not None]
    if len(values) < 2:
        return list(cells)
    shown = float((max if highest else min)(values)[1])
    return [replace(c, bold=c.value is not None and float(c.text) == shown) for c in cells]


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
