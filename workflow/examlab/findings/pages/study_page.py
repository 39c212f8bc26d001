"""The tables, figures and page of one study."""

import dataclasses
from pathlib import Path

from examlab.findings.calibration.factor_section import (
    calibration_blocks,
    calibration_tables,
    draw_calibration,
)
from examlab.findings.calibration.factor_tables import chosen_table
from examlab.findings.comparison.arm_tables import budgets, details_table, means_table, tests_table
from examlab.findings.drawing import convergence
from examlab.findings.drawing.figure_files import write_figure
from examlab.findings.drawing.page import Block, Code, Folded, Heading, Notes, Picture, write_page
from examlab.findings.drawing.table import Table
from examlab.findings.drawing.table_files import write_table
from examlab.findings.pages.provenance import provenance
from examlab.findings.study import Study

SYNTHETIC_NOTE = "The instances are synthetic, so these results say nothing about the paper."
_MISHAPS_LISTED = 200


def render_study(folder: Path, output: Path) -> None:
    """Write a study's tables, figures and index.html into ``output``."""
    study = Study.read(folder)
    calibration = study.findings.calibration
    for name, table in _tables(study).items():
        write_table(table, output / name)
    legend = None
    if calibration:
        draw_calibration(calibration, output, study.synthetic)
        legend = calibration.labels[calibration.steps[0].factor]
    curves = convergence.convergence_figure(study.findings.curves, legend)
    write_figure(curves, output / "convergence", study.synthetic)
    blocks: list[Block] = [Notes([SYNTHETIC_NOTE] * study.synthetic)]
    if calibration:
        chosen = dataclasses.replace(chosen_table(calibration), synthetic=study.synthetic)
        blocks += [Heading("Chosen settings"), chosen]
    blocks += [Heading("Results"), *study_blocks(study, output), *provenance([study])]
    write_page(output / "index.html", f"{study.manifest.study} ({study.manifest.preset})", blocks)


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
        blocks += calibration_blocks(named, output)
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
        named = calibration_tables(study.findings.calibration)
    else:
        arms = [arm.label for arm in study.manifest.arms]
        means = means_table(study, arms, marked=len(arms) == 2)
        named = {"means": means, "tests": tests_table(study), "details": details_table(study)}
    return {name: dataclasses.replace(t, synthetic=study.synthetic) for name, t in named.items()}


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
