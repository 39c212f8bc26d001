"""A quick version of ``python -m benchmarks.calibration``."""

import dataclasses

import numpy as np
import pytest
from benchmarks.calibration import SCENARIOS, Scenario, any_finding
from scipy import stats

from examlab.stats import factorial
from examlab.stats.effects import certainty_of, effects_of
from examlab.stats.factorial import BlockedModel
from examlab.stats.recommendation import Ranking
from examlab.stats.sensitivity import power_of

BEST = {"f0": "1", "f1": "2", "f2": "1", "f3": "1", "f4": "3"}


@pytest.fixture(autouse=True)
def few_shuffles(monkeypatch):
    monkeypatch.setattr(factorial, "SHUFFLES", 99)


@pytest.mark.parametrize(
    "name", ["the paper's design", "both, 30% of runs lost", "skewed, 3 × 2, about 14 runs"]
)
def test_pure_noise_rarely_gives_any_finding(name):
    found = sum(map(any_finding, SCENARIOS[name].tables(100)))
    assert found <= stats.binom.ppf(0.95, 100, 0.05)


def test_small_effects_under_a_large_instance_effect_give_the_right_cell():
    tables = Scenario().tables(50, (0.6,) * 5)
    assert sum(Ranking(BlockedModel(table)).setting(0).levels == BEST for table in tables) >= 45


def test_the_advised_replicates_see_the_difference_four_times_in_five():
    scenario = Scenario(levels=(2, 3), replicates=4)
    advice = [power_of(BlockedModel(t), 0.7).replicates_needed for t in scenario.tables(5)]
    scenario = dataclasses.replace(scenario, replicates=round(np.median(advice)))
    found = 0
    for table in scenario.tables(100):
        planted = table.response + 0.35 * table.factors[1].codes
        found += BlockedModel(dataclasses.replace(table, response=planted)).terms[1,].significant
    assert 68 <= found <= 92


def test_without_a_finding_no_level_is_worse_and_every_setting_is_tied():
    ranking = Ranking(BlockedModel(next(Scenario().tables(1))))
    effects = effects_of(ranking)
    certainty = certainty_of(ranking, effects)
    assert all(each.loss.low <= 0 for effect in effects for each in effect.levels)
    assert (certainty.tied, certainty.settings) == (96, 96)
    assert certainty.returns < 0.5
    assert [sum(each.returns for each in e.levels) for e in effects] == pytest.approx([1] * 5)
