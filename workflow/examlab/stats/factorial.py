"""The blocked multi-factor ANOVA, with type II sums of squares, and checks of its assumptions.

Each term is tested by comparing two fits, with the degrees of freedom taken from their ranks.
So unbalanced data work, and a confounded term is found instead of given a spurious F.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import stats

from examlab.stats.anova import ROUNDING, Values, f_test
from examlab.stats.design import Experiment, Factor
from examlab.stats.results import FactorCheck, Factorial, FTest, Term

_MAX_COLUMNS = 400
_MAX_SHAPIRO = 5000  # beyond this the test's p-value is not accurate

_Term = tuple[int, ...]


class _Fits:
    """Least-squares fits of any subset of some terms, all from one QR decomposition."""

    def __init__(self, factors: list[Factor], terms: list[_Term], response: Values) -> None:
        # Rows of one cell share a row of the design, so cells and their means are enough.
        cells, cell_of, counts = np.unique(
            np.column_stack([factor.codes for factor in factors]),
            axis=0,
            return_inverse=True,
            return_counts=True,
        )
        blocks, self._columns = [np.ones((len(cells), 1))], {}
        for term in terms:
            levels = itertools.product(*(range(1, len(factors[i].levels)) for i in term))
            block = [(cells[:, term] == each).all(axis=1) for each in levels]
            start = sum(each.shape[1] for each in blocks)
            self._columns[term] = range(start, start + len(block))
            blocks.append(np.array(block, float).reshape(-1, len(cells)).T)
        design, weights = np.hstack(blocks), np.sqrt(counts)
        q, self._r = np.linalg.qr(design * weights[:, np.newaxis])
        self._target = q.T @ (np.bincount(cell_of, response) / counts * weights)
        solution, _, self.rank, _ = np.linalg.lstsq(self._r, self._target, rcond=1e-10)
        self.residuals = response - (design @ solution)[cell_of]

    def fitted(self, terms: Sequence[_Term]) -> tuple[Values, int]:
        """A fit, in the decomposition's coordinates, and its rank."""
        design = self._r[:, [0, *(column for term in terms for column in self._columns[term])]]
        solution, _, rank, _ = np.linalg.lstsq(design, self._target, rcond=1e-10)
        return design @ solution, int(rank)


def factorial_anova(experiment: Experiment) -> Factorial:
    """The block, main effects and, if the data leave room for them, two-way interactions."""
    present = [factor for factor in (experiment.block, *experiment.factors) if factor]
    response = experiment.response - experiment.response[0]
    main: list[_Term] = [(i,) for i in range(len(present))]
    pairs = list(itertools.combinations(range(bool(experiment.block), len(present)), 2))
    terms, note = [*main, *pairs], ""
    if sum(math.prod(len(present[i].levels) - 1 for i in term) for term in terms) > _MAX_COLUMNS:
        terms, note = main, "There are too many levels for interactions, so they are left out."
    fits = _Fits(present, terms, response)
    if fits.rank == len(response) and terms != main:
        terms, note = main, "There are too few runs for interactions, so they are left out."
        fits = _Fits(present, terms, response)

    total, error = ((response - response.mean()) ** 2).sum(), (fits.residuals**2).sum()
    error_df, has_noise = int(len(response) - fits.rank), error > ROUNDING * total > 0
    rows = []
    for term in terms:
        others = [other for other in terms if not set(term) <= set(other)]
        (without, low), (including, high) = fits.fitted(others), fits.fitted([*others, term])
        squares = ((including - without) ** 2).sum() if high > low else 0.0
        if high > low:
            test = f_test(squares, high - low, error, error_df, total)
        elif any(len(present[i].levels) == 1 for i in term):
            test = FTest(note="one level only")
        else:
            test = FTest(note="confounded, so dropped")
        rows.append(
            Term(
                **dict(test),
                factors=[present[i].name for i in term],
                df=high - low,
                sum_of_squares=squares,
                partial_eta_squared=None if test.f is None else squares / (squares + error),
            )
        )
    residuals = fits.residuals if has_noise else np.zeros_like(response)
    sample = residuals[:: math.ceil(len(residuals) / _MAX_SHAPIRO)]
    return Factorial(
        terms=rows,
        residual_df=error_df,
        normality_p=_p_value(stats.shapiro, [sample], least=3),
        checks=[_check(experiment, factor, residuals) for factor in experiment.factors],
        note=note,
    )


def _check(experiment: Experiment, factor: Factor, residuals: Values) -> FactorCheck:
    response, block = experiment.response, experiment.block
    if block:  # ranks within each block, scaled alike, so that the block hides nothing
        response = response.copy()
        for rows in (block.codes == code for code in range(len(block.levels))):
            response[rows] = stats.rankdata(response[rows]) / (rows.sum() + 1)
    return FactorCheck(
        factor=factor.name,
        equal_variance_p=_p_value(stats.levene, list(factor.split(residuals).values()), least=3),
        kruskal_p=_p_value(stats.kruskal, list(factor.split(response).values()), least=5),
    )


def _p_value(test: Callable[..., Any], groups: list[Values], least: int) -> float | None:
    """A test's p-value; None if a group has fewer than ``least`` values or nothing varies."""
    alone = len(groups) < 2 and test is not stats.shapiro
    if alone or min(map(len, groups)) < least or np.ptp(np.concatenate(groups)) == 0:
        return None
    with warnings.catch_warnings(action="ignore"):  # degenerate groups give no finite value
        statistic, p = test(*groups)
    return float(p) if np.isfinite(statistic) and statistic < 1e15 else None
