"""Means from which the differences between blocks are taken out, for figures."""

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from examlab.stats.design import Factor
from examlab.stats.linear import centred
from examlab.stats.recommendation import Ranking
from examlab.stats.results import ALPHA, LevelMean


class WithinBlocks:
    """The responses as if all runs had been in the average block."""

    def __init__(self, ranking: Ranking) -> None:
        experiment, noise = ranking.model.experiment, ranking.model.noise
        blocks, sign = experiment.blocks, -1 if experiment.maximise else 1
        effects = sign * ranking.columns(experiment.cells) @ ranking.fit.coefficients
        rest = experiment.response - effects
        self._values = effects + centred(rest, blocks) + rest.mean()
        # A mean of a few runs has too few residuals of its own, so it takes its blocks' noise.
        self._variances = noise.variances - centred(noise.variances, blocks)
        df = noise.variance(np.ones((len(blocks), 1)))[1][0]
        self._t = stats.t.isf(ALPHA / 2, df) if noise.df else None

    def means(self, factor: Factor, rows: NDArray[np.bool_]) -> list[LevelMean]:
        """The mean of each level in some rows, with the 95% interval that the noise gives it."""
        variances = factor.split(np.maximum(self._variances, 0), rows)
        return [
            LevelMean(
                level=level,
                n=len(values),
                mean=values.mean(),
                margin=self._t and self._t * np.sqrt(variances[level].sum()) / len(values),
            )
            for level, values in factor.split(self._values, rows).items()
        ]
