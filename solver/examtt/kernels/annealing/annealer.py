"""The annealing kernels, with the arrays that they work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.annealing.chains import new_chains
from examtt.kernels.annealing.heat import Heat, new_noise
from examtt.kernels.annealing.ranking import rank_exams
from examtt.kernels.annealing.sweeps import Record, load, sweep
from examtt.kernels.annealing.ledger import ACTIVE, MOVES, WORK, new_tables
from examtt.kernels.graph import Graph
from examtt.kernels.rng import Rng

_HEADROOM = 256  # how many times over the largest clash weight can grow
_FINEST = 64  # the most steps into which a unit of clash weight is divided


class Annealer:
    """Anneals one timetable at a time, and keeps the best. Its timetables are in ranked order."""

    def __init__(self, graph: Graph, rng: Rng) -> None:
        self.ranking = rank_exams(graph)
        self.tables = new_tables(self.ranking.graph)
        self._record = Record(np.zeros(graph.exams, np.int32), np.zeros(2, np.int64), np.zeros(3))
        self._chains = new_chains(graph.exams)
        self._noise, self._rng = new_noise(graph.slots), rng
        # An exam's clash weights must add up within 31 bits.
        self._ceiling = (2**31 - 1) // max(1, int(np.diff(graph.start).max()))
        self.reset()

    @property
    def state(self) -> dict[str, NDArray[Any]]:
        """Every array that changes and lasts."""
        fixed = ("slots", "start", "neighbour")
        arrays = self.tables._asdict() | self._record._asdict()
        return {name: array for name, array in arrays.items() if name not in fixed}

    @property
    def best(self) -> Timetable:
        """The best timetable seen with every exam active."""
        return self._record.timetable

    @property
    def score(self) -> tuple[int, int]:
        """The clashes and the penalty of ``best``."""
        clashes, penalty = self._record.score.tolist()
        return clashes, penalty

    @property
    def timetable(self) -> NDArray[np.uint32]:
        """The slots of the active exams."""
        return self.tables.slot_of[: self.tables.totals[ACTIVE]]

    @property
    def energy(self) -> float:
        """The mean energy since the timetable was loaded."""
        return float(self._record.energy[0] / self._record.energy[1])

    @property
    def free_slots(self) -> float:
        """To how many slots the average exam could move without a clash, all being active."""
        exams, slots = self.ranking.graph.exams, self.ranking.graph.slots
        return slots - 1 - np.count_nonzero(self.tables.cells) / exams

    @property
    def work(self) -> int:
        """The work done so far."""
        return int(self.tables.totals[WORK])

    @property
    def moves(self) -> int:
        """The number of moves priced so far."""
        return int(self.tables.totals[MOVES])

    def reset(self) -> None:
        """Forget the best timetable, and count from nothing."""
        self.tables.totals[:] = 0
        self._record.score[:] = np.iinfo(np.int64).max

    def scale_for(self, weights: NDArray[Any]) -> float:
        """The factor that makes integers of clash weights, fine yet with room to grow."""
        return min(_FINEST, self._ceiling / _HEADROOM / float(weights.max(initial=1)))

    def set_clash_weights(self, weights: NDArray[Any] | int) -> None:
        """Give each edge a clash weight. A timetable must be loaded next."""
        self.tables.edges[:] = np.ceil(weights).astype(np.int64) << 32 | self.ranking.graph.weight

    def load(self, timetable: Timetable, heat: Heat) -> None:
        """Start from a timetable of the heaviest exams. Slots are drawn for any UNASSIGNED."""
        load(self.tables, self._noise, self._rng, heat, self._record, timetable)

    def sweep(self, heat: Heat, until: int) -> None:
        """Anneal until ``work`` has reached a count."""
        common = self.tables, self._noise, self._rng, heat, self._record
        sweep(*common, self._chains, self._ceiling, until)
