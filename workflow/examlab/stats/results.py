"""The results of the statistical methods, as data. Importing this loads none of the methods."""

from pydantic import BaseModel

ALPHA = 0.05

INACTIVE = ""
"""The level of a factor in a run to which it does not apply."""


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
    """A factor, a pair of factors, or a factor by block. ``p`` is adjusted for all the terms."""

    factors: list[str]
    by_block: bool  # whether this is how the factor's effect differs between the blocks
    df: int
    sum_of_squares: float
    partial_eta_squared: float | None = None
    unadjusted_p: float | None = None


class FactorCheck(BaseModel):
    """The p-values of equal residual variance (Brown-Forsythe) and of Kruskal-Wallis."""

    factor: str
    equal_variance_p: float | None
    kruskal_p: float | None


class Factorial(BaseModel):
    """The blocked multi-factor ANOVA, and the checks of its assumptions."""

    terms: list[Term]
    residual_df: int
    noise: float | None  # the standard deviation of the residuals
    normality_p: float | None
    checks: list[FactorCheck]
    note: str


class Difference(BaseModel):
    """How much worse one thing is than another, in the response's units, with its interval."""

    estimate: float
    low: float | None = None
    high: float | None = None


class LevelEffect(BaseModel):
    """The best settings that have a level, against those that have the factor's best level."""

    level: str
    loss: Difference | None  # None if the runs do not allow the comparison
    worse: bool  # whether it is shown to be worse than the best level
    returns: float | None  # the share of resamples that recommend it
    by_block: dict[str, float]  # the loss within each block that allows the comparison


class Effect(BaseModel):
    """What a factor does. ``p`` is the least adjusted p of it and its pairs with other factors."""

    factor: str
    p: float | None
    matters: bool
    note: str  # why there is no p
    best: str
    size: Difference | None  # the loss of its worst level
    levels: list[LevelEffect]
    depends_on: list[str]  # the factors with which it is shown to interact
    blocks_disagree: bool  # whether its effect is shown to differ between the blocks
    general: bool  # whether it is shown with the blocks taken as a sample of many more
    detectable: float | None  # the least difference of two levels that the study would likely see


class Setting(BaseModel):
    """A level for each active factor, and its loss against the recommended ones by the model."""

    levels: dict[str, str]
    loss: float
    runs: int


class Certainty(BaseModel):
    """How far the recommended settings stand out."""

    settings: int  # how many were considered
    tied: int  # how many of them cannot be told from the best, which is one of them
    closest: list[Setting]  # the first few of those, from the recommended on
    returns: float | None  # the share of resamples that recommend the very same settings


class Power(BaseModel):
    """What the study would likely see of every factor, and what it takes to see ``smaller``."""

    detectable: float
    replicates: float  # the mean number of runs of a setting in a block
    smaller: float
    replicates_needed: int


class Importance(BaseModel):
    """By factor, its share of the importance in each refit; and each refit's test R²."""

    shares: dict[str, list[float]] = {}
    mean_shares: dict[str, float] = {}  # largest first
    test_r2: list[float] = []
    readable: bool = False
    note: str


class RankTest(BaseModel):
    """A test on ranks. For Mann-Whitney's, ``a12`` is the chance that the first side is lower."""

    p: float | None = None
    holm_p: float | None = None
    a12: float
    note: str = ""

    def winner(self, adjusted: bool = False) -> int:
        """1 if the first side is significantly lower, -1 if the second is, else 0."""
        p = self.holm_p if adjusted else self.p
        return 0 if p is None or p >= ALPHA else 1 if self.a12 > 0.5 else -1
