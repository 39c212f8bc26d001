"""Simulated annealing, as an algorithm and as a local search. It is not from the paper."""

import enum
import math

import numpy as np

from examtt.algorithms.anneal_parameters import AnnealParameters
from examtt.algorithms.operators import Operators
from examtt.instance import Timetable
from examtt.kernels.annealing import schedule
from examtt.kernels.annealing.annealer import Annealer
from examtt.kernels.annealing.population import Population
from examtt.run import Run

_GENERATION = 2_000_000  # units of work
_SECOND = 550_000_000  # only sizes the population and its turns; the schedule follows the clock
_STAGES = 250
_LOCAL_STAGES = 10  # for each generation's worth of local search
_POPULATION, _POPULATION_POWER, _MAX_POPULATION = 6.0, 0.5, 200
_START, _END = 0.8, 0.04
_PILOT_SHARE = 0.03
_REPAIR_ENDS, _REDUCE_ENDS, _SOFT_ENDS = 0.4, 0.9, 0.9


class _Phase(enum.IntEnum):
    REPAIR = 0  # until no clash is left
    REDUCE = 1  # only if repair fails: as few clashes as can be found
    PILOT = 2  # a short cooling, for an early result and the scale of the penalty
    SOFT = 3  # the main cooling
    POLISH = 4  # the last degrees, for the best timetable alone


_STATUS = np.dtype(
    [("phase", int), ("begins", float), ("ends", float), ("due", int), ("pilot_penalty", int)]
)


def anneal(run: Run, parameters: AnnealParameters) -> None:
    """Each generation does a fixed amount of work, at the heat that the budget has come to."""
    seconds, generations = run.clock.budget.seconds or 0, run.clock.budget.generations or 0
    cooling = _Cooling(run, parameters, seconds * _SECOND + generations * _GENERATION)
    if not run.resume(**cooling.state):
        cooling.begin(Operators(run, "sat-min").construct()[0])

    for generation in run.generations():
        if run.tally.best == (0, 0) or run.graph.slots == 1:
            return
        if not generations:
            cooling.advance(run.stage(_STAGES) / _STAGES, _GENERATION)
            continue
        # Few generations are cut into slices, so that they too pass through the whole schedule.
        slices = math.ceil(_STAGES / generations)
        for piece in range(slices):
            cooling.advance((generation + piece / slices) / generations, _GENERATION // slices)


class AnnealingSearch:
    """The local search ``anneal``: so many generations' work, from a moderate temperature."""

    def __init__(self, run: Run, generations: int, start_temperature: float) -> None:
        self._run, self._stages = run, generations * _LOCAL_STAGES
        parameters = AnnealParameters(start_temperature=start_temperature)
        self._cooling = _Cooling(run, parameters, generations * _GENERATION)

    def improve(self, timetable: Timetable) -> int:
        """Improve a timetable in place, and return its cost with the clashes weighted."""
        self._cooling.begin(timetable)
        for stage in self._run.steps(self._stages):
            self._cooling.advance(stage / self._stages, _GENERATION // _LOCAL_STAGES)
        timetable[:], (clashes, penalty) = self._cooling.best()
        return clashes * self._run.graph.clash_weight + penalty


class _Cooling:
    """Takes a timetable through the phases, and offers the run each better one."""

    def __init__(self, run: Run, parameters: AnnealParameters, work: float) -> None:
        graph = run.graph
        self._run, self._parameters = run, parameters
        self._annealer = Annealer(graph, run.rng)
        work = min(work, 1e18)
        sweep = 100 + graph.exams * (40 + graph.slots) + len(graph.neighbour)
        self._sweeps = max(1.0, work / sweep)
        size = parameters.population * _POPULATION * (self._sweeps / 30_000) ** _POPULATION_POWER
        self._population = Population(self._annealer, min(max(int(size), 1), _MAX_POPULATION), work)
        self._status = np.zeros((), _STATUS)
        self._soft: schedule.SoftSchedule | None = None
        self.state = self._annealer.state | self._population.state | {"status": self._status}

    def begin(self, timetable: Timetable) -> None:
        """Start from a timetable, which may have clashes."""
        self._annealer.reset()
        self._status[()], self._soft = 0, None
        self._annealer.load(timetable[self._annealer.ranking.exam_at], schedule.REPAIRING)
        self._enter(_Phase.REPAIR, 0.0, _REPAIR_ENDS)
        self._offer()

    def advance(self, progress: float, work: int) -> None:
        """Do some work, at a point between the start (0) and the end (1) of the whole schedule."""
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
                typical_edge = float(annealer.ranking.graph.weight.mean())
                annealer.sweep(schedule.reducing(typical_edge, within), due)
            case _Phase.PILOT:
                annealer.sweep(schedule.hard(self._start_temperature(), within), due)
            case _Phase.SOFT:
                self._population.advance(self._soft_schedule(), within, due)
            case _Phase.POLISH:
                annealer.sweep(schedule.hard(self._end_temperature(), within), due)
        self._run.tally.moves += annealer.moves - moves
        self._offer()

    def best(self) -> tuple[Timetable, tuple[int, int]]:
        """The best timetable since ``begin``, with its clashes and penalty."""
        return self._annealer.best[self._annealer.ranking.rank_of], self._annealer.score

    def _change_phase(self, progress: float) -> None:
        phase, (clashes, penalty) = int(self._status["phase"]), self._annealer.score
        if phase == _Phase.REPAIR and clashes == 0:
            self._enter(_Phase.PILOT, progress, progress + _PILOT_SHARE)
        elif phase == _Phase.REDUCE and (clashes == 0 or progress >= _REDUCE_ENDS):
            self._enter(_Phase.PILOT, progress, 1.0)
        elif progress < self._status["ends"]:
            return
        elif phase == _Phase.REPAIR:
            self._enter(_Phase.REDUCE, progress, max(_REDUCE_ENDS, (1 + progress) / 2))
        elif phase == _Phase.PILOT:
            self._status["pilot_penalty"] = penalty
            self._enter(_Phase.SOFT, progress, progress + (1 - progress) * _SOFT_ENDS)
        else:
            self._enter(_Phase.POLISH, progress, 1.0)

    def _enter(self, phase: _Phase, begins: float, ends: float) -> None:
        annealer, status = self._annealer, self._status
        status["phase"], status["begins"], status["ends"] = phase, begins, ends
        if phase == _Phase.SOFT:
            self._population.begin(self._soft_schedule())
            return
        students = annealer.ranking.graph.weight
        annealer.set_clash_weights(np.ones_like(students) if phase == _Phase.REPAIR else students)
        annealer.load(annealer.best, schedule.REPAIRING)

    def _soft_schedule(self) -> schedule.SoftSchedule:
        if self._soft is None:
            last = self._end_temperature()
            first = max(self._start_temperature(), last)
            price = self._parameters.clash_price
            self._soft = schedule.SoftSchedule(self._annealer, first, last, price, self._sweeps)
        return self._soft

    def _start_temperature(self) -> float:
        """Hot enough to move the exams that give the slots their order."""
        heaviness = self._annealer.ranking.heaviness
        leading = float(heaviness[min(len(heaviness), self._run.graph.slots) // 2])
        return max(self._parameters.start_temperature * _START * leading, 1.0)

    def _end_temperature(self) -> float:
        """Cold enough that only details are left to settle."""
        per_exam = int(self._status["pilot_penalty"]) / self._run.graph.exams
        return max(self._parameters.end_temperature * _END * per_exam, schedule.COLDEST)

    def _offer(self) -> None:
        if self._run.tally.best is None or self._annealer.score < self._run.tally.best:
            timetable, score = self.best()
            self._run.offer(timetable, *score)
