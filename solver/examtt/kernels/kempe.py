"""The Kempe chain move: LLH3."""

import numpy as np

from examtt.kernels.bits import ONE, bit, lowest_bit
from examtt.kernels.board import PAD, Board, move, proximity, spacing_penalty
from examtt.kernels.graph import Graph
from examtt.kernels.jit import inline, signed, subroutine
from examtt.kernels.rng import Rng, below, other_than
from examtt.kernels.scalar import stay_scalar

_LONG = 24  # a chain of more exams is likely to take in most of its two slots


@inline
def llh3(graph: Graph, board: Board, rng: Rng) -> int:
    """Exchange the chain of a random exam and a random slot, unless that raises the cost."""
    exam = below(rng, graph.exams)
    home = signed(board.slot_of[exam])
    away = other_than(rng, graph.slots, home)
    length = grow_chain(graph, board, exam, away, True)
    price = price_chain(graph, board, length, home, away)
    if price > 0:
        return 0
    exchange_chain(graph, board, length, home, away)
    return price


@inline
def grow_chain(graph: Graph, board: Board, exam: int, away: int, may_give_up: bool) -> int:
    """Collect in ``board.chain`` the exams that must change sides with ``exam``; their number.

    If it may give up, it can return 0 for a chain that is sure to raise the cost.
    """
    home, words = board.slot_of[exam], board.members.shape[1]
    for word in range(words):
        board.outside[0, word] = board.members[home, word]
        board.outside[1, word] = board.members[away, word]
    board.outside[0, exam >> 6] ^= bit(exam)
    board.chain[0] = exam
    if board.shared[exam, away + PAD] == 0:
        return 1
    if len(board.adjacent) == 0:
        return _grow_by_lists(graph, board, signed(home), away, may_give_up)
    done, length, side = 0, 1, 1
    while done < length:  # one level of a breadth-first search, which lies in one slot
        level_end = length
        for block in range(words >> 2):
            word = 4 * block
            a = b = c = d = np.uint64(0)
            for link in range(np.uint64(done), np.uint64(level_end)):
                stay_scalar()
                row = board.chain[link]
                a |= board.adjacent[row, word]
                b |= board.adjacent[row, word + 1]
                c |= board.adjacent[row, word + 2]
                d |= board.adjacent[row, word + 3]
            length = _append(board, length, side, word, a)
            length = _append(board, length, side, word + 1, b)
            length = _append(board, length, side, word + 2, c)
            length = _append(board, length, side, word + 3, d)
        done, side = level_end, side ^ 1
    return length


@subroutine
def _grow_by_lists(graph: Graph, board: Board, home: int, away: int, may_give_up: bool) -> int:
    """The same search for a large, sparse graph, whose bit sets would be nearly all zeros."""
    if board.between[home + PAD, home + PAD] or board.between[away + PAD, away + PAD]:
        may_give_up = False  # with clashes, a price is more than the sum of its shares
    done, length, losses, gains = 0, 1, 0, -1
    while done < length:
        exam = board.chain[np.uint64(done)]
        side, reached = np.uint64(board.slot_of[exam] == home), length
        for edge in range(graph.start[exam], graph.start[exam + 1]):
            other = signed(graph.neighbour[edge])
            board.chain[np.uint64(length)] = other  # always written, and sometimes counted
            length += (board.outside[side, other >> 6] & bit(other)) != 0
        for link in range(np.uint64(reached), np.uint64(length)):
            other = signed(board.chain[link])
            board.outside[side, other >> 6] ^= bit(other)
            losses += max(0, _share_of_price(board, other, home, away))
        if may_give_up and length > _LONG:
            gains = _most_gained(board, home, away) if gains < 0 else gains
            if losses > gains:
                return 0
        done += 1
    return length


@inline
def _most_gained(board: Board, home: int, away: int) -> int:
    """The most that the exams of any chain between two slots could gain."""
    gains = 0
    for word in range(board.members.shape[1]):
        exams = board.members[home, word] & ~board.fitting[away, word]
        exams |= board.members[away, word] & ~board.fitting[home, word]
        while exams:
            exam = signed(np.uint32(64 * word + lowest_bit(exams)))
            gains -= min(0, _share_of_price(board, exam, home, away))
            exams &= exams - ONE
    return gains


@inline
def _share_of_price(board: Board, exam: int, home: int, away: int) -> int:
    """An exam's price for changing sides. It keeps its distance from the rest of its chain."""
    new = signed(np.uint32(home + away - signed(board.slot_of[exam])))
    kept = spacing_penalty(home - away) * signed(board.shared[exam, new + PAD])
    return proximity(board.shared, exam, new) - board.cost_of[exam] + kept


@inline
def _append(board: Board, length: int, side: int, word: int, reached: np.uint64) -> int:
    """Add the newly reached exams of one word to the chain, and return its new length."""
    found = reached & board.outside[np.uint64(side), word]
    board.outside[np.uint64(side), word] ^= found
    while found:
        board.chain[np.uint64(length)] = 64 * word + lowest_bit(found)
        found &= found - ONE
        length += 1
    return length


@inline
def price_chain(graph: Graph, board: Board, length: int, home: int, away: int) -> int:
    """The price of exchanging the chain that was grown last."""
    price, spacing = 0, spacing_penalty(home - away)
    for link in range(length):
        stay_scalar()
        exam = signed(board.chain[link])
        old = signed(board.slot_of[exam])
        price += _share_of_price(board, exam, home, away)
        # Exams of the chain also keep their clashes, which that does not know.
        price += (graph.clash_weight - spacing) * signed(board.shared[exam, old + PAD])
    if board.between[home + PAD, home + PAD] or board.between[away + PAD, away + PAD]:
        price += _clashes_parted(graph, board, length, home) * (spacing - graph.clash_weight)
    return price


@subroutine
def _clashes_parted(graph: Graph, board: Board, length: int, home: int) -> int:
    """The clashes between an exam of the chain and one that stays behind."""
    parted = 0
    for link in range(length):
        exam = signed(board.chain[link])
        slot = signed(board.slot_of[exam])
        if board.shared[exam, slot + PAD] == 0:
            continue
        side = 0 if slot == home else 1
        for edge in range(graph.start[exam], graph.start[exam + 1]):
            other = signed(graph.neighbour[edge])
            if board.outside[side, other >> 6] & bit(other):
                parted += signed(graph.weight[edge])
    return parted


@inline
def exchange_chain(graph: Graph, board: Board, length: int, home: int, away: int) -> None:
    """Send each exam of the chain to the other of its two slots."""
    for link in range(length):
        exam = signed(board.chain[link])
        move(graph, board, exam, home + away - signed(board.slot_of[exam]))
