"""The paper's claims, each judged by a stated rule on this run's findings."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from examlab.findings.cautions import FEW_GENERATIONS
from examlab.findings.paper import rules
from examlab.findings.paper.rules import Judgement
from examlab.findings.study import Study
from examtt.known import TORONTO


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


def _duel_claim(text: str, study: str, first: str, second: str, everywhere: bool) -> Claim:
    rule = (
        f"Reproduced if {first} is significantly better on every instance; not, if worse on any."
        if everywhere
        else f"Reproduced if {first} has more significant wins than losses; not, if fewer."
    )
    judge = functools.partial(rules.duel, first=first, second=second, everywhere=everywhere)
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
        rules.equally_feasible,
    ),
    Claim(
        "Local search is PARHGA's dominant factor.",
        "calibrate_parhga",
        "With a significant first step: reproduced if it fixes vdls+hhls; else not.",
        rules.intensive_search_dominates,
    ),
    Claim(
        "After local search, the SAT share matters most to PARHGA.",
        "calibrate_parhga",
        _ORDER_RULE,
        functools.partial(rules.factor_order, count=2),
    ),
    Claim(
        "PRIHGA's factors rank: population, SAT share, elitist probability, selection.",
        "calibrate_prihga",
        _ORDER_RULE,
        functools.partial(rules.factor_order, count=4),
    ),
    Claim(
        "The perceptron agrees with ANOVA on PARHGA.",
        "calibrate_parhga",
        _MLP_RULE,
        rules.mlp_agrees,
    ),
    Claim(
        "The perceptron agrees with ANOVA on PRIHGA's main factors.",
        "calibrate_prihga",
        _MLP_RULE,
        rules.mlp_agrees,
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
        rules.similar_sums,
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
        rules.never_improve,
    ),
]
