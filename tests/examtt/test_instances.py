"""Instances, the checker, cliques and the generator."""

import csv
import itertools

import numpy as np
import pytest
import slow
from hypothesis import given

from examtt import InputError, Instance, check, generate_instance, read_instance, read_timetable
from examtt.checker import clashing_exams, students_by_closest_gap
from examtt.clique import large_clique
from examtt.known import TORONTO, lookup
from examtt.synthetic import generate_with_timetable


def test_a_timetable_scored_by_hand():
    instance = Instance.from_students("tiny", [[0, 1, 2], [0, 1], [2, 3, 3], [], [0, 4]], slots=8)
    timetable = np.array([0, 1, 5, 5, 6], np.int32)
    score = check(instance, timetable)
    assert (score.clashes, score.penalty, score.cost) == (1, 16 + 1 + 2 + 16, 35 / 5)
    assert students_by_closest_gap(instance, timetable) == [1, 2, 0, 0, 0, 0]
    assert clashing_exams(instance, timetable) == {(2, 3): 1}
    assert (instance.enrolments, instance.density) == (9, 5 / 10)


@given(slow.cases())
def test_the_checker_agrees_with_a_plain_recount(case):
    score = check(*case)
    assert (score.clashes, score.penalty) == slow.recount(*case)


@pytest.mark.parametrize("timetable", [[0], [0, 2], [-1, 0], [0.0, 1.0]])
def test_the_checker_refuses_what_is_no_timetable(timetable):
    with pytest.raises(InputError):
        check(Instance.from_students("pair", [[0, 1]], slots=2), timetable)


def test_the_digest_follows_the_content_alone():
    def digest(students, **options):
        return Instance.from_students("x", students, **{"slots": 3} | options).digest

    base = digest([[0, 1], [2, 3]])
    assert base == digest([[3, 2], [1, 0, 0]], slots=9)
    others = [
        digest([[0, 3], [1, 2]]),
        digest([[0, 1], [2, 3], []]),
        digest([[0, 1], [2, 3]], exams=5),
    ]
    assert len({base, *others}) == 4


@pytest.mark.parametrize(
    ("students", "options", "message"),
    [
        ([[0]], {"slots": 501}, "501 slots are more than the limit"),
        ([[0]], {"slots": 0}, "at least 1 slot"),
        ([[10**12]], {"slots": 2}, "exams are more than the limit"),
        ([range(201)], {"slots": 2}, "exams of one student"),
        ([range(200)] * 5100, {"slots": 2}, "pairs of a student's exams"),
        ([[]], {"slots": 2}, "no enrolments"),
        ([[-1, 1]], {"slots": 2}, "numbered from 0"),
    ],
)
def test_limits(students, options, message):
    with pytest.raises(InputError, match=message):
        Instance.from_students("x", students, **options)


@given(slow.cases())
def test_a_clique_is_one(case):
    clique, adjacent = large_clique(case[0]), slow.neighbours(case[0])
    assert len(set(clique)) == len(clique) >= max(map(len, slow.students_of(case[0])))
    assert all(b in adjacent[a] for a, b in itertools.combinations(clique, 2))


def test_a_clique_that_no_one_student_sits_is_found():
    students = [*itertools.combinations(range(3, 9), 2), (0, 1, 2, 3)]
    assert large_clique(Instance.from_students("x", students, slots=4)) == list(range(3, 9))


@pytest.mark.parametrize("sizes", [(1, 1, 1), (9, 50, 2), (80, 900, 16), (500, 2000, 5)])
def test_a_generated_instance_is_feasible(sizes):
    instance, hidden = generate_with_timetable(*sizes, seed=3)
    assert (instance.exams, instance.students, instance.slots) == sizes
    assert instance.synthetic
    assert slow.recount(instance, hidden)[0] == 0


def test_a_seed_gives_the_same_instance_for_good():
    """Stored runs are identified by this digest."""
    instance = generate_instance(80, 900, 16, seed=1)
    assert instance.digest == "08fe00f8a0f7a06ec2746c14"
    assert instance.digest != generate_instance(80, 900, 16, seed=2).digest


def test_the_published_instances_and_timetables(shared_data):
    with (shared_data / "instances.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len(TORONTO) == 13
    for row in rows:
        name = row["instance"]
        path = f"toronto/{name}.stu" if name in TORONTO else f"udine/{name}.in"
        instance = read_instance(shared_data / path)
        for size in ("exams", "students", "enrolments", "slots"):
            assert getattr(instance, size) == int(row[size]), name
        pairs = instance.density * instance.exams * (instance.exams - 1) / 2
        assert round(pairs) == int(row["conflicting_pairs"])
        assert lookup(instance).best_known_penalty == int(row["best_known_penalty"])
        if name in TORONTO:
            score = check(
                instance, read_timetable(shared_data / f"timetables/{name}.sol", instance)
            )
            assert (score.clashes, score.penalty) == (0, int(row["sample_timetable_penalty"]))


def test_a_known_name_with_other_content_or_slots_is_not_known(shared_data, tmp_path):
    original = shared_data / "toronto/yor-f-83.stu"
    (tmp_path / original.name).write_text(original.read_text() + "0001 0002\n")
    with pytest.raises(InputError, match="--slots"):
        read_instance(tmp_path / original.name)
    assert lookup(read_instance(original, slots=22)) is None
