"""Findings in a few lines, for the terminal."""

from examlab.findings.study import Calibration, Comparison, Findings
from examlab.stats.results import FTest
from examlab.study_files.manifest import Manifest
from examlab.words import counted


def p_text(p: float | None) -> str:
    """A p-value to print. One just under 0.05 never reads as 0.050."""
    if p is None:
        return "n/a"
    return "<0.001" if p < 0.001 else f"{min(p, 0.049) if p < 0.05 else p:.3f}"


def f_text(test: FTest) -> str:
    """An F test to print, or why there is none."""
    p = p_text(test.p)
    return test.note or f"F = {test.f:.2f}, p {'< ' + p[1:] if p[0] == '<' else '= ' + p}"


def step_lines(calibration: Calibration) -> list[str]:
    """A line for each step."""
    choices = [f"{step.factor} = {step.level}" for step in calibration.steps]
    width = max(map(len, choices))
    return [
        f"  {choice:<{width}}  {f_text(step)}, n = {step.n}"
        for choice, step in zip(choices, calibration.steps, strict=True)
    ]


def study_summary(manifest: Manifest, findings: Findings) -> str:
    """The chosen settings, or how each arm did; then the warnings."""
    synthetic = " on synthetic instances" * manifest.synthetic
    lines = [f"{manifest.study}: {findings.runs:,} runs{synthetic}"]
    if findings.calibration:
        lines[0] += ". Chosen settings:"
        lines += step_lines(findings.calibration)
    if findings.comparison:
        lines += _arm_lines(findings.comparison)
    return "\n".join(lines + [f"  Note: {warning}" for warning in findings.warnings])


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
        lines.append(f"  {arm:<{width}}  {outcome}")
    return lines
