"""Exams by heaviness: roughly the temperature at which each stops moving."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.kernels.graph import Graph
from examtt.kernels.jit import kernel


class Ranking(NamedTuple):
    """A conflict graph with its exams numbered from the heaviest."""

    graph: Graph
    exam_at: NDArray[np.int64]  # by rank: the exam's own number
    rank_of: NDArray[np.int64]
    heaviness: NDArray[np.float64]  # by rank: how widely its penalty varies from slot to slot
    typical_edge: float  # the mean number of students


def rank_exams(graph: Graph) -> Ranking:
    """The ranking of a graph's exams. Neighbours stay in rising order, so the heavy come first."""
    squares = np.append(0, np.square(graph.weight, dtype=np.int64).cumsum())
    heaviness = np.sqrt(np.diff(squares[graph.start]))
    # An exam with few neighbours can keep clear of them, however many students they share.
    heaviness *= np.minimum(2 * np.diff(graph.start) / graph.slots, 1) ** 3
    exam_at = np.argsort(-heaviness, kind="stable")
    rank_of = np.argsort(exam_at)
    ranked = graph._replace(
        start=np.append(0, np.diff(graph.start)[exam_at].cumsum()).astype(np.uint32),
        neighbour=np.empty_like(graph.neighbour),
        weight=np.empty_like(graph.weight),
    )
    _renumber(graph, exam_at, rank_of, ranked, ranked.start.copy())
    typical_edge = float(graph.weight.mean()) if len(graph.weight) else 1.0
    return Ranking(ranked, exam_at, rank_of, heaviness[exam_at], typical_edge)


@kernel
def _renumber(
    graph: Graph,
    exam_at: NDArray[np.int64],
    rank_of: NDArray[np.int64],
    ranked: Graph,
    vacant: NDArray[np.uint32],
) -> None:
    for rank, exam in enumerate(exam_at):
        for edge in range(graph.start[exam], graph.start[exam + 1]):
            other = rank_of[graph.neighbour[edge]]
            ranked.neighbour[vacant[other]] = rank
            ranked.weight[vacant[other]] = graph.weight[edge]
            vacant[other] += 1
