"""A calibration, as a kind of study."""

import dataclasses
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from examlab.findings.calibration.choice import Calibration
from examlab.findings.calibration.factor_section import (
    calibration_blocks,
    calibration_figures,
    calibration_tables,
    step_lines,
)
from examlab.findings.calibration.factor_tables import chosen_table
from examlab.findings.cautions import FEW_GENERATIONS, mishap_note
from examlab.findings.choosing import settings_text
from examlab.findings.drawing.page import Block, Heading
from examlab.findings.drawing.table import Table
from examlab.findings.interface import Kind
from examlab.findings.study import Study
from examlab.stats.design import Experiment, Factor
from examlab.study_files.manifest import Manifest


class CalibrationKind(Kind[Calibration]):
    name = "calibration"
    result = Calibration

    def analyse(self, manifest: Manifest, runs: pd.DataFrame) -> tuple[Calibration, list[str]]:
        from examlab.findings.calibration.calibrating import analyse_experiment  # slow to import

        labels = manifest.labels | {"instance": "Instance (block)"}
        result = analyse_experiment(_experiment(manifest, runs), "RPD (%)", labels)
        warnings = mishap_note(runs, "counts as the worst RPD plus 1")
        return result, [*warnings, *_short_runs(manifest, runs), *result.warnings]

    def curves_by(self, result: Calibration) -> str:
        return result.steps[0].factor

    def summary(self, study: Study[Calibration]) -> list[str]:
        return ["Chosen settings:", *step_lines(study.result)]

    def files(self, study: Study[Calibration]) -> dict[str, str]:
        levels = study.manifest.factors
        chosen = {
            factor: next(level for level in levels[factor] if str(level) == text)
            for factor, text in study.result.chosen.items()
        }
        return {"settings.yaml": settings_text(study.manifest, chosen)}

    def tables(self, study: Study[Calibration]) -> dict[str, Table]:
        return calibration_tables(study.result)

    def figures(self, study: Study[Calibration]) -> dict[str, Figure]:
        return calibration_figures(study.result)

    def effort(self, manifest: Manifest) -> str:
        return f"Per instance in each cell: {manifest.budgets()}"

    def answer(self, study: Study[Calibration]) -> list[Block]:
        chosen = dataclasses.replace(chosen_table(study.result), synthetic=study.synthetic)
        return [Heading("Chosen settings"), chosen]

    def section(
        self, study: Study[Calibration], tables: dict[str, Table], output: Path
    ) -> list[Block]:
        return calibration_blocks(tables, output)


def _experiment(manifest: Manifest, runs: pd.DataFrame) -> Experiment:
    rpd = runs["rpd"].astype(float)
    # A run without a valid cost must count against its level, not vanish from its mean.
    rpd = rpd.fillna(rpd.max() + 1 if rpd.notna().any() else 0.0)
    factors = [
        Factor.of(name, runs[name].tolist(), [str(level) for level in levels])
        for name, levels in manifest.factors.items()
    ]
    block = Factor.of("instance", runs["instance"].tolist())
    return Experiment(rpd.to_numpy(), factors, block if len(block.levels) > 1 else None)


def _short_runs(manifest: Manifest, runs: pd.DataFrame) -> list[str]:
    found = []
    generations = runs.groupby([*manifest.factors, "instance"])["generations"].median()
    by_cell = generations.groupby(list(manifest.factors)).min()
    if short := int((by_cell < FEW_GENERATIONS).sum()):
        found.append(
            f"{short} of the {len(by_cell)} cells finished fewer than {FEW_GENERATIONS} "
            f"generations on an instance (the fewest: {by_cell.min():g}), too few for their "
            "factors to matter. Raise the budget."
        )
    return found
