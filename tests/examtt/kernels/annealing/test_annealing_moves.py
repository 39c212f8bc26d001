"""The annealing kernels against slow and obvious references."""

import itertools

import numpy as np
import pytest
import slow
from hypothesis import given, settings
from hypothesis import strategies as st

from examtt.instance import Instance
from examtt.kernels.annealing import lanes
from examtt.kernels.annealing.annealer import Annealer
from examtt.kernels.annealing.heat import Heat
from examtt.kernels.annealing.ledger import CLASH_WEIGHT, CLASHES, PENALTY, STEP
from examtt.kernels.graph import conflict_graph
from examtt.kernels.jit import subroutine
from examtt.kernels.rng import new_rng
from examtt.kernels.sat import UNASSIGNED

SIZES = (1, 2, 5, 9, 14, 30)
SLOTS = st.sampled_from([2, 3, 6, 11, 15, 16, 17, 33])  # both sides of a vector's width
few = settings(max_examples=30)


def cases(clash_free=None):
    kind = st.booleans() if clash_free is None else st.just(clash_free)
    return st.builds(slow.random_case, slow.SEEDS, st.sampled_from(SIZES), SLOTS, kind)


def loaded(instance, timetable, seed=0):
    annealer = Annealer(conflict_graph(instance), new_rng(seed))
    annealer.load(timetable[annealer.ranking.exam_at], Heat(1.0))
    return annealer


def step(annealer, heat):
    annealer.sweep(heat, annealer.work + 1)


def current(annealer):
    return annealer.timetable[annealer.ranking.rank_of].astype(np.int32)


def counted(annealer):
    return tuple(annealer.tables.totals[[CLASHES, PENALTY]])


def assert_consistent(instance, annealer):
    """Every table equals what the students' enrolments give for the active exams."""
    tables, slot_of, rank = annealer.tables, annealer.timetable.tolist(), annealer.ranking.rank_of
    active = range(len(slot_of))
    weight = {
        (exam, int(tables.neighbour[edge])): int(tables.edges[edge] >> 32)
        for exam in active
        for edge in range(tables.start[exam], tables.start[exam + 1])
    }
    cells = np.zeros((len(active), lanes.REACH + instance.slots), np.int64)
    links = np.zeros((instance.slots, len(active)), np.int64)
    twice = np.zeros(3, np.int64)
    for (a, b), students in slow.shared_students(instance).items():
        a, b = int(rank[a]), int(rank[b])
        if a in active and b in active:
            assert weight[a, b] == weight[b, a]
            cells[a, lanes.REACH + slot_of[b]] += students + (weight[a, b] << 32)
            links[tables.linked_slot[b], a] += 1 + (b << 32)
            gap = abs(slot_of[a] - slot_of[b])
            twice += (0, 0, students * (32 >> gap)) if gap else (students, weight[a, b], 0)
    np.testing.assert_array_equal(tables.cells[: cells.size], cells.ravel())
    np.testing.assert_array_equal(tables.links[:, : len(active)], links)
    np.testing.assert_array_equal(2 * tables.totals[[CLASHES, CLASH_WEIGHT, PENALTY]], twice)
    for slot in range(instance.slots):
        members = tables.members[slot, : tables.sizes[slot]]
        assert sorted(members) == [exam for exam in active if tables.linked_slot[exam] == slot]
        assert tables.position[members].tolist() == list(range(len(members)))


@few
@given(cases(), st.floats(0.1, 100), st.floats(0, 1))
def test_each_step_keeps_prices_and_tables_true_while_clashes_come_and_go(case, warmth, share):
    instance, timetable = case
    annealer = loaded(instance, timetable)
    heat = Heat(warmth, clash_price=2.0, growth=0.3, increment=1, repairs=2, baths=2)
    heavy = timetable[: 1 + int(share * (instance.exams - 1))].copy()
    heavy[len(heavy) // 2 :] = UNASSIGNED
    annealer.load(heavy, heat)
    for _ in range(instance.slots + 4):
        assert_consistent(instance, annealer)
        step(annealer, heat)


@few
@given(cases(), st.floats(0.1, 1000))
def test_no_hard_move_adds_a_clash_and_the_best_is_kept(case, warmth):
    instance, timetable = case
    annealer, scores = loaded(instance, timetable), [slow.recount(instance, timetable)]
    for _ in range(2 * instance.slots + 4):
        step(annealer, Heat(warmth, baths=2))
        scores.append(slow.recount(instance, current(annealer)))
        assert counted(annealer) == scores[-1]
        assert scores[-1][0] <= scores[-2][0]
    best = annealer.best[annealer.ranking.rank_of]
    assert annealer.score == min(scores) == slow.recount(instance, best)


@few
@given(cases(clash_free=True))
def test_a_lock_keeps_a_clash_free_timetable_so(case):
    annealer = loaded(*case)
    for _ in range(10):
        step(annealer, Heat(100.0, clash_price=0.0, locks=True))
        assert counted(annealer)[0] == 0


def chains_of(adjacent, timetable, slots):
    """The connected components, of two exams or more, of the exams in two slots."""
    left = {exam for exam, slot in enumerate(timetable) if slot in slots}
    while left:
        chain = {left.pop()}
        while reached := left & set().union(*(adjacent[exam] for exam in chain)):
            chain |= reached
            left -= reached
        if len(chain) > 1:
            yield sorted(chain)


@settings(max_examples=60)
@given(cases(), st.booleans())
def test_a_cold_kempe_step_swaps_exactly_the_chains_that_gain(case, core):
    instance, timetable = case
    annealer, adjacent = loaded(instance, timetable), slow.neighbours(instance)
    annealer.tables.totals[STEP] = instance.slots - 1  # the start of the second sweep
    step(annealer, Heat(0.0, baths=0, core_period=1 if core else 2))
    for later in range(1, instance.slots):
        trees, cyclic = [], []
        for chain in chains_of(adjacent, timetable, (0, later)):
            if sum(len(adjacent[exam] & set(chain)) for exam in chain) == 2 * len(chain) - 2:
                trees.append(chain)
            elif core:
                cyclic += chain
        for chain in [*trees, cyclic]:
            swapped = timetable.copy()
            swapped[chain] = later - swapped[chain]
            if slow.recount(instance, swapped) < slow.recount(instance, timetable):
                timetable = swapped
    np.testing.assert_array_equal(current(annealer), timetable)


@pytest.mark.parametrize("price", [0.5, 1e15])
def test_timetables_are_visited_by_boltzmanns_law(price):
    instance = Instance.from_students("path", [[0, 1], [0, 1], [1, 2]], slots=4)
    annealer, heat = loaded(instance, np.array([0, 1, 2], np.int32)), Heat(20.0, price, baths=1)
    seen, law = np.zeros((2, 4, 4, 4))
    for _ in range(12_000):
        step(annealer, heat)
        seen[tuple(current(annealer))] += 1
    for timetable in itertools.product(range(4), repeat=3):
        clashes, penalty = slow.recount(instance, timetable)
        law[timetable] = np.exp(-(penalty + price * clashes) / heat.temperature)
    assert np.abs(seen / seen.sum() - law / law.sum()).sum() < 0.12


def test_clash_weights_stop_short_of_overflow():
    instance = Instance.from_students("clique", [range(5)], slots=1)
    annealer = loaded(instance, np.zeros(5, np.int32))
    for _ in range(200):
        step(annealer, Heat(1.0, growth=1.0))
    assert_consistent(instance, annealer)
    assert 2**31 - 8 < (annealer.tables.cells >> 32).max() < 2**31


@subroutine
def compiled(cells, row, slots, noise, old, new):
    cheapest = lanes.cheapest_slot(cells, row, slots, 7, 1.5, noise, 3, 20.0)
    return cheapest, lanes.spacing_change(cells, row + old, row + new)


@given(slow.SEEDS, st.sampled_from([1, 2, 11, 12, 16, 17, 32, 42, 500]), st.booleans())
def test_vector_code_equals_its_definition(seed, slots, huge):
    rng = np.random.default_rng(seed)
    cells = rng.integers(0, 2**62, slots + 60)  # other exams' rows
    cells[: slots + 2 * lanes.REACH] = 0
    students = rng.multinomial(10**8 if huge else 2 * slots, rng.dirichlet([0.2] * slots))
    cells[lanes.REACH :][:slots] = students + (rng.integers(0, 50, slots) << 32)
    noise = rng.normal(size=slots + 20).astype(np.float32)
    arguments = cells, lanes.REACH, slots, noise, *rng.integers(0, slots, 2).tolist()
    assert compiled(*arguments) == getattr(compiled, "py_func", compiled)(*arguments)
