"""What a config may hold. config/config.yaml explains each key."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from examlab.experiments.config.entry import Entry
from examlab.experiments.config.instances import InstanceEntry
from examlab.study_files.manifest import Level
from examtt.budget import Budget

MAX_RUNS = 1_000_000
"""The most runs in one study."""

RESERVED_NAMES = {"all", "tables", "figures", "timetables", "store"}


def _plain_name(name: str) -> str:
    if not (name.isascii() and name.isidentifier() and name[0] != "_" and len(name) <= 100):
        raise ValueError(
            f"{name!r} becomes the name of a folder, so it must start with a letter and hold "
            "only letters, digits and underscores, 100 at most"
        )
    if name in RESERVED_NAMES:
        raise ValueError(f"the name {name!r} is reserved")
    return name


def _single_value(value: Any) -> Any:
    if not isinstance(value, Level):
        raise ValueError(f"must be a number, a word, true or false, not {value!r}")
    return value


def _distinct(values: list[Any]) -> list[Any]:
    seen = set()
    for value in values:
        if str(value) in seen:
            raise ValueError(f"{value!r} is listed twice")
        seen.add(str(value))
    return values


Name = Annotated[str, AfterValidator(_plain_name)]
Value = Annotated[Any, AfterValidator(_single_value)]
Levels = Annotated[list[Value], Field(min_length=1), AfterValidator(_distinct)]
Instances = Annotated[list[str], Field(min_length=1), AfterValidator(_distinct)]
Replicates = Annotated[int, Field(ge=1, le=MAX_RUNS)]


class BudgetEntry(Entry):
    """The budget of each run."""

    seconds: float | None = Field(default=None, gt=0, le=1e9)
    generations: int | None = Field(default=None, ge=1, le=10**12)

    @model_validator(mode="after")
    def _is_a_budget(self) -> Self:
        self.scaled(1)
        return self

    def scaled(self, factor: float) -> Budget:
        """The budget, with any seconds multiplied."""
        seconds = self.seconds and float(f"{self.seconds * factor:.9g}")
        return Budget(seconds, self.generations)


class SolverEntry(Entry):
    """An external program."""

    command: list[str] = Field(min_length=1)
    parameters: dict[str, Value] = {}
    files: list[Path] = []
    grace_seconds: float = Field(default=10, ge=0)
    memory_mb: int = Field(default=1000, ge=1)

    def patience(self, seconds: float) -> float:
        """The wall time after which a run with this budget counts as hung."""
        return 2 * seconds + self.grace_seconds


class ArmEntry(Entry):
    """One side of a comparison. What it leaves out comes from its study."""

    algorithm: str
    fixed: dict[str, Value] = {}
    settings_from: str | None = None
    instances: Instances | None = None
    replicates: Replicates | None = None
    budget: BudgetEntry | None = None


class HoldoutEntry(Entry):
    """Instances on which a calibration's choice meets the defaults."""

    instances: Instances
    replicates: Replicates = 6
    budget: BudgetEntry | None = None


class StudyEntry(Entry):
    """A calibration (an algorithm and factors) or a comparison (arms)."""

    instances: Instances
    budget: BudgetEntry
    replicates: Replicates = 1
    algorithm: str | None = None
    fixed: dict[str, Value] = {}
    factors: dict[str, Levels] = {}
    holdout: HoldoutEntry | None = None
    arms: dict[str, ArmEntry] = {}
    also: list[str] = []

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.arms and (self.algorithm or self.fixed or self.factors or self.holdout):
            raise ValueError("a study with arms takes no algorithm, fixed, factors or holdout")
        if not self.arms and not (self.algorithm and self.factors):
            raise ValueError("a study needs an algorithm and factors, or else arms")
        if both := sorted(self.fixed.keys() & self.factors.keys()):
            raise ValueError(f"{both[0]!r} is both fixed and a factor")
        if self.holdout and (seen := sorted(set(self.holdout.instances) & set(self.instances))):
            raise ValueError(f"{seen[0]!r} is calibrated on, so it cannot be held out")
        return self


class Config(Entry):
    """The whole config."""

    preset: Name = "default"
    seed: int = Field(default=1, ge=0)
    budget_scale: float = Field(default=1, ge=1e-6, le=1e6)
    settings: Literal["calibrated", "paper"] = "calibrated"
    data: Path | None = None
    job_seconds: float = Field(default=30, gt=0)
    job_limit_hours: float = Field(default=24, gt=0)
    checkpoint_seconds: float = Field(default=600, gt=0)
    instances: dict[str, InstanceEntry] = {}
    solvers: dict[str, SolverEntry] = {}
    studies: dict[Name, StudyEntry] = {}
