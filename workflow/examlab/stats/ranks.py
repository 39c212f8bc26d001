"""The two-sided Mann-Whitney U test, with Holm's adjustment and Vargha and Delaney's A12."""

from collections.abc import Iterable

import numpy as np
from scipy import stats
from statsmodels.stats.multitest import multipletests

from examlab.stats.anova import Values
from examlab.stats.results import RankTest

MIN_RUNS = 4  # a side; with three, no outcome reaches p < 0.05
_ASYMPTOTIC_FROM = 20  # runs a side
_PERMUTATIONS = 13_000  # all of them, up to eight runs a side


def mann_whitney(first: Values, second: Values) -> RankTest:
    """Compare two samples of whole numbers, in which infinity stands for a run without one."""
    ranks = stats.rankdata(np.concatenate([first, second]))
    a, b = ranks[: len(first)], ranks[len(first) :]
    a12 = 1 - (a.mean() - (len(a) + 1) / 2) / len(b)
    if min(len(a), len(b)) < MIN_RUNS:
        return RankTest(a12=a12, note="too few runs")
    if np.ptp(ranks) == 0:
        return RankTest(a12=a12, note="no variation")
    most_tied = np.unique(ranks, return_counts=True)[1].max()
    if min(len(a), len(b)) >= _ASYMPTOTIC_FROM and most_tied <= len(ranks) / 5:
        p = stats.mannwhitneyu(a, b, method="asymptotic").pvalue
    elif most_tied == 1 and len(ranks) <= 200:
        p = stats.mannwhitneyu(a, b, method="exact").pvalue
    else:  # the exact method ignores ties, and the asymptotic one overstates them
        p = stats.permutation_test(
            (a, b), lambda a, _, axis: a.sum(axis), n_resamples=_PERMUTATIONS, batch=1000, rng=0
        ).pvalue
    return RankTest(p=p, a12=a12)


def adjust_by_holm(family: Iterable[RankTest]) -> None:
    """Fill in ``holm_p``. Tests that could not be made are no part of the family."""
    if tests := [test for test in family if test.p is not None]:
        adjusted = multipletests([test.p for test in tests], method="holm")[1]
        for test, p in zip(tests, adjusted, strict=True):
            test.holm_p = float(p)
