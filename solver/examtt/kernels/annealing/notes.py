"""What is noted while annealing: the best timetable, and the mean energy.

The energy is only the search's view of a timetable. So the lowest is kept as a candidate, and it
is scored from the students before it can become the best.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.annealing import cycles
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    ENERGY,
    UNIT,
    WORK,
    Ledger,
    any_clash,
    nearness,
    other_end,
)
from examtt.kernels.jit import inline, signed, subroutine

NOTHING = np.iinfo(np.int64).max
"""The score of no timetable."""


class Notes(NamedTuple):
    """Only a timetable with every exam active can be the best."""

    students: NDArray[np.int32]  # by edge; those of the ledger may be scaled down
    best: Timetable
    score: NDArray[np.int64]  # its clashes, its penalty, and the energy of that penalty
    candidate: Timetable
    standing: NDArray[np.int64]  # whether the candidate has clashes, and its energy
    energy: NDArray[np.float64]  # since loading: a weighted sum, its weights' sum, the last weight


def new_notes(exams: int, students: NDArray[np.int32]) -> Notes:
    """Notes of no timetable."""
    best, candidate = np.zeros((2, exams), np.int32)
    return Notes(students, best, np.full(3, NOTHING), candidate, np.full(2, NOTHING), np.zeros(3))


@inline
def forget(notes: Notes) -> None:
    """Begin the mean energy anew."""
    notes.energy[0] = notes.energy[1] = notes.energy[2] = 0.0


@subroutine
def note(ledger: Ledger, notes: Notes) -> None:
    """Keep a candidate, and a mean of the energy in which later steps count for more."""
    energy, mean, exams = ledger.totals[ENERGY], notes.energy, len(notes.best)
    mean[2] += 1.0
    mean[1] += mean[2]
    mean[0] += mean[2] * energy
    settled = notes.score[0] == 0
    if ledger.totals[ACTIVE] < exams or (settled and energy >= notes.score[2]):
        return
    clashing = signed(energy % UNIT != 0 or any_clash(ledger))
    if not (settled and clashing) and (clashing, energy) < (notes.standing[0], notes.standing[1]):
        notes.standing[0], notes.standing[1] = clashing, energy
        for exam in range(exams):
            notes.candidate[exam] = ledger.slot_of[exam]


@subroutine
def confirm(ledger: Ledger, notes: Notes) -> None:
    """Score the candidate, if there is one, and keep it if it is the best."""
    if notes.standing[0] == NOTHING:
        return
    notes.standing[0] = NOTHING
    clashes = penalty = scaled = 0
    for exam in range(len(notes.best)):
        here = notes.candidate[exam]
        for edge in range(ledger.start[exam], ledger.lighter[exam]):
            there = notes.candidate[other_end(ledger, edge)]
            factor = nearness(ledger, here, there)
            clashes += signed(notes.students[edge]) * (here == there)
            penalty += factor * notes.students[edge]
            scaled += factor * ledger.students[edge]
    ledger.totals[WORK] += cycles.EDGE_READ * len(notes.students)
    if (clashes, penalty) < (notes.score[0], notes.score[1]):
        notes.score[0], notes.score[1], notes.score[2] = clashes, penalty, UNIT * scaled
        for exam in range(len(notes.best)):
            notes.best[exam] = notes.candidate[exam]
