"""A comparison, as a kind of study."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from examlab.findings.cautions import mishap_note
from examlab.findings.comparison.arm_tables import details_table, means_table, tests_table
from examlab.findings.comparison.duels import Comparison
from examlab.findings.drawing.page import Block, Folded
from examlab.findings.drawing.table import Table
from examlab.findings.interface import Kind
from examlab.findings.study import Study
from examlab.study_files.manifest import Manifest
from examlab.words import counted


class ComparisonKind(Kind[Comparison]):
    name = "comparison"
    result = Comparison

    def analyse(self, manifest: Manifest, runs: pd.DataFrame) -> tuple[Comparison, list[str]]:
        from examlab.findings.comparison.comparing import compare_arms  # slow to import
        from examlab.stats.ranks import MIN_RUNS

        warnings = mishap_note(runs, "ranks last")
        if few := [arm.label for arm in manifest.arms if arm.replicates < MIN_RUNS]:
            warnings.append(f"Too few runs to test {', '.join(few)}: that needs {MIN_RUNS} a side.")
        return compare_arms(manifest, runs), warnings

    def summary(self, study: Study[Comparison]) -> list[str]:
        return _arm_lines(study.result)

    def tables(self, study: Study[Comparison]) -> dict[str, Table]:
        arms = [arm.label for arm in study.manifest.arms]
        means = means_table(study, arms, marked=len(arms) == 2)
        return {"means": means, "tests": tests_table(study), "details": details_table(study)}

    def figures(self, study: Study[Comparison]) -> dict[str, Figure]:
        return {}

    def effort(self, manifest: Manifest) -> str:
        return f"Per instance: {manifest.budgets()}"

    def answer(self, study: Study[Comparison]) -> list[Block]:
        return []

    def section(
        self, study: Study[Comparison], tables: dict[str, Table], output: Path
    ) -> list[Block]:
        tests, details = Folded("Tests", [tables["tests"]]), Folded("Details", [tables["details"]])
        return [tables["means"], tests, details]


def _arm_lines(comparison: Comparison) -> list[str]:
    lines, width = [], max(map(len, comparison.summaries))
    for arm, summaries in comparison.summaries.items():
        if summaries and all(each.whole for each in summaries.values()):
            total = sum(each.mean or 0 for each in summaries.values())
            rpd = sum(each.rpd or 0 for each in summaries.values()) / len(summaries)
            where = counted(len(summaries), "instance")
            outcome = f"mean RPD {rpd:.2f}%, sum of mean costs {total:.2f}, on {where}"
        else:
            outcome = "no sum, as some runs have no valid cost"
        lines.append(f"{arm:<{width}}  {outcome}")
    return lines
