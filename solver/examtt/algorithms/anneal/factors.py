"""The parameters of ``anneal``. Each multiplies a value that is taken from instance and budget."""

from typing import Annotated

from pydantic import Field

from examtt.algorithms.parameters import ANNEAL_GENERATION_SECONDS, Parameters

Factor = Annotated[float, Field(ge=0.001, le=1000)]


class AnnealParameters(Parameters):
    """docs/anneal.md says what each factor multiplies."""

    start_temperature: Factor = Field(default=1.0, title="Start temperature factor")
    end_temperature: Factor = Field(default=1.0, title="End temperature factor")
    clash_price: Factor = Field(default=1.0, title="Clash price factor")
    population: Factor = Field(default=1.0, title="Population factor")

    def generation_seconds(self, exams: int, density: float) -> float:
        return ANNEAL_GENERATION_SECONDS
