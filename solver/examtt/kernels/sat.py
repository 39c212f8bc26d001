"""The saturation degree heuristics SAT-MIN and SAT-DIST (the paper's Algorithm 1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.graph import Graph
from examtt.kernels.jit import inline, kernel, signed
from examtt.kernels.rng import Rng, below

UNASSIGNED = -1
Order = NDArray[np.uint32]


class Saturation(NamedTuple):
    """Scratch space. ``queue`` holds the exams sorted by how many slots are still open to them.

    An exam with a slot counts as having none open, so it is never picked again.
    """

    closed: NDArray[np.bool_]  # by exam and slot
    open_slots: NDArray[np.uint32]
    queue: NDArray[np.uint32]
    position: NDArray[np.uint32]  # of each exam in the queue
    first: NDArray[np.uint32]  # position of the first exam with so many open slots


def new_saturation(graph: Graph) -> Saturation:
    """Scratch space for ``saturate`` and ``decode``."""
    return Saturation(
        np.zeros((graph.exams, graph.slots), np.bool_),
        np.zeros(graph.exams, np.uint32),
        np.zeros(graph.exams, np.uint32),
        np.zeros(graph.exams, np.uint32),
        np.zeros(graph.slots + 2, np.uint32),
    )


@kernel
def saturate(
    graph: Graph, work: Saturation, rng: Rng, distant: bool, timetable: Timetable, order: Order
) -> None:
    """Give every UNASSIGNED exam a slot: by SAT-DIST if ``distant``, else by SAT-MIN.

    Those exams are written to the front of ``order`` as they are placed.
    """
    _start(graph, work, timetable)
    placed = 0
    while work.first[1] < graph.exams:
        exam = _take_most_saturated(work, rng)
        slot = _distant_slot(work, rng, exam) if distant else earliest_slot(work, exam)
        timetable[exam] = slot
        order[placed] = exam
        placed += 1
        for each in range(graph.slots):
            work.closed[exam, each] = True
        for edge in range(graph.start[exam], graph.start[exam + 1]):
            other = signed(graph.neighbour[edge])
            if not work.closed[other, slot]:
                work.closed[other, slot] = True
                _demote(work, other)
    for exam in range(graph.exams):
        if timetable[exam] == UNASSIGNED:
            timetable[exam] = below(rng, graph.slots)
            order[placed] = exam
            placed += 1


@inline
def _start(graph: Graph, work: Saturation, timetable: Timetable) -> None:
    """Close the slots that the assigned exams rule out, and sort the queue by counting."""
    for exam in range(graph.exams):
        assigned = timetable[exam] != UNASSIGNED
        for slot in range(graph.slots):
            work.closed[exam, slot] = assigned
    for exam in range(graph.exams):
        if timetable[exam] != UNASSIGNED:
            close_slot(graph, work, exam, timetable[exam])
    for count in range(graph.slots + 2):
        work.first[count] = 0
    for exam in range(graph.exams):
        count = 0
        for slot in range(graph.slots):
            count += not work.closed[exam, slot]
        work.open_slots[exam] = count
        work.first[count] += 1
    for count in range(graph.slots + 1):
        work.first[count + 1] += work.first[count]
    for exam in range(graph.exams):
        work.first[work.open_slots[exam]] -= 1
        work.position[exam] = work.first[work.open_slots[exam]]
        work.queue[work.position[exam]] = exam


@inline
def close_slot(graph: Graph, work: Saturation, exam: int, slot: int) -> None:
    """Close a slot to all of an exam's neighbours."""
    for edge in range(graph.start[exam], graph.start[exam + 1]):
        work.closed[graph.neighbour[edge], np.uint32(slot)] = True


@inline
def _demote(work: Saturation, exam: int) -> None:
    """Move an exam to the queue's group with one open slot fewer."""
    count = work.open_slots[exam]
    front, here = work.first[count], work.position[exam]
    displaced = work.queue[front]
    work.queue[here], work.position[displaced] = displaced, here
    work.queue[front], work.position[exam] = exam, front
    work.first[count] += 1
    work.open_slots[exam] -= 1


@inline
def _take_most_saturated(work: Saturation, rng: Rng) -> int:
    """Take one of the exams with the fewest open slots, but at least one, off the queue."""
    front = signed(work.first[1])
    fewest = signed(work.open_slots[work.queue[front]])
    exam = signed(work.queue[front + below(rng, signed(work.first[fewest + 1]) - front)])
    _demote(work, exam)
    for count in range(1, fewest):  # these groups are empty, so they only shift
        work.first[count] += 1
    return exam


@inline
def earliest_slot(work: Saturation, exam: int) -> int:
    """The exam's first open slot, or UNASSIGNED."""
    for slot in range(work.closed.shape[1]):
        if not work.closed[exam, slot]:
            return slot
    return UNASSIGNED


@inline
def _distant_slot(work: Saturation, rng: Rng, exam: int) -> int:
    """The open slot farthest from the centre, which is the first open one or the last."""
    slots = work.closed.shape[1]
    centre = slots // 2 - 1  # the paper numbers slots from 1
    earliest, latest = earliest_slot(work, exam), slots - 1
    while work.closed[exam, latest]:
        latest -= 1
    lead = abs(earliest - centre) - abs(latest - centre)
    return earliest if lead > 0 or (lead == 0 and below(rng, 2) == 0) else latest


@kernel
def scatter(graph: Graph, rng: Rng, timetable: Timetable) -> None:
    """Give every UNASSIGNED exam a random slot."""
    for exam in range(graph.exams):
        if timetable[exam] == UNASSIGNED:
            timetable[exam] = below(rng, graph.slots)
