"""Vertex descent local search (the paper's Algorithm 2)."""

from examtt.kernels.board import PAD, Board, exam_cost, move
from examtt.kernels.graph import Graph
from examtt.kernels.jit import kernel, signed


@kernel
def vdls(graph: Graph, board: Board) -> tuple[int, int]:
    """Move each exam to its cheapest slot until none gains. Returns the price and the tries."""
    price = tries = 0
    improved = True
    for exam in range(graph.exams):
        board.unsettled[exam] = True
    while improved:
        improved = False
        for exam in range(graph.exams):
            if not board.unsettled[exam]:
                continue
            board.unsettled[exam] = False
            best = current = signed(board.slot_of[exam])
            least = now = board.cost_of[exam]
            clashes = board.shared[exam, current + PAD]
            for slot in range(graph.slots):
                if board.shared[exam, slot + PAD] <= clashes:
                    cost = exam_cost(graph, board, exam, slot)
                    if cost < least:
                        best, least = slot, cost
            if best != current:
                move(graph, board, exam, best)
                for edge in range(graph.start[exam], graph.start[exam + 1]):
                    board.unsettled[graph.neighbour[edge]] = True
                price += least - now
                improved = True
        tries += graph.exams
    return price, tries
