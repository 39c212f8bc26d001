"""The heat in each phase of annealing, as the phase's ``progress`` goes from 0 to 1.

The constants are the same for every instance, and were set by experiment: see docs/anneal.md.
"""

import numpy as np

from examtt.kernels.annealing.annealer import Annealer
from examtt.kernels.annealing.heat import Heat

_COLDEST = 0.12  # even the least rise of the penalty is hardly ever accepted
_BLINDING = 1e12  # a temperature at which the penalty plays no part
_RARELY = 16

_CLOSING = 0.8  # from here on all exams take part, and the price of a clash soars
_FIRST_PRICE, _LAST_PRICE = 0.7, 2.5  # of a unit of clash weight
_FLOOR, _PER_STUDENT = 0.03, 4.0  # parts of an edge's first clash weight
_GROWTH, _GROWTH_RISE, _GROWTH_POWER, _FASTEST_GROWTH = 6.0, 10.0, 0.7, 0.6
_DEADLINE = 0.75  # by when the clash weights grow at their fastest

REPAIRING = Heat(_BLINDING, 16 * _BLINDING, increment=1, baths=32, core_period=_RARELY)
"""Seeks any clash-free timetable, given clash weights that start at 1."""


def between(first: float, last: float, progress: float) -> float:
    """The point so far along a geometric progression."""
    return float(first * (last / first) ** progress)


def reducing(typical_edge: float, progress: float) -> Heat:
    """Anneals the number of clashes alone, given clash weights that count students."""
    students = between(typical_edge, _COLDEST, progress)
    return Heat(_BLINDING, _BLINDING / students, baths=32, core_period=_RARELY)


def hard(first: float, progress: float) -> Heat:
    """Cools from a temperature to the coldest, and adds no clash."""
    return Heat(between(first, _COLDEST, progress), core_period=2)


def polishing(first: float, progress: float) -> Heat:
    """Like ``hard``, but it also drives out any clashes that are left."""
    return hard(first, progress)._replace(growth=_FASTEST_GROWTH / 2, repairs=50)


class SoftSchedule:
    """Cools while clashes are allowed at a rising price, and admits exams by heaviness.

    An exam takes part once the temperature is under ``admission`` times its heaviness.
    """

    def __init__(
        self,
        annealer: Annealer,
        temperatures: tuple[float, float],
        price: float,
        admission: float,
        sweeps: float,
    ) -> None:
        graph, self._heaviness = annealer.ranking.graph, annealer.ranking.heaviness
        self._first, self._last = temperatures
        self._admission, self._slots = admission, graph.slots
        self._typical = float(self._heaviness.mean())
        self._growth = _GROWTH / sweeps**_GROWTH_POWER
        # A clash is worth about what its lighter exam could gain by a free choice of slot.
        own = np.repeat(self._heaviness, np.diff(graph.start))
        lighter = np.minimum(own, self._heaviness[graph.neighbour])
        weights = lighter + _FLOOR * self._typical + _PER_STUDENT * graph.weight
        scale = annealer.scale_for(weights)
        self.clash_weights, self._price = weights * scale, price / scale

    def heat(self, progress: float) -> Heat:
        """The heat so far through the phase."""
        temperature = between(self._first, self._last, progress)
        growth = self._growth * _GROWTH_RISE**progress
        if progress > 0.5:
            growth = max(growth, _FASTEST_GROWTH * 1000 ** ((progress - _DEADLINE) / 0.35))
        surge = 1000 ** max(0.0, (progress - _CLOSING) / (1 - _CLOSING))
        return Heat(
            temperature,
            clash_price=self._price * between(_FIRST_PRICE, _LAST_PRICE, progress) * surge,
            growth=min(growth, _FASTEST_GROWTH),
            locks=progress > _CLOSING,
            core_period=1 if temperature > 0.3 * self._typical else _RARELY,
        )

    def active(self, progress: float) -> int:
        """How many exams take part. To the others, all slots are still much the same."""
        exams = len(self._heaviness)
        if progress > _CLOSING:
            return exams
        lightest = between(self._first, self._last, progress) / self._admission
        return min(max(int(np.count_nonzero(self._heaviness >= lightest)), self._slots), exams)
