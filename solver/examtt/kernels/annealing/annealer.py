"""The annealing kernels, with the arrays that they work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.annealing.chains import new_chains
from examtt.kernels.annealing.heat import Heat, new_noise
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    MOVES,
    UNIT,
    WORK,
    new_ledger,
)
from examtt.kernels.annealing.notes import NOTHING, new_notes
from examtt.kernels.annealing.ranking import rank_exams
from examtt.kernels.annealing.sweeps import load, sweep
from examtt.kernels.graph import Graph
from examtt.kernels.rng import Rng

_FIXED = {
    "slots",
    "start",
    "lighter",
    "mirror",
    "students",
    "ceiling",
    "shapes",
    "candidate",
    "standing",
}


class Annealer:
    """Anneals one timetable at a time, and keeps the best. Its timetables are in ranked order."""

    def __init__(self, graph: Graph, rng: Rng, heaviness: NDArray[np.float64]) -> None:
        self.ranking = rank_exams(graph, heaviness)
        self.ledger = new_ledger(self.ranking.graph)
        self._notes = new_notes(graph.exams, self.ranking.students)
        self._chains = new_chains(graph.exams)
        self._noise, self._rng = new_noise(graph.slots), rng
        self.reset()

    @property
    def state(self) -> dict[str, NDArray[Any]]:
        """Every array that changes and lasts."""
        arrays = self.ledger._asdict() | self._notes._asdict()
        return {name: array for name, array in arrays.items() if name not in _FIXED}

    @property
    def best(self) -> Timetable:
        """The best timetable seen with every exam active."""
        return self._notes.best

    @property
    def score(self) -> tuple[int, int]:
        """The clashes and the penalty of ``best``."""
        clashes, penalty, _ = self._notes.score.tolist()
        return clashes, penalty

    @property
    def best_energy(self) -> float:
        """The penalty of ``best``, for the students as the ranking's graph counts them."""
        return float(self._notes.score[2] / UNIT)

    @property
    def timetable(self) -> NDArray[np.uint32]:
        """The slots of the active exams."""
        return self.ledger.slot_of[: self.ledger.totals[ACTIVE]]

    @property
    def energy(self) -> float:
        """The mean energy since the timetable was loaded."""
        return float(self._notes.energy[0] / self._notes.energy[1] / UNIT)

    @property
    def energies(self) -> NDArray[np.float64]:
        """By active exam and slot, the energy that its edges would have with the exam there."""
        return self.ledger.rows[: self.ledger.totals[ACTIVE], : self.ledger.slots] / UNIT

    @property
    def free_slots(self) -> float:
        """To how many slots the average exam could move without a clash, all being active."""
        exams, slots = self.ranking.graph.exams, self.ranking.graph.slots
        return slots - 1 - np.count_nonzero(self.ledger.rows[:, :slots] % UNIT) / exams

    @property
    def work(self) -> int:
        """The work done so far."""
        return int(self.ledger.totals[WORK])

    @property
    def moves(self) -> int:
        """The number of moves priced so far."""
        return int(self.ledger.totals[MOVES])

    def reset(self) -> None:
        """Forget the best timetable, count from nothing, and set weights and warmth to 1."""
        self.ledger.totals[:] = 0
        self.ledger.mobility[:] = 0
        self.ledger.warmth[:] = self.ledger.clash_weights[:] = 1
        self._notes.score[:] = NOTHING

    def set_clash_weights(self, weights: NDArray[Any] | float) -> None:
        """Give each edge a clash weight. A timetable must be loaded next."""
        self.ledger.clash_weights[:] = weights

    def set_warmth(self, factors: NDArray[Any] | float) -> None:
        """Give each exam a factor of the temperature."""
        self.ledger.warmth[:] = factors

    def load(self, timetable: Timetable, heat: Heat) -> None:
        """Start from a timetable of the heaviest exams. Slots are drawn for any UNASSIGNED."""
        load(self.ledger, self._noise, self._rng, heat, self._notes, timetable)

    def sweep(self, heat: Heat, until: int) -> None:
        """Anneal until ``work`` has reached a count, or the whole timetable has no energy."""
        sweep(self.ledger, self._noise, self._rng, heat, self._notes, self._chains, until)
