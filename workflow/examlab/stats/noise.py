"""The noise of a fit, without the assumption that it is the same in all runs."""

import numpy as np

from examlab.stats.anova import ROUNDING, Values
from examlab.stats.linear import NEGLIGIBLE, Fit

KURTOSIS = 3
"""Of the normal distribution: a residual's fourth power is on average 3 squared variances."""


class Noise:
    """Each run's variance, from its own residual (HC2 of MacKinnon and White, 1985).

    A run that the fit must pass through has no residual, and gets the pooled variance.
    """

    def __init__(self, fit: Fit) -> None:
        self.df = fit.residual_df
        self.total = float((fit.response**2).sum())
        exact = (fit.residuals**2).sum() <= ROUNDING * self.total
        self.residuals = np.zeros_like(fit.residuals) if exact else fit.residuals
        self.pooled = float((self.residuals**2).sum() / max(self.df, 1))
        self._free = 1 - fit.leverages > NEGLIGIBLE
        self._room = np.where(self._free, 1 - fit.leverages, 1)  # a run's share of the df
        self.variances = np.where(self._free, self.residuals**2 / self._room, self.pooled)

    def on_residuals(self, weights: Values) -> Values:
        """Columns of weights on the runs' variances, as weights on their squared residuals."""
        borrowed = weights[~self._free].sum(axis=0) / max(self.df, 1)
        return (weights / self._room[:, np.newaxis] + borrowed) * self._free[:, np.newaxis]

    def variance(self, weights: Values) -> tuple[Values, Values]:
        """Weighted sums of the runs' variances, and Satterthwaite's degrees of freedom of each.

        Those are the fewer of what equal variances would give and what the residuals suggest.
        """
        spread, room = self.on_residuals(weights), self._room[:, np.newaxis]
        parts = spread * self.residuals[:, np.newaxis] ** 2
        df = np.fmin(_satterthwaite(spread * room, room), KURTOSIS * _satterthwaite(parts, room))
        return parts.sum(axis=0), np.fmax(df, 1)


def _satterthwaite(parts: Values, df: Values) -> Values:
    with np.errstate(invalid="ignore"):  # sums of nothing but zeros have none
        shares = parts / parts.sum(axis=0)
    return 1 / (shares**2 / df).sum(axis=0)
