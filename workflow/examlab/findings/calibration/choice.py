"""What the analysis of a factorial experiment found."""

from pydantic import BaseModel

from examlab.stats.results import Factorial, Importance, Step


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
