"""Multi-start local search: the paper's genetic algorithms without their genetics."""

from examtt.algorithms.local_search import Improver
from examtt.algorithms.operators import Operators
from examtt.algorithms.parameters import LocalSearchParameters
from examtt.run import Run


def multls(run: Run, parameters: LocalSearchParameters) -> None:
    """Each generation builds and improves one timetable.

    Without local search it samples the saturation heuristic, as the paper's Table 2 does.
    """
    operators, improver = Operators(run, parameters.heuristic), Improver(run, parameters)
    for _ in run.generations():
        timetable, _order = operators.construct()
        improver.improve_child(timetable)
