"""The tables, figures and page of one study."""

import dataclasses
from pathlib import Path
from typing import Any

from examlab.findings.drawing import convergence
from examlab.findings.drawing.figure_files import write_figure
from examlab.findings.drawing.page import Block, Code, Folded, Heading, Notes, Picture, write_page
from examlab.findings.drawing.table import Table
from examlab.findings.drawing.table_files import write_table
from examlab.findings.kinds import kind_of, read_study
from examlab.findings.pages.provenance import provenance
from examlab.findings.study import Study

SYNTHETIC_NOTE = "The instances are synthetic, so these results say nothing about the paper."
_MISHAPS_LISTED = 200


def render_study(folder: Path, output: Path) -> list[Path]:
    """Write a study's tables, figures and index.html into ``output``. Returns the files."""
    study = read_study(folder)
    kind = kind_of(study.manifest)
    files = [output / "index.html"]
    for name, table in _tables(study).items():
        files += write_table(table, output / name)
    legend = study.manifest.labels.get(kind.curves_by(study.result))
    curves = convergence.convergence_figure(study.findings.curves, legend)
    for name, figure in (kind.figures(study) | {"convergence": curves}).items():
        files += write_figure(figure, output / name, study.synthetic)
    blocks: list[Block] = [Notes([SYNTHETIC_NOTE] * study.synthetic), *kind.answer(study)]
    blocks += [Heading("Results"), *study_blocks(study, output), *provenance([study])]
    write_page(output / "index.html", f"{study.manifest.study} ({study.manifest.preset})", blocks)
    return files


def study_blocks(study: Study[Any], output: Path) -> list[Block]:
    """A study's part of a page. Its figures must already lie in ``output``."""
    manifest, findings, kind = study.manifest, study.findings, kind_of(study.manifest)
    instances = ", ".join(facts.name for facts in manifest.instances)
    blocks: list[Block] = [f"{findings.runs:,} runs on {instances}. {kind.effort(manifest)}"]
    if source := manifest.holdout_of:
        blocks.append(f"The settings that {source} chose, on instances that it did not see.")
    blocks += [Notes(findings.warnings), *kind.section(study, _tables(study), output)]
    curves = Picture(output / "convergence.png", convergence.CAPTION)
    timed = any(arm.seconds for arm in study.manifest.arms)
    return [*blocks, curves if timed else Folded("Convergence", [curves]), _mishaps(study)]


def _tables(study: Study[Any]) -> dict[str, Table]:
    named = kind_of(study.manifest).tables(study)
    return {name: dataclasses.replace(t, synthetic=study.synthetic) for name, t in named.items()}


def _mishaps(study: Study) -> Block:
    if not (mishaps := study.findings.mishaps):
        return "No run failed or ended with clashes."
    listed: list[Block] = []
    for each in mishaps[:_MISHAPS_LISTED]:
        lines = f"{each.run}: {each.setting} on {each.instance}", each.command, each.what
        listed.append(Code("\n".join(filter(None, lines))))
    rest = ["The rest are in runs.csv."] * (len(mishaps) > len(listed))
    return Folded(f"Failed or clashing runs: {len(mishaps):,}", [*listed, *rest])
