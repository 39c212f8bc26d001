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

from examtt.kernels.annealing import cycles
from examtt.kernels.annealing.heat import Noise, random_index
from examtt.kernels.annealing.ledger import LOW, MOVES, WORK, Ledger, link, nearness, relink, shift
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
    ledger: Ledger, chains: Chains, noise: Noise, rng: Rng, temperature: float, a: int, core: bool
) -> None:
    """Try the chains of two or more exams between slot ``a`` and each later slot."""
    a = signed(np.uint32(a))
    for later in range(a + 1, ledger.slots):
        b = signed(np.uint32(later))
        plucked, trees = _pluck(ledger, chains, _find_leaves(ledger, chains, a, b))
        chosen = 0
        if trees or core:
            members = _find_trees(chains, plucked)
            chosen = _judge_trees(ledger, chains, noise, rng, temperature, a, b, members)
        if core:
            threshold = temperature * noise.thresholds[random_index(rng)]
            chosen = _judge_core(ledger, chains, threshold, a, b, chosen)
        for i in range(chosen):
            exam = signed(chains.chosen[i])
            shift(ledger, exam, a + b - signed(ledger.slot_of[exam]))
            relink(ledger, exam)
        ledger.totals[MOVES] += trees + core
        ledger.totals[WORK] += cycles.SLOT_PAIR + cycles.PLUCK * plucked
        ledger.totals[WORK] += cycles.PAIR_MEMBER * signed(ledger.sizes[a] + ledger.sizes[b])


@inline
def _find_leaves(ledger: Ledger, chains: Chains, a: int, b: int) -> int:
    leaves = 0
    for slot in (a, b):
        for i in range(ledger.sizes[slot]):
            exam = ledger.members[slot, i]
            links = ledger.links[a, exam] + ledger.links[b, exam]
            chains.remaining[exam] = links
            chains.plucked[np.uint64(leaves)] = exam
            leaves += (links & LOW) == 1
    return leaves


@inline
def _pluck(ledger: Ledger, chains: Chains, leaves: int) -> tuple[int, int]:
    """Pluck leaves until there are none. Return the numbers of exams plucked and of whole trees."""
    core, done, trees = len(ledger.slot_of), 0, 0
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
        leaves += (links & LOW) == 1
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
    ledger: Ledger,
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
        chains.prices[chains.root[exam]] += _share_of_price(ledger, exam, a, b)
    chosen = 0
    for i in range(members):  # a root comes before the rest of its tree
        exam = chains.chosen[i]
        price = chains.prices[exam]  # 0 unless it is a root
        luck = ledger.warmth[exam] * noise.thresholds[random_index(rng)]
        chains.accepted[exam] = price < temperature * luck
        chains.chosen[np.uint64(chosen)] = exam
        chosen += chains.accepted[chains.root[exam]]
    ledger.totals[WORK] += cycles.TREE_MEMBER * members
    return chosen


@inline
def _judge_core(
    ledger: Ledger, chains: Chains, threshold: float, a: int, b: int, chosen: int
) -> int:
    """Add the core to ``chosen`` if its price is under the threshold, and return the new length."""
    end, price = chosen, 0
    for slot in (a, b):
        for i in range(ledger.sizes[slot]):
            exam = ledger.members[slot, i]
            chains.chosen[np.uint64(end)] = exam
            end += chains.remaining[exam] != 0
    for i in range(chosen, end):
        price += _share_of_price(ledger, chains.chosen[np.uint64(i)], a, b)
    ledger.totals[WORK] += cycles.CORE_MEMBER * (end - chosen)
    return end if price < threshold else chosen


@inline
def _share_of_price(ledger: Ledger, exam: int, a: int, b: int) -> int:
    """An exam's price for changing sides, with its distances inside its chain staying the same."""
    in_a, in_b = ledger.bonds[a, exam], ledger.bonds[b, exam]
    towards_b = signed(ledger.rows[exam, b]) - ledger.rows[exam, a] - (in_b >> 32) + (in_a >> 32)
    towards_b += ((in_b & LOW) - (in_a & LOW)) * nearness(ledger, a, b)
    return towards_b if ledger.slot_of[exam] == a else -towards_b
