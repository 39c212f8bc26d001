"""The partition based hybrid genetic algorithm (the paper's Algorithm 4)."""

import numpy as np

from examtt.algorithms.local_search import Improver
from examtt.algorithms.operators import Operators
from examtt.algorithms.parameters import ParhgaParameters
from examtt.run import Run


def parhga(run: Run, parameters: ParhgaParameters) -> None:
    """Each generation breeds one child, which takes the place of its worse parent."""
    size = parameters.population
    operators, improver = Operators(run, parameters.heuristic), Improver(run, parameters)
    population = np.zeros((size, run.graph.exams), np.int32)
    costs = np.zeros(size, np.int64)

    if not run.resume(population=population, costs=costs):
        constructed = size * parameters.heuristic_percent // 100
        for i in run.steps(size):
            heuristic = i < constructed
            population[i] = operators.construct()[0] if heuristic else operators.random_timetable()
            costs[i] = improver.improve(population[i], parameters.initial_search)

    for _ in run.generations():
        a = run.draw(size)
        b = (a + 1 + run.draw(size - 1)) % size
        child = operators.sathgpx(population[[a, b]], parameters.sat_percent)
        cost = improver.improve_child(child)
        worse = a if costs[a] > costs[b] else b
        population[worse], costs[worse] = child, cost
