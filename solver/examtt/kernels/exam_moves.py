"""The low-level heuristics that move one exam or swap two: LLH1 and LLH2.

Each ``llh`` function draws a move, makes it unless it raises the cost, and returns the change.
"""

import numpy as np

from examtt.kernels.bits import ONE, lowest_bit
from examtt.kernels.board import PAD, Board, exam_cost, move, proximity, spacing_penalty
from examtt.kernels.graph import Graph
from examtt.kernels.jit import inline, signed
from examtt.kernels.rng import Rng, below
from examtt.kernels.scalar import stay_scalar

NONE = -1
_DRAWS = 64  # blind draws of a movable exam, before the movable ones are counted


@inline
def llh1(graph: Graph, board: Board, rng: Rng) -> int:
    """Move a random exam to a random slot where it has no clash."""
    exam = below(rng, graph.exams)
    choices = _choices(board, exam)
    if choices == 0:
        return 0
    current, skip = signed(board.slot_of[exam]), below(rng, choices)
    seen = slot = 0
    for each in range(graph.slots):  # counts its way to the drawn slot without a branch
        seen += (board.shared[exam, each + PAD] == 0) & (each != current)
        slot += seen <= skip
    price = exam_cost(graph, board, exam, slot) - board.cost_of[exam]
    if price > 0:
        return 0
    move(graph, board, exam, slot)
    return price


@inline
def llh2(graph: Graph, board: Board, rng: Rng) -> int:
    """Swap a random movable exam with its best partner."""
    exam = _movable_exam(graph, board, rng)
    if exam == NONE:
        return 0
    partner, price = best_swap(graph, board, exam)
    if partner == NONE:
        return 0
    slot = signed(board.slot_of[exam])
    move(graph, board, exam, signed(board.slot_of[partner]))
    move(graph, board, partner, slot)
    return price


@inline
def best_swap(graph: Graph, board: Board, exam: int) -> tuple[int, int]:
    """The partner and price of the cheapest swap that leaves both exams without a clash.

    The partner is NONE if every such swap would raise the cost.
    """
    exam = signed(np.uint32(exam))
    home, leaving = signed(board.slot_of[exam]), board.cost_of[exam]
    partner, least = NONE, signed(1)

    # Partners that share no student with the exam: each must fit the other's slot as it is.
    for word in range(board.members.shape[1]):
        board.outside[0, word] = 0
    for slot in range(graph.slots):
        if board.shared[exam, slot + PAD] == 0 and slot != home:
            board.leaving[slot] = proximity(board.shared, exam, slot) - leaving
            for word in range(board.members.shape[1]):
                board.outside[0, word] |= board.members[slot, word]
    hopeful = 0
    for word in range(board.members.shape[1]):
        others = board.outside[0, word] & board.fitting[home, word]
        while others:
            other = signed(np.uint32(64 * word + lowest_bit(others)))
            others &= others - ONE
            board.chain[np.uint64(hopeful)] = other
            # A partner can gain no more than it costs now, which rules out most without pricing.
            hopeful += board.leaving[board.slot_of[other]] <= board.cost_of[other]
    for index in range(hopeful):
        stay_scalar()
        other = signed(board.chain[index])
        price = board.leaving[board.slot_of[other]] - board.cost_of[other]
        price += proximity(board.shared, other, home)
        if price < least:
            partner, least = other, price

    # Neighbours: each must be the other's only obstacle. Their own distance does not change.
    for edge in range(graph.start[exam], graph.start[exam + 1]):
        other, weight = signed(graph.neighbour[edge]), graph.weight[edge]
        slot = signed(board.slot_of[other])
        fits = board.shared[exam, slot + PAD] == weight
        if fits & (board.shared[other, home + PAD] == weight) & (slot != home):
            price = proximity(board.shared, exam, slot) + proximity(board.shared, other, home)
            price += 2 * signed(weight) * spacing_penalty(slot - home)
            price -= leaving + board.cost_of[other]
            if price < least:
                partner, least = other, price
    return partner, least


@inline
def _choices(board: Board, exam: int) -> int:
    """To how many other slots the exam could go without a clash."""
    own = board.shared[exam, signed(board.slot_of[exam]) + PAD] == 0
    return signed(board.free_slots[exam]) - own


@inline
def _movable_exam(graph: Graph, board: Board, rng: Rng) -> int:
    """One of the exams that have a choice, each as likely as the next; or NONE."""
    for _ in range(_DRAWS):
        exam = below(rng, graph.exams)
        if _choices(board, exam) > 0:
            return exam
    chosen, movable = NONE, 0
    for exam in range(graph.exams):
        if _choices(board, exam) > 0:
            movable += 1
            if below(rng, movable) == 0:
                chosen = exam
    return chosen
