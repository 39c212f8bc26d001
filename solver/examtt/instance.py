"""An uncapacitated exam timetabling problem."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Timetable = NDArray[np.int32]
"""The slot of each exam, from 0, in the order of ``Instance.exam_names``."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Who sits which exams, and how many slots there are to hold them.

    Student ``i`` sits the exams ``enrolled[offsets[i]:offsets[i + 1]]``: distinct indices into
    ``exam_names``. ``students``, the denominator of the cost, also counts those who sit none.
    """

    name: str
    exam_names: tuple[str, ...]
    slots: int
    students: int
    offsets: NDArray[np.int64]
    enrolled: NDArray[np.int32]
    synthetic: bool = False

    @property
    def exams(self) -> int:
        """The number of exams."""
        return len(self.exam_names)

    @property
    def enrolments(self) -> int:
        """The number of (student, exam) pairs."""
        return len(self.enrolled)
