"""The tables, figures and page of one study, or of one analysed table."""

import dataclasses
from pathlib import Path

from examlab.analysis.findings import Calibration, Study
from examlab.analysis.summary import f_text
from examlab.figures import calibration as figures
from examlab.figures import convergence
from examlab.figures.style import save
from examlab.report.page import Block, Code, Folded, Heading, Notes, Picture, write_page
from examlab.report.provenance import provenance
from examlab.tables import calibration as tables
from examlab.tables.comparison import budgets, details_table, means_table, tests_table
from examlab.tables.table import Table, write_table
from examtt.files import write_atomically

SYNTHETIC_NOTE = "The instances are synthetic, so these results say nothing about the paper."
CALIBRATION_TABLES = {
    "steps": tables.steps_table,
    "anova": tables.anova_table,
    "checks": tables.checks_table,
    "importance": tables.importance_table,
}
_MISHAPS_LISTED = 200


def render_study(folder: Path, output: Path) -> None:
    """Write a study's tables, figures and index.html into ``output``."""
    study = Study.read(folder)
    calibration = study.findings.calibration
    for name, table in _tables(study).items():
        write_table(table, output / name)
    legend = None
    if calibration:
        _draw(calibration, output, study.synthetic)
        legend = calibration.labels[calibration.steps[0].factor]
    curves = convergence.convergence_figure(study.findings.curves, legend)
    save(curves, *_picture_paths(output, "convergence"), synthetic=study.synthetic)
    blocks: list[Block] = [Notes([SYNTHETIC_NOTE] * study.synthetic)]
    if calibration:
        chosen = dataclasses.replace(chosen_table(calibration), synthetic=study.synthetic)
        blocks += [Heading("Chosen settings"), chosen]
    blocks += [Heading("Results"), *study_blocks(study, output), *provenance([study])]
    write_page(output / "index.html", f"{study.manifest.study} ({study.manifest.preset})", blocks)


def render_table(calibration: Calibration, title: str, output: Path) -> None:
    """Write the same for a table of the user's own, with the findings as analysis.json."""
    write_atomically(output / "analysis.json", calibration.model_dump_json(indent=1) + "\n")
    named = _calibration_tables(calibration)
    for name, table in named.items():
        write_table(table, output / name)
    _draw(calibration, output, synthetic=False)
    blocks: list[Block] = [Heading("Chosen levels"), chosen_table(calibration)]
    blocks += [Notes(calibration.warnings), Heading("Results"), *_calibration_blocks(named, output)]
    write_page(output / "index.html", f"{calibration.response} in {title}", blocks)


def chosen_table(calibration: Calibration) -> Table:
    """The answer of a calibration."""
    rows = [
        [calibration.labels[step.factor], step.level, f_text(step)] for step in calibration.steps
    ]
    aim = "highest" if calibration.maximise else "lowest"
    caption = f"The levels of {aim} mean {calibration.response}, in the order of the steps."
    return Table(caption, ["Factor", "Level", "Evidence"], rows, words=3)


def study_blocks(study: Study, output: Path) -> list[Block]:
    """A study's part of a page. Its figures must already lie in ``output``."""
    named, findings = _tables(study), study.findings
    instances = ", ".join(facts.name for facts in study.manifest.instances)
    each = " in each cell" * bool(study.manifest.factors)
    blocks: list[Block] = [
        f"{findings.runs:,} runs on {instances}. Per instance{each}: {budgets(study)}"
    ]
    if source := study.manifest.holdout_of:
        blocks.append(f"The settings that {source} chose, on instances that it did not see.")
    blocks.append(Notes(findings.warnings))
    if findings.calibration:
        blocks += _calibration_blocks(named, output)
    else:
        blocks += [
            named["means"],
            Folded("Tests", [named["tests"]]),
            Folded("Details", [named["details"]]),
        ]
    curves = Picture(output / "convergence.png", convergence.CAPTION)
    timed = any(arm.seconds for arm in study.manifest.arms)
    return [*blocks, curves if timed else Folded("Convergence", [curves]), _mishaps(study)]


def _tables(study: Study) -> dict[str, Table]:
    if study.findings.calibration:
        named = _calibration_tables(study.findings.calibration)
    else:
        arms = [arm.label for arm in study.manifest.arms]
        means = means_table(study, arms, marked=len(arms) == 2)
        named = {"means": means, "tests": tests_table(study), "details": details_table(study)}
    return {name: dataclasses.replace(t, synthetic=study.synthetic) for name, t in named.items()}


def _calibration_tables(calibration: Calibration) -> dict[str, Table]:
    return {name: table(calibration) for name, table in CALIBRATION_TABLES.items()}


def _draw(calibration: Calibration, output: Path, synthetic: bool) -> None:
    for name, draw in (
        ("means", figures.means_figure),
        ("importance", figures.importance_figure),
        ("interactions", figures.interactions_figure),
    ):
        save(draw(calibration), *_picture_paths(output, name), synthetic=synthetic)


def _picture_paths(output: Path, name: str) -> list[Path]:
    return [output / f"{name}.{kind}" for kind in ("pdf", "png")]


def _calibration_blocks(named: dict[str, Table], output: Path) -> list[Block]:
    return [
        Picture(output / "means.png", figures.MEANS_CAPTION),
        named["steps"],
        named["anova"],
        named["checks"],
        Picture(output / "importance.png", figures.IMPORTANCE_CAPTION),
        Folded("Importance in numbers", [named["importance"]]),
        Picture(output / "interactions.png", figures.INTERACTIONS_CAPTION),
    ]


def _mishaps(study: Study) -> Block:
    if not (mishaps := study.findings.mishaps):
        return "No run failed or ended with clashes."
    listed: list[Block] = [
        Code(
            f"{each.run}: {each.setting} on {each.instance}\n{each.command}\n{each.what}".replace(
                "\n\n", "\n", 1
            )
        )
        for each in mishaps[:_MISHAPS_LISTED]
    ]
    rest = ["The rest are in runs.csv."] * (len(mishaps) > len(listed))
    return Folded(f"Failed or clashing runs: {len(mishaps):,}", [*listed, *rest])
