"""The results of the statistical methods, as data. Importing this loads none of the methods."""

from pydantic import BaseModel

ALPHA = 0.05


class FTest(BaseModel):
    """An F test, or a note on why there is none."""

    f: float | None = None
    p: float | None = None
    note: str = ""

    @property
    def significant(self) -> bool:
        """Whether there is a test, and its p is under 0.05."""
        return self.p is not None and self.p < ALPHA


class LevelMean(BaseModel):
    """A level's mean response; ``margin`` is half of its 95% interval."""

    level: str
    n: int
    mean: float
    margin: float | None


class Candidate(FTest):
    """A factor at one step of a calibration: its test on ``n`` rows, and its best level."""

    factor: str
    level: str
    n: int
    means: list[LevelMean]


class Step(Candidate):
    """The factor that a step fixed, and all that it was chosen from."""

    candidates: list[Candidate]


class Term(FTest):
    """A term of the multi-factor model: the block, a factor, or a pair of factors."""

    factors: list[str]
    df: int
    sum_of_squares: float
    partial_eta_squared: float | None


class FactorCheck(BaseModel):
    """The p-values of equal residual variance (Brown-Forsythe) and of Kruskal-Wallis."""

    factor: str
    equal_variance_p: float | None
    kruskal_p: float | None


class Factorial(BaseModel):
    """The blocked multi-factor ANOVA, and the checks of its assumptions."""

    terms: list[Term]
    residual_df: int
    normality_p: float | None
    checks: list[FactorCheck]
    note: str


class Importance(BaseModel):
    """By factor, its share of the importance in each refit; and each refit's test R²."""

    shares: dict[str, list[float]] = {}
    mean_shares: dict[str, float] = {}  # largest first
    test_r2: list[float] = []
    readable: bool = False
    note: str


class RankTest(BaseModel):
    """A Mann-Whitney test. ``a12`` is the chance that the first side's run is the lower."""

    p: float | None = None
    holm_p: float | None = None
    a12: float
    note: str = ""

    def winner(self, adjusted: bool = False) -> int:
        """1 if the first side is significantly lower, -1 if the second is, else 0."""
        p = self.holm_p if adjusted else self.p
        return 0 if p is None or p >= ALPHA else 1 if self.a12 > 0.5 else -1
