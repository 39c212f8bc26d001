"""The algorithms by name. Importing this compiles nothing."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from examtt.algorithms.anneal.factors import AnnealParameters
from examtt.algorithms.parameters import (
    LocalSearchParameters,
    Parameters,
    ParhgaParameters,
    PrihgaParameters,
)
from examtt.errors import InputError, suggestion
from examtt.validation import validated


@dataclass(frozen=True)
class Algorithm:
    """A search ``NAME(run, parameters)`` in ``algorithms/NAME.py`` or ``algorithms/NAME/NAME.py``.

    Raise the revision whenever the search changes, so that stored runs are not taken for new ones.
    """

    name: str
    model: type[Parameters]
    revision: int

    def parameters(self, settings: Mapping[str, object], source: str = "") -> Parameters:
        """The defaults overlaid with ``settings``. An error names ``source``."""
        return validated(self.model, dict(settings), source or f"parameters of {self.name}")

    def load(self) -> Callable[..., None]:
        """The search function."""
        module = importlib.import_module(f"examtt.algorithms.{self.name}")
        if hasattr(module, "__path__"):
            module = importlib.import_module(f"{module.__name__}.{self.name}")
        return getattr(module, self.name)


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("parhga", ParhgaParameters, revision=1),
        Algorithm("prihga", PrihgaParameters, revision=1),
        Algorithm("multls", LocalSearchParameters, revision=1),
        Algorithm("anneal", AnnealParameters, revision=1),
    )
}


def algorithm_named(name: str) -> Algorithm:
    """The algorithm of this name."""
    if name not in ALGORITHMS:
        raise InputError(f"Unknown algorithm {name!r}. {suggestion(name, ALGORITHMS)}")
    return ALGORITHMS[name]
