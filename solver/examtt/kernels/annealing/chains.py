"""All the Kempe chains of two slots, found and judged together.

The exams of two slots fall into connected components: the chains. Their prices are independent,
so each is accepted or rejected on its own. Chains that are trees are found by plucking leaves,
which reads no list of neighbours: ``links`` names a leaf's one neighbour. What is left, the *core*,
is nearly always one large chain, and moves as one. Clashes neither arise nor end.

The loops append by writing always and counting sometimes, since these branches cannot be predicted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.kernels.annealing.heat import Noise, random_index
from examtt.kernels.annealing.lanes import REACH, STUDENTS
from examtt.kernels.annealing.ledger import (
    COUNT,
    MOVES,
    PENALTY,
    WORK,
    Tables,
    cell,
    link,
    relink,
    shift,
    spacing_price,
)
from examtt.kernels.jit import inline, signed, subroutine
from examtt.kernels.rng import Rng


class Chains(NamedTuple):
    """Scratch space. One place past the exams stands for the core."""

    remaining: NDArray[np.int64]  # by exam: its links to exams not yet plucked
    root: NDArray[np.uint32]  # by exam: its parent, and later the root of its chain
    prices: NDArray[np.int64]  # by root
    accepted: NDArray[np.bool_]  # by root
    plucked: NDArray[np.uint32]  # children come before their parents
    chosen: NDArray[np.uint32]


def new_chains(exams: int) -> Chains:
    """Scratch space for ``swap_chains``."""
    kinds = "int64", "uint32", "int64", "bool", "uint32", "uint32"
    return Chains._make(np.zeros(exams + 1, kind) for kind in kinds)


@subroutine
def swap_chains(
    tables: Tables, chains: Chains, noise: Noise, rng: Rng, temperature: float, a: int, core: bool
) -> None:
    """Try the chains of two or more exams between slot ``a`` and each later slot."""
    a = signed(np.uint32(a))
    for later in range(a + 1, tables.slots):
        b = signed(np.uint32(later))
        plucked, trees = _pluck(tables, chains, _find_leaves(tables, chains, a, b))
        chosen = 0
        if trees or core:
            members = _find_trees(chains, plucked)
            chosen = _judge_trees(tables, chains, noise, rng, temperature, a, b, members)
        if core:
            threshold = temperature * noise.thresholds[random_index(rng)]
            chosen = _judge_core(tables, chains, threshold, a, b, chosen)
        for i in range(chosen):
            exam = signed(chains.chosen[i])
            shift(tables, exam, a + b - signed(tables.slot_of[exam]))
            relink(tables, exam)
        tables.totals[MOVES] += trees + core
        tables.totals[WORK] += 60 + 4 * signed(tables.sizes[a] + tables.sizes[b]) + 12 * plucked


@inline
def _find_leaves(tables: Tables, chains: Chains, a: int, b: int) -> int:
    leaves = 0
    for slot in (a, b):
        for i in range(tables.sizes[slot]):
            exam = tables.members[slot, i]
            links = tables.links[a, exam] + tables.links[b, exam]
            chains.remaining[exam] = links
            chains.plucked[np.uint64(leaves)] = exam
            leaves += (links & COUNT) == 1
    return leaves


@inline
def _pluck(tables: Tables, chains: Chains, leaves: int) -> tuple[int, int]:
    """Pluck leaves until there are none. Return the numbers of exams plucked and of whole trees."""
    core, done, trees = len(tables.slot_of), 0, 0
    while done < leaves:
        exam = chains.plucked[np.uint64(done)]
        links = chains.remaining[exam]
        is_root = links == 0
        parent = np.uint32(core if is_root else links >> 32)
        chains.remaining[exam] = 0
        chains.root[exam] = exam if is_root else parent
        links = chains.remaining[parent] - link(exam) * (not is_root)
        chains.remaining[parent] = links
        chains.plucked[np.uint64(leaves)] = parent
        leaves += (links & COUNT) == 1
        trees += is_root
        done += 1
    return done, trees


@inline
def _find_trees(chains: Chains, plucked: int) -> int:
    """List the exams of the trees in ``chosen``. Mark those that hang on the core as its own."""
    members = 0
    for i in range(plucked - 1, -1, -1):
        exam = chains.plucked[np.uint64(i)]
        parent = chains.root[exam]
        on_core = chains.remaining[parent]
        chains.remaining[exam] = on_core
        chains.root[exam] = chains.root[parent]
        chains.prices[exam] = 0
        chains.chosen[np.uint64(members)] = exam
        members += on_core == 0
    return members


@inline
def _judge_trees(
    tables: Tables,
    chains: Chains,
    noise: Noise,
    rng: Rng,
    temperature: float,
    a: int,
    b: int,
    members: int,
) -> int:
    """Keep in ``chosen`` the trees that are accepted, and return the number of their exams."""
    for i in range(members):
        exam = chains.chosen[i]
        chains.prices[chains.root[exam]] += _share_of_price(tables, exam, a, b)
    chosen = change = 0
    for i in range(members):  # a root comes before the rest of its tree
        exam = chains.chosen[i]
        price = chains.prices[exam]  # 0 unless it is a root
        chains.accepted[exam] = price < temperature * noise.thresholds[random_index(rng)]
        change += price * chains.accepted[exam]
        chains.chosen[np.uint64(chosen)] = exam
        chosen += chains.accepted[chains.root[exam]]
    tables.totals[PENALTY] += change
    tables.totals[WORK] += 25 * members
    return chosen


@inline
def _judge_core(
    tables: Tables, chains: Chains, threshold: float, a: int, b: int, chosen: int
) -> int:
    """Add the core to ``chosen`` if its price is under the threshold, and return the new length."""
    end, price = chosen, 0
    for slot in (a, b):
        for i in range(tables.sizes[slot]):
            exam = tables.members[slot, i]
            chains.chosen[np.uint64(end)] = exam
            end += chains.remaining[exam] != 0
    for i in range(chosen, end):
        price += _share_of_price(tables, chains.chosen[np.uint64(i)], a, b)
    tables.totals[WORK] += 15 * (end - chosen)
    if price >= threshold:
        return chosen
    tables.totals[PENALTY] += price
    return end


@inline
def _share_of_price(tables: Tables, exam: int, a: int, b: int) -> int:
    """An exam's price for changing sides, with its distances inside its chain staying the same."""
    towards_b = spacing_price(tables, exam, a, b)
    if b - a <= REACH:
        in_a, in_b = tables.cells[cell(tables, exam, a)], tables.cells[cell(tables, exam, b)]
        towards_b += ((in_b & STUDENTS) - (in_a & STUDENTS)) << (REACH - (b - a))
    return towards_b if tables.slot_of[exam] == a else -towards_b
