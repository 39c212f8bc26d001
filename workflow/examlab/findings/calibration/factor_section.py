"""A calibration's tables, figures and part of a page."""

from pathlib import Path

from matplotlib.figure import Figure

from examlab.findings.calibration import factor_figures as figures
from examlab.findings.calibration import factor_tables as tables
from examlab.findings.calibration.choice import Calibration
from examlab.findings.drawing.evidence import f_text
from examlab.findings.drawing.figure_files import write_figure
from examlab.findings.drawing.page import Block, Folded, Heading, Notes, Picture, write_page
from examlab.findings.drawing.table import Table
from examlab.findings.drawing.table_files import write_table
from examtt.files import write_atomically

CALIBRATION_TABLES = {
    "steps": tables.steps_table,
    "anova": tables.anova_table,
    "checks": tables.checks_table,
    "importance": tables.importance_table,
}


def render_table(calibration: Calibration, title: str, output: Path) -> None:
    """Write the tables, figures, page and analysis.json of a table of the user's own."""
    write_atomically(output / "analysis.json", calibration.model_dump_json(indent=1) + "\n")
    named = calibration_tables(calibration)
    for name, table in named.items():
        write_table(table, output / name)
    for name, figure in calibration_figures(calibration).items():
        write_figure(figure, output / name, synthetic=False)
    blocks: list[Block] = [Heading("Chosen levels"), tables.chosen_table(calibration)]
    blocks += [Notes(calibration.warnings), Heading("Results"), *calibration_blocks(named, output)]
    write_page(output / "index.html", f"{calibration.response} in {title}", blocks)


def calibration_tables(calibration: Calibration) -> dict[str, Table]:
    """The tables, by the names of their files."""
    return {name: table(calibration) for name, table in CALIBRATION_TABLES.items()}


def calibration_figures(calibration: Calibration) -> dict[str, Figure]:
    """The figures, by the names of their files."""
    return {
        "means": figures.means_figure(calibration),
        "importance": figures.importance_figure(calibration),
        "interactions": figures.interactions_figure(calibration),
    }


def calibration_blocks(named: dict[str, Table], output: Path) -> list[Block]:
    """The tables, and the figures that lie in ``output``, as part of a page."""
    return [
        Picture(output / "means.png", figures.MEANS_CAPTION),
        named["steps"],
        named["anova"],
        named["checks"],
        Picture(output / "importance.png", figures.IMPORTANCE_CAPTION),
        Folded("Importance in numbers", [named["importance"]]),
        Picture(output / "interactions.png", figures.INTERACTIONS_CAPTION),
    ]


def step_lines(calibration: Calibration) -> list[str]:
    """A line for each step."""
    choices = [f"{step.factor} = {step.level}" for step in calibration.steps]
    width = max(map(len, choices))
    return [
        f"  {choice:<{width}}  {f_text(step)}, n = {step.n}"
        for choice, step in zip(choices, calibration.steps, strict=True)
    ]
