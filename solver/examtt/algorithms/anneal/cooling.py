"""One cooling: the phases that take any timetable to a good one."""

import enum
from typing import NamedTuple

import numpy as np

from examtt.algorithms.anneal import schedule
from examtt.algorithms.anneal.population import Population
from examtt.instance import Timetable
from examtt.kernels.annealing.annealer import Annealer
from examtt.kernels.graph import Graph
from examtt.kernels.rng import Rng

_REPAIR_ENDS, _REDUCE_ENDS = 0.4, 0.9
_PILOT_SHARE = 0.03
_FEWEST_SWEEPS = 150  # with fewer, the soft phase could not drive its clashes out again
_SOFT_SHARE = 0.92  # of what the pilot leaves
_START, _HOTTEST, _END = 0.7, 30.0, 0.04
_ADMISSION, _TIGHT = 1.7, 7.0
_POPULATION, _POPULATION_POWER, _MAX_POPULATION = 6.0, 0.5, 200


class Style(NamedTuple):
    """Factors of the values that a cooling takes from the instance."""

    start_temperature: float = 1.0
    end_temperature: float = 1.0
    clash_price: float = 1.0
    admission: float = 1.0


class _Phase(enum.IntEnum):
    REPAIR = 0  # until no clash is left
    REDUCE = 1  # only if repair fails: as few clashes as can be found
    PILOT = 2  # short and without clashes, for an early result and to measure the instance
    SOFT = 3  # the main phase
    POLISH = 4  # the last degrees, for the best timetable alone


_STATUS = np.dtype(
    [
        ("phase", int),
        ("begins", float),
        ("ends", float),
        ("due", int),  # the work asked for so far
        ("penalty", float),  # per exam, after the pilot
        ("free_slots", float),  # likewise: other slots that hold none of its neighbours
    ]
)


def sweeps_in(graph: Graph, work: float) -> float:
    """Roughly how many heat-bath sweeps so much work buys."""
    return max(1.0, work / (100 + graph.exams * (40 + graph.slots) + len(graph.neighbour)))


class Cooling:
    """A cooling that is to take about so much work. It can be begun many times."""

    def __init__(self, graph: Graph, rng: Rng, work: float, population: float) -> None:
        self._graph, self._sweeps = graph, sweeps_in(graph, work)
        self._annealer = Annealer(graph, rng)
        size = population * _POPULATION * (self._sweeps / 30_000) ** _POPULATION_POWER
        self._population = Population(self._annealer, min(max(int(size), 1), _MAX_POPULATION), work)
        self._status = np.zeros((), _STATUS)
        self.state = self._annealer.state | self._population.state | {"status": self._status}

    @property
    def best(self) -> Timetable:
        """The best timetable since ``begin``."""
        return self._annealer.best[self._annealer.ranking.rank_of]

    @property
    def score(self) -> tuple[int, int]:
        """The clashes and the penalty of ``best``."""
        return self._annealer.score

    def begin(self, timetable: Timetable, style: Style) -> None:
        """Start from a timetable, which may have clashes."""
        self._style, self._status[()] = style, 0
        self._annealer.reset()
        self._annealer.load(timetable[self._annealer.ranking.exam_at], schedule.REPAIRING)
        self._enter(_Phase.REPAIR, 0.0, _REPAIR_ENDS)

    def resume(self, style: Style) -> None:
        """Go on from what has been written into ``state``."""
        self._style = style
        self._soft = self._soft_schedule()

    def advance(self, progress: float, work: int) -> int:
        """Do some work at a point from the start (0) to the end (1), and count the moves priced."""
        annealer, status = self._annealer, self._status
        moves = annealer.moves
        status["due"] += work  # what one call does too much, the next does less
        self._change_phase(progress)
        begins, ends, due = float(status["begins"]), float(status["ends"]), int(status["due"])
        within = (progress - begins) / (ends - begins)
        match int(status["phase"]):
            case _Phase.REPAIR:
                annealer.sweep(schedule.REPAIRING, due)
            case _Phase.REDUCE:
                annealer.sweep(schedule.reducing(annealer.ranking.typical_edge, within), due)
            case _Phase.PILOT:
                annealer.sweep(schedule.hard(self._melting_point(), within), due)
            case _Phase.SOFT:
                self._population.advance(self._soft, within, due)
            case _Phase.POLISH:
                annealer.sweep(schedule.polishing(self._freezing_point(), within), due)
        return annealer.moves - moves

    def _change_phase(self, progress: float) -> None:
        phase, (clashes, penalty) = int(self._status["phase"]), self.score
        if phase == _Phase.REPAIR and clashes == 0:
            brief = self._sweeps < _FEWEST_SWEEPS
            self._enter(_Phase.PILOT, progress, 1.0 if brief else progress + _PILOT_SHARE)
        elif phase == _Phase.REDUCE and (clashes == 0 or progress >= self._status["ends"]):
            self._enter(_Phase.PILOT, progress, 1.0)
        elif progress < self._status["ends"]:
            return
        elif phase == _Phase.REPAIR:
            self._enter(_Phase.REDUCE, progress, max(_REDUCE_ENDS, (1 + progress) / 2))
        elif phase == _Phase.PILOT:
            self._status["penalty"] = penalty / self._graph.exams
            self._status["free_slots"] = self._annealer.free_slots
            self._soft = self._soft_schedule()
            self._enter(_Phase.SOFT, progress, progress + (1 - progress) * _SOFT_SHARE)
        else:
            self._enter(_Phase.POLISH, progress, 1.0)

    def _enter(self, phase: _Phase, begins: float, ends: float) -> None:
        annealer, status = self._annealer, self._status
        status["phase"], status["begins"], status["ends"] = phase, begins, ends
        if phase == _Phase.SOFT:
            self._population.begin(self._soft)
            return
        timetable = annealer.best
        if phase != _Phase.POLISH:
            students = annealer.ranking.graph.weight
            annealer.set_clash_weights(1 if phase == _Phase.REPAIR else students)
        elif self.score[1] / self._graph.exams == status["penalty"]:
            timetable = self._population.leader  # the pilot is unbeaten, so clashes may be left
        annealer.load(timetable, schedule.hard(self._freezing_point(), 0))

    def _soft_schedule(self) -> schedule.SoftSchedule:
        style, last = self._style, self._freezing_point()
        # Where slots are plenty, heavy exams keep apart at no cost and need no more heat.
        enough = style.start_temperature * _HOTTEST * float(self._status["penalty"])
        first = max(min(self._melting_point(), enough), last)
        # Where slots are scarce, an exam that comes late finds none.
        tightness = max(1.0, _TIGHT / max(float(self._status["free_slots"]), 1.0))
        admission = style.admission * _ADMISSION * tightness
        price = style.clash_price * tightness**0.4
        return schedule.SoftSchedule(self._annealer, (first, last), price, admission, self._sweeps)

    def _melting_point(self) -> float:
        """Hot enough to move the exams that give the slots their order."""
        heaviness = self._annealer.ranking.heaviness
        leading = float(heaviness[min(len(heaviness), self._graph.slots) // 2])
        return max(self._style.start_temperature * _START * leading, 1.0)

    def _freezing_point(self) -> float:
        """Cold enough that only details are left to settle."""
        return max(self._style.end_temperature * _END * float(self._status["penalty"]), 0.3)
