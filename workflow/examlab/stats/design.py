"""An experiment as the statistical methods see it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Factor:
    """A factor's levels, and for each row the index of its level."""

    name: str
    levels: list[str]
    codes: NDArray[np.intp]

    @classmethod
    def of(cls, name: str, column: list[str], levels: list[str] | None = None) -> "Factor":
        """A column as a factor. Unless given, its levels are in order of appearance."""
        levels = levels or list(dict.fromkeys(column))
        index = {level: code for code, level in enumerate(levels)}
        return cls(name, levels, np.array([index[level] for level in column], np.intp))

    def split(
        self, values: NDArray[np.float64], rows: NDArray[np.bool_] | bool = True
    ) -> dict[str, NDArray[np.float64]]:
        """The values of some rows by level, without the levels that have none."""
        groups = {lvl: values[(self.codes == i) & rows] for i, lvl in enumerate(self.levels)}
        return {level: group for level, group in groups.items() if len(group)}


@dataclass(frozen=True)
class Experiment:
    """A response, the factors that may move it, and any block that is known to."""

    response: NDArray[np.float64]
    factors: list[Factor]
    block: Factor | None = None
    maximise: bool = False
