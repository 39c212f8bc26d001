"""The model of a study: what any settings would score, on average over the instances.

One process follows the ordinary runs, on a warped scale. Failures would wreck it, and the warp
hides most of a rare bad result, so a second process follows what those two add to the mean.
"""

from dataclasses import dataclass, replace

import numpy as np

from examlab.tuner import fitting
from examlab.tuner.basis import Basis
from examlab.tuner.evidence import Evidence
from examlab.tuner.forecast import Forecast
from examlab.tuner.points import Floats, Indices, labels
from examlab.tuner.priors import NOISE, PRIVATE
from examlab.tuner.process import Process, Sample
from examlab.tuner.risk import Risk
from examlab.tuner.scales import Scales
from examlab.tuner.space import Space

MAX_ROWS = 1500
"""Beyond so many pairs of point and instance, light instances share a block."""

FAILURE = (2.0, 10.0)
"""In spreads. A failure counts as the worst result seen, but within these bounds."""

FEW_MISHAPS = 3
"""So many bad results of good settings are left to chance. Failures never are."""

LEAST_NOISE = 1e-5
"""A variance, which keeps the matrices well conditioned where runs have no noise."""


@dataclass(frozen=True)
class Outlook:
    """The score of each of some points' mean. Where runs fail, the ordinary ones count for less."""

    scores: Floats
    ordinary: Forecast
    damping: Floats

    def deviation(self) -> Floats:
        """The standard deviation of each score."""
        return self.ordinary.deviation() * self.damping

    def covariance(self) -> Floats:
        """Of the scores of distinct points."""
        return self.ordinary.covariance() * np.outer(self.damping, self.damping)


class Model:
    """Fitted to evidence with at least one valid run. Its scores are warped; lower is better."""

    def __init__(self, space: Space, evidence: Evidence) -> None:
        self.space, self.evidence = space, evidence
        valid = evidence.only(evidence.valid)
        self.scales = Scales.rough(valid.instances, valid.results, evidence.instance_count)
        self._blocks = _blocks(evidence, self.scales.spreads)
        values = self.scales(valid.instances, valid.results)
        first = fitting.first_fit(self._sample(valid, values), LEAST_NOISE, warped=True)

        kept = fitting.without_freaks(first)
        if len(set(valid.instances)) > 1:
            expected, stray = fitting.shared_values(first, self._shares(first), kept)
            results = self.scales.undo(valid.instances, kept)
            self.scales = self.scales.matched(valid.instances, kept, expected, stray)
            kept, values = (self.scales(valid.instances, each) for each in (results, valid.results))
        revised = replace(first.sample, values=kept, noises=fitting.block_noises(first))
        self._process = fitting.refit(first, revised)

        self._failure = float(np.clip(values.max(), *FAILURE))
        risks = np.ones(len(evidence.results))
        risks[evidence.valid] = self._mishaps(values) / self._failure
        self._risk = None
        if not evidence.valid.all() or np.count_nonzero(risks) > FEW_MISHAPS:
            self._risk = Risk(self._sample(evidence, risks))

    @property
    def noise(self) -> float:
        """The variance of one run's score."""
        return self._process.sizes[NOISE] + self._process.sizes[PRIVATE]

    @property
    def stakes(self) -> Floats:
        """How much the noise of each instance's runs moves the mean."""
        return self.scales.spreads * np.sqrt(self._process.sample.noises[self._blocks])

    def outlook(self, points: Floats, daring: float = 0) -> Outlook:
        """What the model foretells of some points. ``daring`` makes light of an unsure risk."""
        warp, shares = self._process.warp, self._shares(self._process)
        forecast = Forecast(self._process, shares, points)
        # The mean is taken of the results themselves: that of warped scores would favour
        # settings that shine on one instance and fail on another.
        ordinary = warp.undo(np.minimum(forecast.by_block(), self._process.scores.max())) @ shares
        risk = np.zeros(len(points))
        if self._risk:
            risk = self._risk.at(points, self._shares(self._risk.process), daring)
        mean = ordinary + risk * np.maximum(self._failure - ordinary, 0)
        return Outlook(warp(mean), forecast, (1 - risk) * warp.slope(mean) / warp.slope(ordinary))

    def results(self, scores: Floats) -> Floats:
        """Scores as means over the instances with a valid run, in the units of the results."""
        used = np.unique(self.evidence.instances[self.evidence.valid])
        anchor, spread = self.scales.anchors[used].mean(), self.scales.spreads[used].mean()
        worst = self._process.sample.values.max() + self._failure  # the warp undone explodes
        return anchor + spread * np.minimum(self._process.warp.undo(scores), worst)

    def _sample(self, runs: Evidence, values: Floats) -> Sample:
        noises = np.ones(self._blocks.max() + 1)
        return Sample(Basis(self.space), runs.points, self._blocks[runs.instances], values, noises)

    def _mishaps(self, values: Floats) -> Floats:
        """What the process misses of a run of good settings, where that exceeds a spread."""
        process, warp = self._process, self._process.warp
        fitted = process.scores - process.residuals()
        expected = warp.undo(fitted)
        seen = expected + (process.scores - fitted) / warp.slope(expected)
        missed = np.minimum(values - seen, self._failure)
        return np.where((expected < 1) & (missed > 1), missed, 0)

    def _shares(self, process: Process) -> Floats:
        """Each block's share of the mean: an instance counts by its spread."""
        used = np.isin(np.arange(len(self._blocks)), self.evidence.instances)
        used &= np.isin(self._blocks, process.sample.blocks)
        totals = np.bincount(self._blocks, self.scales.spreads * used)
        return totals / totals.sum()


def _blocks(evidence: Evidence, spreads: Floats) -> Indices:
    """A block for each instance: its own, unless that makes too many rows."""
    points, count = labels(evidence.points), len(spreads)
    blocks, order = np.arange(count), np.argsort(-spreads, kind="stable")
    heavier = (spreads[order].cumsum() - spreads[order]) / spreads.sum()
    while count > 1 and len(set(zip(points, blocks[evidence.instances], strict=True))) > MAX_ROWS:
        count //= 2
        blocks[order] = np.minimum(heavier * count, count - 1)
    return blocks
