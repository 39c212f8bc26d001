"""Which points to run next, and which to choose in the end."""

import numpy as np

from examlab.tuner.model import Model
from examlab.tuner.points import Floats, Indices, Points, distinct

WHOLE_GRID = 1500
"""A grid of up to so many cells is scored whole."""

BROOD, GENERATIONS, PARENTS = 300, 3, 8
"""Candidates are bred: so many at a time, so often, from so many of the best for each boldness."""

BOLDNESS = (0.0, 1.0, 2.0, 3.0)
"""Candidates are ranked by their score less so many standard deviations."""

SHORTLIST = 75
"""For each boldness, so many candidates are compared jointly."""

DRAWS = 1000
"""From the model's posterior, to tell how likely each candidate is the best."""

CAUTION = 0.5
"""The final choice adds so many standard deviations to a score: a tried point beats a guess."""


def best_point(model: Model, points: Points, rng: np.random.Generator) -> Floats:
    """The point with the best mean by the model. It need not have been run."""
    pool, scores, deviations = _candidates(model, points, (-CAUTION,), 2 * GENERATIONS, rng)
    return pool[np.argmin(scores + CAUTION * deviations)]


def next_points(
    model: Model, points: Points, count: int, repeats: int, rng: np.random.Generator
) -> Floats:
    """The points that, run ``repeats`` times each, best tell apart those that may be the best."""
    pool, scores, deviations = _candidates(model, points, BOLDNESS, GENERATIONS, rng)
    pool = pool[_leaders(scores, deviations, BOLDNESS, max(SHORTLIST, count))]
    outlook = model.outlook(pool)
    covariance = outlook.covariance()
    draws = posterior_draws(outlook.scores, covariance, DRAWS, rng)
    winners = np.argsort(draws, axis=1)[:, :2]  # with the runner-up, a sure leader has a rival
    contenders, wins = np.unique(winners, return_counts=True)
    chances = wins / wins.sum()
    covariance = covariance[np.ix_(contenders, contenders)]

    picks = []
    for _ in range(count):
        variances = np.maximum(covariance.diagonal(), 0) + model.noise / repeats
        contrasts = covariance - chances @ covariance
        worth = chances @ contrasts**2 / variances
        pick = int(np.argmax(worth))
        covariance = covariance - np.outer(covariance[pick], covariance[pick] / variances[pick])
        picks.append(contenders[pick])
    return pool[picks]


def posterior_draws(
    scores: Floats, covariance: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Rows of scores that the runs leave possible."""
    jitter = 1e-8 * (1 + covariance.trace()) * np.eye(len(scores))
    return rng.multivariate_normal(scores, covariance + jitter, count, method="cholesky")


def _candidates(
    model: Model,
    points: Points,
    boldness: tuple[float, ...],
    generations: int,
    rng: np.random.Generator,
) -> tuple[Floats, ...]:
    """Distinct allowed points, with their scores and the deviations of those."""

    def scored(pool: Floats) -> tuple[Floats, ...]:
        outlook = model.outlook(pool)
        return pool, outlook.scores, outlook.deviation()

    if (grid := points.grid(WHOLE_GRID)) is not None:
        return scored(grid)
    tried = distinct(model.evidence.points)
    found = scored(distinct(np.vstack([tried[points.allowed(tried)], points.random(BROOD, rng)])))
    for _ in range(generations):
        pool, scores, deviations = found
        brood = points.neighbours(pool[_leaders(scores, deviations, boldness, PARENTS)], BROOD, rng)
        if len(new := distinct(np.vstack([pool, brood]))[len(pool) :]):
            found = tuple(map(np.concatenate, zip(found, scored(new), strict=True)))
    return found


def _leaders(
    scores: Floats, deviations: Floats, boldness: tuple[float, ...], count: int
) -> Indices:
    return np.unique([np.argsort(scores - each * deviations)[:count] for each in boldness])
