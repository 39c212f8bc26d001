"""What an analysis found: the content of analysis.json. Everything that is drawn comes from it."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from examlab.stats.results import Factorial, FTest, Importance, RankTest, Step
from examlab.study_files.manifest import Manifest


class Interaction(BaseModel):
    """Mean responses by level of the first factor, then of the second."""

    factors: tuple[str, str]
    means: dict[str, dict[str, float]]


class Calibration(BaseModel):
    """The analyses of a factorial experiment. ``steps`` is the one-step F-value calibration."""

    response: str
    maximise: bool
    labels: dict[str, str]
    levels: dict[str, list[str]]
    steps: list[Step]
    factorial: Factorial
    importance: Importance
    interactions: list[Interaction]
    warnings: list[str]

    @property
    def chosen(self) -> dict[str, str]:
        """The level at which each factor was fixed, in the order of the steps."""
        return {step.factor: step.level for step in self.steps}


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


class Curve(BaseModel):
    """The quartiles over runs of the best RPD so far."""

    instance: str
    group: str
    seconds: list[float]
    quartiles: list[tuple[float, float, float]]


class Mishap(BaseModel):
    """A run that failed or ended with clashes."""

    run: str
    instance: str
    setting: str
    what: str
    command: str


class Findings(BaseModel):
    """A study's findings: a calibration or a comparison, and what both kinds have."""

    data_digest: str  # of the files that were analysed
    calibration: Calibration | None
    comparison: Comparison | None
    curves: list[Curve]
    loads: dict[str, dict[str, list[float]]]  # by instance and arm: mean exams in each slot
    runs: int
    core_hours: float
    cpu_models: list[str]
    versions: list[str]
    mishaps: list[Mishap]
    warnings: list[str]


@dataclass(frozen=True)
class Study:
    """An analysed study."""

    manifest: Manifest
    findings: Findings

    @classmethod
    def read(cls, folder: Path) -> "Study":
        """The study in a folder."""
        findings = Findings.model_validate_json((folder / "analysis.json").read_bytes())
        return cls(Manifest.read(folder), findings)

    @property
    def synthetic(self) -> bool:
        """Whether any of its instances is generated."""
        return self.manifest.synthetic

    @property
    def comparison(self) -> Comparison:
        """Its comparison; an empty one if the study is a calibration."""
        return self.findings.comparison or Comparison(summaries={}, pairings=[])
