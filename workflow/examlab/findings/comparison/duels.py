"""What the comparison of some arms found."""

from pydantic import BaseModel

from examlab.stats.results import FTest, RankTest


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

    cost: RankTest
    cost_anova: FTest
    feasibility: RankTest | None  # on the number of clash-free children, at equal generations
    feasibility_anova: FTest | None


class Pairing(BaseModel):
    """Two arms, on each instance that both ran."""

    first: str
    second: str
    duels: dict[str, Duel]


class Comparison(BaseModel):
    """The summaries by arm and instance, and a pairing for every ordered pair of arms."""

    summaries: dict[str, dict[str, Summary]]
    pairings: list[Pairing]

    def duels(self, first: str, second: str) -> dict[str, Duel]:
        """By instance, the tests of one arm against another; empty if either is absent."""
        return next((p.duels for p in self.pairings if (p.first, p.second) == (first, second)), {})
