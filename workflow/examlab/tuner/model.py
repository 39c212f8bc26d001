"""The model of a study: what any settings would score, on average over the instances.

One process follows the ordinary runs. Failures and freak results would wreck it, so a second
process follows what they add. The two together estimate the mean.
"""

import numpy as np

from examlab.tuner.basis import Basis
from examlab.tuner.cliffs import next_cliff
from examlab.tuner.evidence import Evidence
from examlab.tuner.forecast import Forecast
from examlab.tuner.points import Floats, Indices, labels
from examlab.tuner.priors import NOISE, PRIVATE, Prior
from examlab.tuner.process import Process, Sample
from examlab.tuner.scales import Scales
from examlab.tuner.space import Space

MAX_ROWS = 1500
"""Beyond so many pairs of point and instance, light instances share a block."""

FIRST_STEPS, LATER_STEPS = 15, 8
"""Of the optimiser, from the prior's mean and after each revision of the data."""

MAX_CLIFFS = 3

FREAK = 3.0
"""A run is cut back to so many standard deviations from what the other runs foretell."""

FAILURE = (2.0, 10.0)
"""In spreads. A failure counts as the worst result seen, but within these bounds."""

LEAST_NOISE, LEAST_RISK_NOISE = 1e-5, 0.1
"""Variances. Runs that all succeed agree exactly, which does not make them certain to."""

NOISE_PRIOR_RUNS = 10
"""An instance's noise is taken for the common one, with the weight of so many runs."""


class Model:
    """Fitted to evidence with at least one valid run. Its scores are warped; lower is better."""

    def __init__(self, space: Space, evidence: Evidence) -> None:
        self.space, self.evidence = space, evidence
        valid = evidence.only(evidence.valid)
        self.scales = Scales.rough(valid.instances, valid.results, evidence.instance_count)
        self._blocks = _blocks(evidence, self.scales.spreads)
        self.process, excess = self._fit_ordinary(valid)

        values = self.process.sample.values
        self._failure = float(np.clip((values + excess).max(), *FAILURE))
        added = np.full(len(evidence.results), self._failure)
        added[evidence.valid] = np.clip(excess, 0, self._failure)
        self._risk = None
        if added.std() > 0 and (not evidence.valid.all() or np.count_nonzero(added) > 3):
            self._risk = self._fit(evidence, added, LEAST_RISK_NOISE, warped=False)

    @property
    def noise(self) -> float:
        """The variance of one run's score."""
        return self.process.sizes[NOISE] + self.process.sizes[PRIVATE]

    def forecast(self, points: Floats) -> tuple[Floats, Forecast]:
        """The score of each point's mean, and a forecast that tells how sure those are."""
        shares, process = self._shares(self.process), self.process
        forecast = Forecast(process, shares, points)
        # The mean is taken of the results themselves: that of warped scores would favour
        # settings that shine on one instance and fail on another.
        scores = np.minimum(forecast.by_block(), process.scores.max())
        values = process.warp.undo(scores) @ shares
        if risk := self._risk:
            risks = Forecast(risk, shares := self._shares(risk), points).by_block()
            values += np.maximum(risk.warp.undo(risks) @ shares, 0)
        return process.warp(values), forecast

    def results(self, scores: Floats) -> Floats:
        """Scores as means over the instances with a valid run, in the units of the results."""
        used = np.unique(self.evidence.instances[self.evidence.valid])
        anchor, spread = self.scales.anchors[used].mean(), self.scales.spreads[used].mean()
        return anchor + spread * self.process.warp.undo(scores)

    def _fit(self, runs: Evidence, values: Floats, least_noise: float, warped: bool) -> Process:
        prior, blocks = Prior(self.space, least_noise), self._blocks[runs.instances]
        sample = Sample(Basis(self.space), runs.points, blocks, values, np.ones(len(values)))
        process = Process(sample, prior, prior.mean, warped).fitted(FIRST_STEPS)
        while len(sample.basis.cliffs) < MAX_CLIFFS and (cliff := next_cliff(process)):
            basis = Basis(self.space, (*sample.basis.cliffs, cliff))
            sample = Sample(basis, runs.points, blocks, values, sample.weights)
            process = Process(sample, prior, process.logs, warped).fitted(LATER_STEPS)
        return process

    def _fit_ordinary(self, runs: Evidence) -> tuple[Process, Floats]:
        """The process, and what was cut from each run's value."""
        values = self.scales(runs.instances, runs.results)
        process = self._fit(runs, values, LEAST_NOISE, warped=True)
        blocks, warp = self._blocks[runs.instances], process.warp

        surprises, deviations = process.surprises()
        limits = FREAK * deviations
        cut = warp.undo(process.scores - surprises + np.clip(surprises, -limits, limits))
        cut = np.where(np.abs(surprises) > limits, cut, values)
        squares = np.minimum((surprises / deviations) ** 2, FREAK**2)
        weights = np.ones(len(values))
        if runs.instances.min() < runs.instances.max() and squares.any():
            counts, sums = (np.bincount(runs.instances, each) for each in (None, squares))
            trust = (NOISE_PRIOR_RUNS + counts) / (NOISE_PRIOR_RUNS + sums / squares.mean())
            weights = trust[runs.instances]
            forecast = Forecast(process, self._shares(process), process.sample.seen.points)
            expected = forecast.shared()[process.sample.rows]
            expected = warp.undo(np.clip(expected, process.scores.min(), process.scores.max()))
            unexplained = np.sqrt(np.mean((warp(cut) - warp(expected)) ** 2)) + 1e-9
            noise = unexplained / warp.slope((cut + expected) / 2)
            old = self.scales
            self.scales = old.matched(runs.instances, cut, expected, noise)
            cut, values = (
                self.scales(
                    runs.instances, old.anchors[runs.instances] + old.spreads[runs.instances] * each
                )
                for each in (cut, values)
            )
        sample = Sample(process.sample.basis, runs.points, blocks, cut, weights)
        return Process(sample, process.prior, process.logs).fitted(LATER_STEPS), values - cut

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
