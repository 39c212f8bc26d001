"""What the comparison of some arms found."""

import math

from pydantic import BaseModel

from examlab.stats.results import ALPHA, FTest, RankTest
from examlab.stats.standings import Friedman, Lead

DEFAULT_MARGIN = 1.0
"""The RPD points within which two arms count as equal, unless their study says otherwise."""


class Summary(BaseModel):
    """An arm's runs on one instance. The costs are over those that are ``valid``: clash-free."""

    runs: int
    valid: int
    mean: float | None
    best: float | None
    deviation: float | None
    rpd: float | None
    cpu_seconds: float
    # The rest is None for an external solver.
    least_generations: int | None
    clash_free_children: float | None
    clash_free_share: float | None
    improved: int | None  # runs that beat their initial population

    @property
    def whole(self) -> bool:
        """Whether the costs speak for every run."""
        return self.valid == self.runs


class Duel(BaseModel):
    """Two arms on one instance. In both rank tests, the winner is the better arm."""

    tied: bool  # all runs of both have the same outcome, so the instance decides nothing
    cost: RankTest
    cost_anova: FTest
    lead: Lead | None  # in RPD points, over the valid runs
    feasibility: RankTest | None  # on the number of clash-free children, at equal generations
    feasibility_anova: FTest | None
    feasibility_lead: Lead | None  # in clash-free children per 100


class Overall(BaseModel):
    """Two arms over all instances that do not tie. One can win and yet be within the margin."""

    test: RankTest  # Holm's family is all pairs of arms
    lead: Lead | None  # in RPD points, over the valid runs
    winner: int = 0  # 1 if the first arm is shown to be better, -1 if the second is
    equal: bool = False  # shown to be within the margin


class Pairing(BaseModel):
    """Two arms, on each instance that both ran, and over all of those."""

    first: str
    second: str
    duels: dict[str, Duel]
    whole: bool  # whether the leads speak for every run
    here: Overall  # on these instances: only the runs are random
    beyond: Overall  # on instances like them: the instances are a sample too

    @property
    def telling(self) -> dict[str, Duel]:
        """The duels on the instances that do not tie."""
        return {name: duel for name, duel in self.duels.items() if not duel.tied}

    def won(self, side: int, adjusted: bool = True) -> list[str]:
        """The instances on which the first arm (1) or the second (-1) is significantly better."""
        return [name for name, duel in self.duels.items() if duel.cost.winner(adjusted) == side]


class Ranking(BaseModel):
    """By arm, its rank on each instance that all arms ran and on which not all tie. 1 is best."""

    instances: list[str]
    ranks: dict[str, list[float]]
    runs: int | None  # of each arm, if some arm had more
    friedman: Friedman | None  # for three arms or more

    @property
    def means(self) -> dict[str, float]:
        """The mean ranks, from the best."""
        means = {arm: sum(ranks) / len(ranks) for arm, ranks in self.ranks.items() if ranks}
        return dict(sorted(means.items(), key=lambda item: item[1]))


class Comparison(BaseModel):
    """The summaries by arm and instance, and a pairing for every ordered pair of arms."""

    margin: float
    summaries: dict[str, dict[str, Summary]]
    pairings: list[Pairing]
    ranking: Ranking

    @property
    def instances_needed(self) -> int:
        """For any win to extend. Winning all n gives p = 2 / 2^n, times the pairs under Holm."""
        return math.floor(math.log2(max(len(self.pairings), 2) / ALPHA)) + 1

    def pairing(self, first: str, second: str) -> Pairing | None:
        """One arm against another, unless either is absent."""
        return next((p for p in self.pairings if (p.first, p.second) == (first, second)), None)

    def duels(self, first: str, second: str) -> dict[str, Duel]:
        """By instance, the tests of one arm against another; empty if either is absent."""
        return pairing.duels if (pairing := self.pairing(first, second)) else {}
