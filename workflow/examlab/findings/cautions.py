"""What a reader should know before trusting a study."""

import math

import pandas as pd

from examlab.findings.study import Findings
from examlab.stats.ranks import MIN_RUNS
from examlab.study_files.manifest import Manifest

FEW_GENERATIONS = 10


def study_warnings(manifest: Manifest, runs: pd.DataFrame, findings: Findings) -> list[str]:
    """The warnings, as sentences."""
    found = []
    if findings.mishaps:
        failed = int((runs["status"] == "failed").sum())
        treated = "counts as the worst RPD plus 1" if findings.calibration else "ranks last"
        found.append(
            f"Of {len(runs):,} runs, {len(findings.mishaps) - failed:,} ended with clashes and "
            f"{failed:,} failed. Each {treated}."
        )
    if (planned := _planned(manifest)) > len(runs):
        found.append(f"{planned - len(runs):,} of the {planned:,} planned runs are missing.")
    for arm in (arm for arm in manifest.arms if arm.seconds):
        used = runs.loc[runs["arm"] == arm.label, "cpu_seconds"]
        if late := int((used > 1.1 * (arm.seconds or 0) + 0.1).sum()):
            found.append(
                f"{late:,} runs of {arm.label} overran the budget of {arm.seconds:g} s; the "
                f"longest used {used.max():.3g} CPU seconds."
            )
    if findings.calibration:
        generations = runs.groupby([*manifest.factors, "instance"])["generations"].median()
        by_cell = generations.groupby(list(manifest.factors)).min()
        if short := int((by_cell < FEW_GENERATIONS).sum()):
            found.append(
                f"{short} of the {len(by_cell)} cells finished fewer than {FEW_GENERATIONS} "
                f"generations on an instance (the fewest: {by_cell.min():g}), too few for their "
                "factors to matter. Raise the budget."
            )
        found += findings.calibration.warnings
    elif few := [arm.label for arm in manifest.arms if arm.replicates < MIN_RUNS]:
        found.append(f"Too few runs to test {', '.join(few)}: that needs {MIN_RUNS} a side.")
    if own := [facts.name for facts in manifest.instances if facts.reference_source == "study"]:
        found.append(
            f"With no best known penalty, RPD is from this study's best on {', '.join(own)}."
        )
    for what, names in (("CPU models", findings.cpu_models), ("versions", findings.versions)):
        if len(names) > 1:
            found.append(
                f"The runs mix {what} ({'; '.join(names)}), so equal time may not be equal work."
            )
    return found


def _planned(manifest: Manifest) -> int:
    cells = math.prod(map(len, manifest.factors.values()))
    return cells * sum(len(arm.instances) * arm.replicates for arm in manifest.arms)
