"""Slow and obvious versions of what the kernels compute, and random cases to compare them on."""

import itertools
import os
import random
from collections import Counter

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from examtt.instance import Instance


def students_of(instance):
    return [instance.enrolled[a:b].tolist() for a, b in itertools.pairwise(instance.offsets)]


def shared_students(instance):
    """By ordered pair of exams, the students who sit both."""
    return Counter(p for exams in students_of(instance) for p in itertools.permutations(exams, 2))


def neighbours(instance):
    found = [set() for _ in range(instance.exams)]
    for a, b in shared_students(instance):
        found[a].add(b)
    return found


def recount(instance, timetable):
    """(clashes, penalty)."""
    gaps = [
        abs(int(timetable[a]) - int(timetable[b]))
        for exams in students_of(instance)
        for a, b in itertools.combinations(exams, 2)
    ]
    return gaps.count(0), sum(2 ** (5 - gap) for gap in gaps if 1 <= gap <= 5)


def open_slots(instance, adjacent, timetable, exam):
    taken = {timetable[other] for other in adjacent[exam]}
    return [slot for slot in range(instance.slots) if slot not in taken]


def random_case(seed, exams, slots, clash_free):
    """An instance and a timetable for it."""
    rng = random.Random(seed)
    timetable = [rng.randrange(slots) for _ in range(exams)]
    students = []
    for _ in range(rng.randint(1, 2 * exams)):
        chosen = rng.sample(range(exams), rng.randint(1, min(exams, 4)))
        if clash_free:
            chosen = list({timetable[exam]: exam for exam in chosen}.values())
        students += [chosen] * rng.choice([1, 1, 3])
    instance = Instance.from_students("random", students, slots=slots, exams=exams)
    return instance, np.array(timetable, np.int32)


quick = settings(max_examples=6 if os.environ.get("NUMBA_DISABLE_JIT") else 40)
SEEDS = st.integers(0, 2**32)


def cases(clash_free=None, sizes=(1, 2, 5, 9, 14, 20, 30, 70, 270)):
    """Sizes on both sides of a word, and of a block of words, in a bit set."""
    kind = st.booleans() if clash_free is None else st.just(clash_free)
    return st.builds(random_case, SEEDS, st.sampled_from(sizes), st.integers(2, 14), kind)
