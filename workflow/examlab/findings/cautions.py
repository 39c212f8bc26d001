"""What a reader should know before trusting a study."""

import pandas as pd

from examlab.findings.study import Findings
from examlab.study_files.manifest import Manifest

FEW_GENERATIONS = 10


def cautions(
    manifest: Manifest, runs: pd.DataFrame, findings: Findings, of_kind: list[str]
) -> list[str]:
    """The warnings, as sentences: those for any study, and those ``of_kind``."""
    found = []
    if (planned := manifest.planned) > len(runs):
        found.append(f"{planned - len(runs):,} of the {planned:,} planned runs are missing.")
    for arm in (arm for arm in manifest.arms if arm.seconds):
        used = runs.loc[runs["arm"] == arm.label, "cpu_seconds"]
        if late := int((used > 1.1 * (arm.seconds or 0) + 0.1).sum()):
            found.append(
                f"{late:,} runs of {arm.label} overran the budget of {arm.seconds:g} s; the "
                f"longest used {used.max():.3g} CPU seconds."
            )
    found += of_kind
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


def mishap_note(runs: pd.DataFrame, treatment: str) -> list[str]:
    """A sentence on the runs without a valid cost, if there are any, and on what each does."""
    clashing, failed = (int((runs["status"] == each).sum()) for each in ("clashes", "failed"))
    note = f"Of {len(runs):,} runs, {clashing:,} ended with clashes and {failed:,} failed."
    return [f"{note} Each {treatment}."] * bool(clashing or failed)
