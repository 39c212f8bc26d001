"""By how much one side leads another in the mean, with 95% intervals. Lower values lead."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from examlab.stats.anova import Values
from examlab.stats.results import ALPHA
from examlab.stats.standings import MIN_RUNS, Lead

Samples = Sequence[tuple[Values, Values]]
"""For each block, the first side's values and the second's."""

_DIGITS = 10  # to which differences of means are rounded, so that equal means differ by 0


def differences(samples: Samples) -> Values:
    """For each block, the first side's lead."""
    return np.array([second.mean() - first.mean() for first, second in samples]).round(_DIGITS)


def lead_in_blocks(samples: Samples) -> Lead:
    """The mean lead in these very blocks: Welch's interval, with a variance for each sample.

    Where the samples do not show their noise, the interval is the wider one over blocks.
    """
    sides = [side for pair in samples for side in pair]
    sizes = np.array([len(side) for side in sides])
    if sizes.min() < 2:
        return lead_over_blocks(samples)
    variances = np.array([(side - side[0]).var(ddof=1) for side in sides]) / sizes
    mean, total = differences(samples).mean(), variances.sum()
    if total == 0:
        return (
            Lead(mean=mean, half_width=0) if sizes.min() >= MIN_RUNS else lead_over_blocks(samples)
        )
    df = total**2 / (variances**2 / (sizes - 1)).sum()
    return Lead(mean=mean, half_width=_t(df) * np.sqrt(total) / len(samples))


def lead_over_blocks(samples: Samples) -> Lead:
    """The mean lead in blocks like these: a paired t interval."""
    leads = differences(samples)
    if np.ptp(leads) == 0:
        return Lead(mean=leads[0])
    error = leads.std(ddof=1) / np.sqrt(len(leads))
    return Lead(mean=leads.mean(), half_width=_t(len(leads) - 1) * error)


def _t(df: float) -> float:
    return float(special.stdtrit(df, 1 - ALPHA / 2))
