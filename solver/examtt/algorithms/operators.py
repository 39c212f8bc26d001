"""Making timetables: the saturation heuristics, the two crossovers and the decoder."""

import numpy as np

from examtt.algorithms.parameters import Heuristic
from examtt.instance import Timetable
from examtt.kernels.sat import UNASSIGNED, Order, new_saturation, saturate, scatter
from examtt.kernels.sathgpx import inherit_classes
from examtt.kernels.sathucx import decode, inherit_priorities
from examtt.run import Run


class Operators:
    """The operators of one run, which all use the same saturation heuristic."""

    def __init__(self, run: Run, heuristic: Heuristic) -> None:
        self._graph, self._rng = run.graph, run.rng
        self._distant = heuristic == "sat-dist"
        self._work = new_saturation(run.graph)

    def construct(self) -> tuple[Timetable, Order]:
        """A timetable by the saturation heuristic, and the order in which it placed the exams."""
        timetable = self._blank()
        return timetable, self._complete(timetable)

    def random_timetable(self) -> Timetable:
        """Every exam in a uniformly random slot."""
        timetable = self._blank()
        scatter(self._graph, self._rng, timetable)
        return timetable

    def sathgpx(self, parents: Timetable, sat_percent: int) -> Timetable:
        """Algorithm 5: the largest classes of two stacked parents, completed by saturation."""
        child, slots = self._blank(), self._graph.slots
        classes = slots * (100 - sat_percent) // 100
        inherit_classes(self._rng, parents, classes, np.empty((2, slots), np.int32), child)
        self._complete(child)
        return child

    def sathucx(self, elite: Order, other: Order, bias: float, sat_percent: int) -> Order:
        """Algorithm 7: the leading exams of two parents, then the rest in saturation order."""
        exams = self._graph.exams
        inherited = np.empty(exams * (100 - sat_percent) // 100, np.uint32)
        taken = np.zeros(exams, np.bool_)
        inherit_priorities(self._rng, elite, other, bias, taken, inherited)
        if len(inherited) == exams:
            return inherited
        partial = self._blank()
        decode(self._graph, self._work, inherited, partial)
        rest = self._complete(partial)
        return np.concatenate([inherited, rest[~taken[rest]]])

    def decode(self, order: Order) -> Timetable:
        """Each exam in turn in its earliest clash-free slot; those with none in random slots."""
        timetable = self._blank()
        decode(self._graph, self._work, order, timetable)
        scatter(self._graph, self._rng, timetable)
        return timetable

    def _blank(self) -> Timetable:
        return np.full(self._graph.exams, UNASSIGNED, np.int32)

    def _complete(self, timetable: Timetable) -> Order:
        order = np.empty(np.count_nonzero(timetable == UNASSIGNED), np.uint32)
        saturate(self._graph, self._work, self._rng, self._distant, timetable, order)
        return order
