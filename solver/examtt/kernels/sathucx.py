"""The uniform half of SATHUCX (the paper's Algorithm 7), and PRIHGA's decoder.

Only the ranking of the random keys is ever used, so a chromosome is held as that ranking: the
exams by falling key.
"""

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.graph import Graph
from examtt.kernels.jit import kernel, signed
from examtt.kernels.rng import Rng, uniform
from examtt.kernels.sat import UNASSIGNED, Order, Saturation, close_slot, earliest_slot


@kernel
def inherit_priorities(
    rng: Rng, elite: Order, other: Order, bias: float, taken: NDArray[np.bool_], child: Order
) -> None:
    """Fill ``child``, which may be shorter than its parents, with their leading exams.

    Each comes from the elite parent with probability ``bias``. ``taken`` starts out all false.
    """
    in_elite = in_other = 0
    for rank in range(len(child)):
        if uniform(rng) < bias:
            while taken[elite[in_elite]]:
                in_elite += 1
            child[rank] = elite[in_elite]
        else:
            while taken[other[in_other]]:
                in_other += 1
            child[rank] = other[in_other]
        taken[child[rank]] = True


@kernel
def decode(graph: Graph, work: Saturation, order: Order, timetable: Timetable) -> None:
    """Put each exam of ``order`` in its earliest clash-free slot. All others are UNASSIGNED."""
    for exam in range(graph.exams):
        timetable[exam] = UNASSIGNED
        for slot in range(graph.slots):
            work.closed[exam, slot] = False
    for rank in range(len(order)):
        exam = signed(order[rank])
        timetable[exam] = earliest_slot(work, exam)
        if timetable[exam] != UNASSIGNED:
            close_slot(graph, work, exam, timetable[exam])
