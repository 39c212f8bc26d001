"""A quick version of ``python -m benchmarks.comparison``."""

import pytest
from benchmarks.comparison import Scenario, rates
from scipy import stats

STUDIES = 60
MOST = stats.binom.isf(0.01, STUDIES, 0.05) / STUDIES  # a rate of 5% stays under it 99 times in 100


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(4, (5, 5)),
        Scenario(4, (5, 5), "tied"),
        Scenario(4, (5, 5), "skewed", failing=0.2),
        Scenario(8, (1, 1, 1)),
    ],
    ids=str,
)
def test_identical_algorithms_are_rarely_said_to_differ(scenario):
    found = rates(scenario, STUDIES)
    del found["Equal"]
    assert max(found.values()) <= MOST


def test_having_fewer_runs_wins_no_ranks():
    """Ranked by the means of all their runs, the single run wins two instances in three."""
    found = rates(Scenario(60, (1, 19, 19), "skewed"), 6)
    assert found["Friedman"] <= 1 / 6
    assert found["Any winner"] <= 1 / 6


def test_a_lead_of_the_margin_is_found_and_rarely_called_equal_or_larger():
    found = rates(Scenario(6, (6, 6), lead=1), STUDIES)
    assert found["Rule: better"] >= 0.8
    assert max(found["Equal"], found["Rule: not equal"]) <= MOST


def test_luck_in_the_choice_of_instances_is_not_taken_to_extend():
    found = rates(Scenario(8, (4, 4), spread=4), STUDIES)
    assert found["Beyond"] <= MOST < found["Any winner"]
