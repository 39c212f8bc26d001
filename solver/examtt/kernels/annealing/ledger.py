"""A timetable under annealing, with the tables from which its moves are priced.

Exams are numbered from the heaviest, and only the first ``totals[ACTIVE]`` take part. Kernels
count their work in ``totals[WORK]``, in units of one or two nanoseconds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.kernels.annealing.lanes import LANES, REACH, STUDENTS, Cells, spacing_change
from examtt.kernels.graph import Graph
from examtt.kernels.jit import inline, signed

ACTIVE, CLASHES, CLASH_WEIGHT, PENALTY, WORK, MOVES, STEP = range(7)
"""The places in ``totals``."""

COUNT = 0xFFFFFFFF  # the mask of a link's low half


class Tables(NamedTuple):
    """``cells`` always agrees with ``slot_of``. The rest serves Kempe moves, and may lag."""

    slots: int
    start: NDArray[np.uint32]  # by exam: its first edge
    end: NDArray[np.uint32]  # by exam: its first edge that leads to no active exam
    neighbour: NDArray[np.uint32]
    edges: Cells  # each edge's students and clash weight
    slot_of: NDArray[np.uint32]
    cells: Cells  # by exam and slot: the sum of its edges to that slot; see ``cell``
    linked_slot: NDArray[np.uint32]  # where ``links`` and ``members`` have each exam
    links: NDArray[np.int64]  # by slot and exam: the sum of ``link`` over its neighbours there
    members: NDArray[np.uint32]  # by slot: its exams
    sizes: NDArray[np.uint32]  # by slot: how many
    position: NDArray[np.uint32]  # by exam: its place in ``members``
    totals: NDArray[np.int64]


def new_tables(graph: Graph) -> Tables:
    """Tables with no active exam, in which an edge's clash weight is its number of students."""
    exams, slots = graph.exams, graph.slots
    return Tables(
        slots,
        graph.start,
        graph.start[:-1].copy(),
        graph.neighbour,
        graph.weight.astype(np.int64) * (1 << 32 | 1),
        np.zeros(exams, np.uint32),
        np.zeros(exams * (slots + REACH) + 3 * LANES, np.int64),  # vectors read past the end
        np.zeros(exams, np.uint32),
        np.zeros((slots, exams), np.int64),
        np.zeros((slots, exams), np.uint32),
        np.zeros(slots, np.uint32),
        np.zeros(exams, np.uint32),
        np.zeros(STEP + 1, np.int64),
    )


@inline
def cell(tables: Tables, exam: int, slot: int) -> np.uint64:
    """An index of ``cells``. Empty cells between the rows spare pricing any bounds check."""
    return np.uint64(signed(exam) * (tables.slots + REACH) + (signed(slot) + REACH))


@inline
def link(exam: int) -> int:
    """A sum of links counts exams in its low half. If there is one, its high half names it."""
    return signed(exam) << 32 | 1


@inline
def spacing_price(tables: Tables, exam: int, old: int, new: int) -> int:
    """The change of penalty if an exam alone changes slot."""
    return spacing_change(
        tables.cells, signed(cell(tables, exam, old)), signed(cell(tables, exam, new))
    )


@inline
def clear(tables: Tables, active: int) -> None:
    """Empty the timetable, and make room for so many exams."""
    for index in range(signed(cell(tables, active, 0))):
        tables.cells[index] = 0
    for slot in range(tables.slots):
        tables.sizes[slot] = 0
        for exam in range(active):
            tables.links[slot, exam] = 0
    for exam in range(active):
        end = signed(tables.start[exam + 1 if active == len(tables.end) else exam])
        while end < tables.start[exam + 1] and tables.neighbour[end] < active:
            end += 1
        tables.end[exam] = end
    tables.totals[ACTIVE] = active
    tables.totals[CLASHES] = tables.totals[CLASH_WEIGHT] = tables.totals[PENALTY] = 0
    tables.totals[WORK] += active * (tables.slots + 50)


@inline
def place(tables: Tables, exam: int, slot: int) -> None:
    """Add an exam to the timetable."""
    here = cell(tables, exam, slot)
    for distance in range(1, REACH + 1):
        near = tables.cells[signed(here) - distance] + tables.cells[signed(here) + distance]
        tables.totals[PENALTY] += (near & STUDENTS) << (REACH - distance)
    tables.totals[CLASHES] += tables.cells[here] & STUDENTS
    tables.totals[CLASH_WEIGHT] += tables.cells[here] >> 32
    for edge in range(tables.start[exam], tables.end[exam]):
        other = tables.neighbour[edge]
        tables.cells[cell(tables, other, slot)] += tables.edges[edge]
        tables.links[slot, other] += link(exam)
    tables.slot_of[exam] = slot
    _enlist(tables, exam, slot)
    tables.totals[WORK] += 4 * signed(tables.end[exam] - tables.start[exam])


@inline
def shift(tables: Tables, exam: int, slot: int) -> None:
    """Move an exam, and leave the score to the caller."""
    cells, old = tables.cells, tables.slot_of[exam]
    first, last = tables.start[exam], tables.end[exam]
    for edge in range(first, last):
        other, both = tables.neighbour[edge], tables.edges[edge]
        cells[cell(tables, other, old)] -= both
        cells[cell(tables, other, slot)] += both
    tables.slot_of[exam] = slot
    tables.totals[WORK] += 40 + 2 * signed(last - first)


@inline
def relink(tables: Tables, exam: int) -> None:
    """Bring ``links`` and ``members`` up to date with an exam's slot."""
    old, new, own = tables.linked_slot[exam], tables.slot_of[exam], link(exam)
    first, last = tables.start[exam], tables.end[exam]
    for edge in range(first, last):
        other = tables.neighbour[edge]
        tables.links[old, other] -= own
        tables.links[new, other] += own
    tables.sizes[old] -= 1
    filler = tables.members[old, tables.sizes[old]]
    tables.members[old, tables.position[exam]] = filler
    tables.position[filler] = tables.position[exam]
    _enlist(tables, exam, new)
    tables.totals[WORK] += 30 + 2 * signed(last - first)


@inline
def _enlist(tables: Tables, exam: int, slot: int) -> None:
    tables.linked_slot[exam] = slot
    tables.position[exam] = tables.sizes[slot]
    tables.members[slot, tables.sizes[slot]] = exam
    tables.sizes[slot] += 1
