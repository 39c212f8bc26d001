"""The saturation heuristics, the crossovers and the decoder, against the paper's pseudocode."""

from collections import Counter

import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st

from examtt.instance import Instance
from examtt.kernels.graph import conflict_graph
from examtt.kernels.rng import draw, new_rng
from examtt.kernels.sat import UNASSIGNED, new_saturation, saturate
from examtt.kernels.sathgpx import inherit_classes
from examtt.kernels.sathucx import decode, inherit_priorities

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")
small_cases = slow.cases(sizes=(1, 5, 14, 30))


def saturated(instance, timetable, rng, distant):
    graph, order = conflict_graph(instance), np.zeros(np.sum(timetable == UNASSIGNED), np.uint32)
    saturate(graph, new_saturation(graph), rng, distant, timetable, order)
    return order.tolist()


@slow.quick
@given(small_cases, slow.SEEDS, st.booleans(), st.sampled_from([0, 0.5, 1]))
def test_every_step_of_saturation_obeys_its_rule(case, seed, distant, given_share):
    instance, timetable = case
    timetable = timetable.copy()
    timetable[int(given_share * instance.exams) :] = UNASSIGNED
    partial, adjacent = timetable.tolist(), slow.neighbours(instance)
    order = saturated(instance, timetable, new_rng(seed), distant)
    for exam in order:
        waiting = [e for e in range(instance.exams) if partial[e] == UNASSIGNED]
        options = {e: slow.open_slots(instance, adjacent, partial, e) for e in waiting}
        assert exam in waiting
        if any(options.values()):
            assert len(options[exam]) == min(len(slots) for slots in options.values() if slots)
            assert timetable[exam] in options[exam]
            if distant:
                away = {slot: abs(slot + 1 - instance.slots // 2) for slot in options[exam]}
                assert away[timetable[exam]] == max(away.values())
            else:
                assert timetable[exam] == options[exam][0]
        partial[exam] = timetable[exam]
    assert partial == timetable.tolist()
    assert 0 <= timetable.min() <= timetable.max() < instance.slots


def test_saturation_breaks_ties_evenly():
    instance, rng = Instance.from_students("free", [[0], [1], [2]], slots=3), new_rng(1)
    orders = Counter(
        tuple(saturated(instance, np.full(3, UNASSIGNED, np.int32), rng, False)) for _ in range(600)
    )
    assert len(orders) == 6
    assert min(orders.values()) > 70


@slow.quick
@given(small_cases, slow.SEEDS)
def test_each_inherited_class_is_a_largest_one_left(case, seed):
    instance, first = case
    slots, classes = instance.slots, seed % (instance.slots + 1)
    second = np.random.default_rng(seed).integers(slots, size=len(first), dtype=np.int32)
    parents, child = np.stack([first, second]), np.zeros_like(first)
    inherit_classes(new_rng(seed), parents, classes, np.zeros((2, slots), np.int32), child)
    left = [set(np.flatnonzero(parent == slot)) for parent in parents for slot in range(slots)]
    for slot in range(classes):
        inherited = set(np.flatnonzero(child == slot))
        assert inherited in left
        assert len(inherited) == max(map(len, left))
        left = [exams - inherited for exams in left]
    assert set(np.flatnonzero(child == UNASSIGNED)) == set().union(*left)


@slow.quick
@given(slow.SEEDS, st.integers(0, 30), st.sampled_from([0.0, 0.6, 1.0]))
def test_each_inherited_exam_leads_a_parent(seed, count, bias):
    elite, other = (np.random.default_rng([seed, i]).permutation(30).astype("u4") for i in (0, 1))
    child = np.zeros(count, np.uint32)
    inherit_priorities(new_rng(seed), elite, other, bias, np.zeros(30, bool), child)
    parents = [elite] * (bias > 0) + [other] * (bias < 1)
    for rank, exam in enumerate(child):
        assert exam in [next(e for e in parent if e not in child[:rank]) for parent in parents]


def test_the_elite_parent_gives_its_share():
    elite, child = np.arange(4000, dtype=np.uint32), np.zeros(2000, np.uint32)
    inherit_priorities(new_rng(1), elite, elite[::-1].copy(), 0.8, np.zeros(4000, bool), child)
    assert np.mean(child < 2000) == pytest.approx(0.8, abs=0.03)


@slow.quick
@given(small_cases, slow.SEEDS)
def test_decoding_is_first_fit(case, seed):
    instance, timetable = case[0], case[1].copy()
    order = np.random.default_rng(seed).permutation(instance.exams).astype("u4")[seed % 3 :]
    expected, adjacent = [UNASSIGNED] * instance.exams, slow.neighbours(instance)
    for exam in order:
        expected[exam] = [*slow.open_slots(instance, adjacent, expected, exam), UNASSIGNED][0]
    graph = conflict_graph(instance)
    decode(graph, new_saturation(graph), order, timetable)
    assert timetable.tolist() == expected


def test_draws_are_even():
    rng = new_rng(0)
    counts = Counter(draw(rng, 7) for _ in range(7000))
    assert sorted(counts) == list(range(7))
    assert 900 < min(counts.values()) <= max(counts.values()) < 1100
