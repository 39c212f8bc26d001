"""The rules by which a study's findings bear out a claim, or do not."""

from typing import Literal

from examlab.findings.cautions import FEW_GENERATIONS
from examlab.findings.drawing.evidence import f_text
from examlab.findings.paper.printed import STEPS
from examlab.findings.paper.sources import as_comparison, calibration_of
from examlab.findings.study import Study
from examlab.stats.results import RankTest

Verdict = Literal["reproduced", "not reproduced", "undecided", "no verdict"]
Judgement = tuple[Verdict, str]
"""A verdict, and the evidence for it."""

_NOT_RUN: Judgement = "undecided", "The study lacks the arms or factors that this needs."


def _verdict(holds: bool, fails: bool) -> Verdict:
    return "not reproduced" if fails else "reproduced" if holds else "undecided"


def _score(tests: list[RankTest], adjusted: bool = False) -> tuple[int, int, str]:
    winners = [test.winner(adjusted) for test in tests]
    wins, losses = winners.count(1), winners.count(-1)
    text = f"Significantly better on {wins} of {len(tests)} instances, and worse on {losses}."
    if few := sum(test.note == "too few runs" for test in tests):
        text += f" Too few runs to test on {few}."
    return wins, losses, text


def duel(study: Study, first: str, second: str, everywhere: bool) -> Judgement:
    """Whether one arm beats another: on every instance, or on more than it loses."""
    tests = [each.cost for each in as_comparison(study).result.duels(first, second).values()]
    if not tests:
        return _NOT_RUN
    wins, losses, text = _score(tests)
    if everywhere:
        return _verdict(wins == len(tests), losses > 0), text
    return _verdict(wins > losses, losses > wins), text


def equally_feasible(study: Study) -> Judgement:
    """Whether SAT-DIST is nowhere more often clash-free than SAT-MIN."""
    duels = as_comparison(study).result.duels("SAT-DIST", "SAT-MIN").values()
    if not (tests := [each.feasibility for each in duels if each.feasibility]):
        return _NOT_RUN
    wins, _, text = _score(tests, adjusted=True)
    return _verdict(min(arm.replicates for arm in study.manifest.arms) >= 20, wins > 0), text


def similar_sums(study: Study) -> Judgement:
    """Whether the two genetic algorithms' sums of mean costs are within 1%."""
    comparison, arms = as_comparison(study).result, ("PARHGA", "PRIHGA")
    duels = comparison.duels(*arms)
    sides = [[comparison.summaries[arm][name] for name in duels] for arm in arms]
    if not duels or not all(each.whole for side in sides for each in side):
        return "undecided", "An arm is missing, or some runs have no valid cost."
    a, b = (sum(each.mean or 0 for each in side) for side in sides)
    close = abs(a - b) <= 0.01 * min(a, b)
    return _verdict(close, not close), f"PARHGA {a:.2f}, PRIHGA {b:.2f}."


def factor_order(study: Study, count: int) -> Judgement:
    """Whether the first ``count`` steps fix the paper's factors."""
    calibration = calibration_of(study)
    expected = [factor for factor, _, _ in STEPS[study.manifest.study]][:count]
    if not calibration or not set(expected) <= set(calibration.levels):
        return _NOT_RUN
    steps = calibration.steps[:count]
    text = "; ".join(f"{step.factor} = {step.level} ({f_text(step)})" for step in steps) + "."
    for step, factor in zip(steps, expected, strict=True):
        if not step.significant:
            return "undecided", text
        if step.factor != factor:
            return "not reproduced", text
    return "reproduced", text


def intensive_search_dominates(study: Study) -> Judgement:
    """Whether the first step fixes the local search, and at its intensive level."""
    verdict, text = factor_order(study, 1)
    calibration = calibration_of(study)
    if verdict == "reproduced" and calibration and calibration.steps[0].level != "vdls+hhls":
        return "not reproduced", text
    return verdict, text


def mlp_agrees(study: Study) -> Judgement:
    """Whether the perceptron and ANOVA put the same two factors first."""
    if not (calibration := calibration_of(study)):
        return _NOT_RUN
    importance, steps = calibration.importance, calibration.steps[:2]
    if not importance.readable:
        return "undecided", importance.note
    network, anova = list(importance.mean_shares)[:2], [step.factor for step in steps]
    text = f"Perceptron: {', '.join(network)}. ANOVA: {', '.join(anova)}."
    if not all(step.significant for step in steps):
        return "undecided", f"{text} A step is not significant."
    return _verdict(network == anova, network != anova), text


def never_improve(study: Study) -> Judgement:
    """Whether no run of a pure genetic algorithm beats its initial population."""
    arms = as_comparison(study).result.summaries
    if not all(arms.get(arm) for arm in ("pure PARHGA", "pure PRIHGA")):
        return _NOT_RUN
    arms = {arm: each for arm, each in arms.items() if arm.startswith("pure P")}
    improved = {arm: sum(s.improved or 0 for s in each.values()) for arm, each in arms.items()}
    fewest = min(s.least_generations or 0 for each in arms.values() for s in each.values())
    text = "; ".join(
        f"{arm} improved in {improved[arm]} of {sum(s.runs for s in each.values())} runs"
        for arm, each in arms.items()
    )
    verdict = _verdict(fewest >= FEW_GENERATIONS, any(improved.values()))
    return verdict, f"{text}. The shortest had {fewest:,} generations."
