"""The paper's claims, each judged by a stated rule on this run's findings."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from examlab.analysis.findings import Study
from examlab.analysis.summary import f_text
from examlab.analysis.warnings import FEW_GENERATIONS
from examlab.paper.printed import STEPS
from examlab.stats.results import RankTest
from examlab.tables.comparison import comparison_of
from examtt.known import TORONTO

Verdict = Literal["reproduced", "not reproduced", "undecided", "no verdict"]
Judgement = tuple[Verdict, str]
"""A verdict, and the evidence for it."""

_NOT_RUN: Judgement = "undecided", "The study lacks the arms or factors that this needs."


@dataclass(frozen=True)
class Claim:
    """What the paper says, the study that tests it, and by what rule."""

    text: str
    study: str
    rule: str
    judge: Callable[[Study], Judgement]

    def judged(self, studies: Mapping[str, Study]) -> Judgement:
        """The verdict. Only the published instances can give one."""
        if self.study not in studies:
            return "undecided", f"{self.study} was not run."
        study = studies[self.study]
        if study.synthetic:
            return "no verdict", "The instances are synthetic."
        if not all(facts.known_as in TORONTO for facts in study.manifest.instances):
            return "no verdict", "The instances are not the paper's."
        return self.judge(study)


def _verdict(holds: bool, fails: bool) -> Verdict:
    return "not reproduced" if fails else "reproduced" if holds else "undecided"


def _score(tests: list[RankTest], adjusted: bool = False) -> tuple[int, int, str]:
    winners = [test.winner(adjusted) for test in tests]
    wins, losses = winners.count(1), winners.count(-1)
    text = f"Significantly better on {wins} of {len(tests)} instances, and worse on {losses}."
    if few := sum(test.note == "too few runs" for test in tests):
        text += f" Too few runs to test on {few}."
    return wins, losses, text


def _wins(study: Study, first: str, second: str, everywhere: bool) -> Judgement:
    tests = [duel.cost for duel in comparison_of(study).duels(first, second).values()]
    if not tests:
        return _NOT_RUN
    wins, losses, text = _score(tests)
    if everywhere:
        return _verdict(wins == len(tests), losses > 0), text
    return _verdict(wins > losses, losses > wins), text


def _equally_feasible(study: Study) -> Judgement:
    duels = comparison_of(study).duels("SAT-DIST", "SAT-MIN").values()
    if not (tests := [duel.feasibility for duel in duels if duel.feasibility]):
        return _NOT_RUN
    wins, _, text = _score(tests, adjusted=True)
    return _verdict(min(arm.replicates for arm in study.manifest.arms) >= 20, wins > 0), text


def _similar_sums(study: Study) -> Judgement:
    comparison, arms = comparison_of(study), ("PARHGA", "PRIHGA")
    duels = comparison.duels(*arms)
    sides = [[comparison.summaries[arm][name] for name in duels] for arm in arms]
    if not duels or not all(each.whole for side in sides for each in side):
        return "undecided", "An arm is missing, or some runs have no valid cost."
    a, b = (sum(each.mean or 0 for each in side) for side in sides)
    close = abs(a - b) <= 0.01 * min(a, b)
    return _verdict(close, not close), f"PARHGA {a:.2f}, PRIHGA {b:.2f}."


def _order(study: Study, count: int) -> Judgement:
    """Whether the first ``count`` steps fix the paper's factors."""
    calibration = study.findings.calibration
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


def _intensive_search_dominates(study: Study) -> Judgement:
    verdict, text = _order(study, 1)
    calibration = study.findings.calibration
    if verdict == "reproduced" and calibration and calibration.steps[0].level != "vdls+hhls":
        return "not reproduced", text
    return verdict, text


def _mlp_agrees(study: Study) -> Judgement:
    if not (calibration := study.findings.calibration):
        return _NOT_RUN
    importance, steps = calibration.importance, calibration.steps[:2]
    if not importance.readable:
        return "undecided", importance.note
    network, anova = list(importance.mean_shares)[:2], [step.factor for step in steps]
    text = f"Perceptron: {', '.join(network)}. ANOVA: {', '.join(anova)}."
    if not all(step.significant for step in steps):
        return "undecided", f"{text} A step is not significant."
    return _verdict(network == anova, network != anova), text


def _never_improve(study: Study) -> Judgement:
    arms = comparison_of(study).summaries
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


def _duel_claim(text: str, study: str, first: str, second: str, everywhere: bool) -> Claim:
    rule = (
        f"Reproduced if {first} is significantly better on every instance; not, if worse on any."
        if everywhere
        else f"Reproduced if {first} has more significant wins than losses; not, if fewer."
    )
    judge = functools.partial(_wins, first=first, second=second, everywhere=everywhere)
    return Claim(text, study, rule, judge)


_ORDER_RULE = (
    "Reproduced if the steps fix these factors in this order, each with p < 0.05; not, if a "
    "significant step fixes another before any step is insignificant."
)
_MLP_RULE = (
    "With a readable fit and two significant steps: reproduced if both methods put the same "
    "factors first and second; else not."
)

CLAIMS = [
    _duel_claim(
        "SAT-DIST beats SAT-MIN on cost.", "compare_heuristics", "SAT-DIST", "SAT-MIN", True
    ),
    Claim(
        "SAT-DIST does not beat SAT-MIN on feasibility.",
        "compare_heuristics",
        "Not reproduced if SAT-DIST is significantly more often feasible on any instance, after "
        "Holm's adjustment; else reproduced, given at least 20 runs a side.",
        _equally_feasible,
    ),
    Claim(
        "Local search is PARHGA's dominant factor.",
        "calibrate_parhga",
        "With a significant first step: reproduced if it fixes vdls+hhls; else not.",
        _intensive_search_dominates,
    ),
    Claim(
        "After local search, the SAT share matters most to PARHGA.",
        "calibrate_parhga",
        _ORDER_RULE,
        functools.partial(_order, count=2),
    ),
    Claim(
        "PRIHGA's factors rank: population, SAT share, elitist probability, selection.",
        "calibrate_prihga",
        _ORDER_RULE,
        functools.partial(_order, count=4),
    ),
    Claim(
        "The perceptron agrees with ANOVA on PARHGA.", "calibrate_parhga", _MLP_RULE, _mlp_agrees
    ),
    Claim(
        "The perceptron agrees with ANOVA on PRIHGA's main factors.",
        "calibrate_prihga",
        _MLP_RULE,
        _mlp_agrees,
    ),
    _duel_claim(
        "PRIHGA beats PARHGA on more instances than it loses (the paper gave it 14 times as long).",
        "benchmark",
        "PRIHGA",
        "PARHGA",
        False,
    ),
    Claim(
        "Overall, PARHGA and PRIHGA do about equally well.",
        "benchmark",
        "Reproduced if their sums of mean costs are within 1%; else not.",
        _similar_sums,
    ),
    _duel_claim("PRIHGA beats MULTLS on every instance.", "benchmark", "PRIHGA", "MULTLS", True),
    _duel_claim(
        "PARHGA beats MULTLS on more instances than it loses.",
        "benchmark",
        "PARHGA",
        "MULTLS",
        False,
    ),
    Claim(
        "Without local search, neither genetic algorithm beats its initial population.",
        "pure_ga",
        f"Not reproduced if any run does; else reproduced, given {FEW_GENERATIONS} "
        "generations in every run.",
        _never_improve,
    ),
]
