"""The conflict graph: exams, joined by the number of students that they share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Instance
from examtt.kernels.jit import kernel, signed


class Graph(NamedTuple):
    """Compressed rows: exam ``e`` has the edges from ``start[e]`` up to ``start[e + 1]``."""

    exams: int
    slots: int
    clash_weight: int  # exceeds any penalty, so a clash-free timetable beats any with a clash
    start: NDArray[np.uint32]
    neighbour: NDArray[np.uint32]
    weight: NDArray[np.int32]


class _Enrolments(NamedTuple):
    """The enrolments as compressed rows, both ways round."""

    student_start: NDArray[np.int64]
    exams: NDArray[np.int32]
    exam_start: NDArray[np.int64]
    students: NDArray[np.int32]


def conflict_graph(instance: Instance) -> Graph:
    """The graph of an instance, with each exam's neighbours in rising order."""
    exams, loads = instance.exams, np.diff(instance.offsets)
    student_of = np.repeat(np.arange(len(loads), dtype=np.int32), loads)
    enrolments = _Enrolments(
        np.array(instance.offsets, np.int64),
        np.array(instance.enrolled, np.int32),
        np.append(0, np.bincount(instance.enrolled, minlength=exams).cumsum()),
        student_of[np.argsort(instance.enrolled)],
    )
    clash_weight = 16 * int((loads * (loads - 1) // 2).sum()) + 1

    def filled(start: NDArray[np.uint32]) -> tuple[Graph, NDArray[np.uint32]]:
        neighbour, weight = np.zeros(start[-1], np.uint32), np.zeros(start[-1], np.int32)
        graph = Graph(exams, instance.slots, clash_weight, start, neighbour, weight)
        degree = np.zeros(exams, np.uint32)
        _join(enrolments, graph, degree, np.full(exams, -1, np.int32))
        return graph, degree

    _, degree = filled(np.zeros(exams + 1, np.uint32))
    return filled(np.append(0, degree.cumsum()).astype(np.uint32))[0]


@kernel
def _join(
    enrolments: _Enrolments, graph: Graph, degree: NDArray[np.uint32], last: NDArray[np.int32]
) -> None:
    """Count each exam's neighbours, and list them if the graph has room for them."""
    listing = len(graph.neighbour) > 0
    for exam in range(graph.exams):
        for i in range(enrolments.exam_start[exam], enrolments.exam_start[exam + 1]):
            student = enrolments.students[i]
            for j in range(
                enrolments.student_start[student], enrolments.student_start[student + 1]
            ):
                other = enrolments.exams[j]
                if other == exam:
                    continue
                if last[other] != exam:
                    last[other] = exam
                    degree[other] += 1
                if listing:
                    edge = signed(graph.start[other] + degree[other]) - 1
                    graph.neighbour[edge] = exam
                    graph.weight[edge] += 1
