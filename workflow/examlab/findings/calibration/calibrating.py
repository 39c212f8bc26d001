"""All analyses of a factorial experiment."""

import itertools
import math
from collections import Counter

from examlab.findings.calibration.choice import Calibration, Interaction
from examlab.stats.design import Experiment
from examlab.stats.factorial import factorial_anova
from examlab.stats.importance import mlp_importance
from examlab.stats.onestep import calibrate
from examlab.stats.results import ALPHA, Factorial, Step

_INTERACTIONS_KEPT = 6


def analyse_experiment(
    experiment: Experiment, response: str, labels: dict[str, str]
) -> Calibration:
    """Run every method. ``labels`` gives the factors, and any block, their readable names."""
    steps, factorial = calibrate(experiment), factorial_anova(experiment)
    return Calibration(
        response=response,
        maximise=experiment.maximise,
        labels=labels,
        levels={factor.name: factor.levels for factor in experiment.factors},
        steps=steps,
        factorial=factorial,
        importance=mlp_importance(experiment),
        interactions=_strongest_interactions(experiment, factorial),
        warnings=_warnings(experiment, steps, factorial),
    )


def _strongest_interactions(experiment: Experiment, factorial: Factorial) -> list[Interaction]:
    size = {tuple(term.factors): term.sum_of_squares for term in factorial.terms}
    varied = [factor for factor in experiment.factors if len(factor.levels) > 1]
    # The factor with fewer levels comes first, as each of its levels becomes a line.
    pairs = sorted(
        itertools.combinations(varied, 2), key=lambda p: -size.get((p[0].name, p[1].name), 0)
    )
    found = []
    for pair in pairs[:_INTERACTIONS_KEPT]:
        lines, across = sorted(pair, key=lambda factor: len(factor.levels))
        means = {
            level: {
                other: values.mean()
                for other, values in across.split(experiment.response, lines.codes == code).items()
            }
            for code, level in enumerate(lines.levels)
        }
        found.append(Interaction(factors=(lines.name, across.name), means=means))
    return found


def _warnings(experiment: Experiment, steps: list[Step], factorial: Factorial) -> list[str]:
    found = []
    counts = Counter(zip(*(factor.codes.tolist() for factor in experiment.factors), strict=True))
    cells = math.prod(len(factor.levels) for factor in experiment.factors)
    if len(counts) < cells:
        found.append(
            f"{cells - len(counts):,} of the {cells:,} cells are missing, so a level's mean may "
            "carry the effects of other factors."
        )
    elif len(set(counts.values())) > 1:
        found.append(
            f"The table is unbalanced ({min(counts.values())} to {max(counts.values())} rows a "
            "cell), so a level's mean may carry the effects of other factors."
        )
    if steps[0].note == "no variation":
        found.append("All runs are equal: there is no variation, and each first level is kept.")
    elif weak := [step.factor for step in steps if not step.significant]:
        found.append(f"Fixed without significant evidence: {', '.join(weak)}.")
    if factorial.normality_p is not None and factorial.normality_p < ALPHA:
        found.append("The residuals are not normal, so set Kruskal-Wallis beside ANOVA's p-values.")
    return found
