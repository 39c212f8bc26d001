"""The priority based hybrid genetic algorithm (the paper's Algorithm 6)."""

import numpy as np

from examtt.algorithms.local_search import Improver
from examtt.algorithms.operators import Operators
from examtt.algorithms.parameters import PrihgaParameters
from examtt.kernels.sat import Order
from examtt.run import Run


def prihga(run: Run, parameters: PrihgaParameters) -> None:
    """Each generation keeps the best individuals, and replaces the rest by children and migrants.

    An individual is its keys, as a ranking of the exams, and the cost of its improved timetable.
    """
    size, selected, migrants = parameters.population, parameters.selected, parameters.migrants
    operators, improver = Operators(run, parameters.heuristic), Improver(run, parameters)
    keys = np.zeros((size, run.graph.exams), np.uint32)
    costs = np.zeros(size, np.int64)

    def breed(elite: Order, other: Order) -> tuple[Order, int]:
        order = operators.sathucx(
            elite, other, parameters.elite_probability, parameters.sat_percent
        )
        timetable = operators.decode(order)
        cost = improver.improve_child(timetable)
        if parameters.rewrite_keys:
            order = order[np.argsort(timetable[order], kind="stable")]
        return order, cost

    if not run.resume(keys=keys, costs=costs):
        for i in run.steps(size):
            timetable, keys[i] = operators.construct()
            costs[i] = improver.improve(timetable, parameters.initial_search)

    for _ in run.generations():
        ranking = np.argsort(costs, kind="stable")
        keys[:], costs[:] = keys[ranking], costs[ranking]
        top, rest = keys[:selected], keys[selected:].copy()
        for i in run.steps(size - selected - migrants):
            elite, other = top[run.draw(len(top))], rest[run.draw(len(rest))]
            keys[selected + i], costs[selected + i] = breed(elite, other)
        for i in run.steps(migrants):
            timetable, keys[-1 - i] = operators.construct()
            costs[-1 - i] = improver.improve(timetable, "none")
