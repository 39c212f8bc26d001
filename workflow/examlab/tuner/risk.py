"""How likely a run is to go wrong."""

import itertools

import numpy as np
from scipy.special import expit

from examlab.tuner.fitting import first_fit
from examlab.tuner.forecast import Forecast
from examlab.tuner.points import Floats
from examlab.tuner.process import Sample

LEAST_NOISE = 0.1
"""A variance. Runs that all succeed agree exactly, which does not make them certain to."""

WIDTHS = (0.03, 0.06, 0.12, 0.25)
"""Of the S-curves that are tried, as shares of the span of the process's predictions."""


class Risk:
    """A process on values from 0 (well) to 1 (failed), seen through an S-curve.

    The process alone blurs the edge of a failing region, and ripples where all is safe. The curve
    is the one that best turns each run's prediction from the other runs into its outcome.
    """

    def __init__(self, sample: Sample) -> None:
        self.process = process = first_fit(sample, LEAST_NOISE, warped=False)
        foretold = process.warp.undo(process.scores - process.surprises()[0])
        low, high = foretold.min(), foretold.max()
        least, self._curve = np.inf, (0.5, 1.0, 0.0)
        for middle, width in itertools.product(np.linspace(low, high, 13)[2:-2], WIDTHS):
            width = width * (high - low) + 1e-9
            curve = expit((foretold - middle) / width)
            curve -= curve.mean()
            height = max(curve @ sample.values / (curve @ curve + 1e-9), 0)
            if (misfit := ((sample.values - height * curve) ** 2).sum()) < least:
                least, self._curve = misfit, (middle, width, height)

    def at(self, points: Floats, shares: Floats, daring: float) -> Floats:
        """The risk above that of the safest points, at ``daring`` deviations below its estimate."""
        forecast, (middle, width, height) = Forecast(self.process, shares, points), self._curve
        scores = forecast.by_block() - daring * forecast.deviation()[:, None]
        return (
            np.minimum(height * expit((self.process.warp.undo(scores) - middle) / width), 1)
            @ shares
        )
