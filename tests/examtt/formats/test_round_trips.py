"""Random instances and timetables, written in every layout and saved in many ways."""

import csv
import datetime
import io
import itertools
import random

import openpyxl
import pytest

from examtt import read_instance, read_timetable

SEEDS = range(4)
WORDS = ["Art", "Law", "Física", "Music", "Logic", "Drama", "Latin", "Ethics"]
EXAM_NAMES = {
    "codes": lambda n: f"{WORDS[n % 8][::2].upper().replace('Í', 'I')}{101 + n}",
    "spaced codes": lambda n: f"{('CS', 'MA', 'EN')[n % 3]} {101 + n}",
    "numbers": lambda n: f"{n + 1:04}",
    "titles": lambda n: f"{WORDS[n % 8]}, Part {n // 8 + 1}" if n % 3 else f"{WORDS[n % 8]} é{n}",
}
STUDENT_NAMES = (lambda n: str(20270001 + n), lambda n: f"S{n + 1}", lambda n: f"27/u/{n:03}")


def random_enrolments(rng, make):
    """For each student the names of their exams. Each exam has a student."""
    exams = [EXAM_NAMES[make](n) for n in range(rng.randint(6, 24))]
    who = rng.choice(STUDENT_NAMES)
    chosen = [rng.sample(exams, rng.randint(1, 4)) for _ in range(rng.randint(30, 60))]
    chosen += [[exam] for exam in exams]
    rng.shuffle(chosen)
    return {who(n): each for n, each in enumerate(chosen)}


def by_exam(sitting):
    exams = sorted({exam for each in sitting.values() for exam in each})
    return {exam: [s for s, each in sitting.items() if exam in each] for exam in exams}


def rows(sitting, rng):
    pairs = [[student, exam] for student, each in sitting.items() for exam in each]
    return [["Student ID", "Course Code"], *rng.sample(pairs, len(pairs))]


def extra_columns(sitting, rng):
    _, *pairs = rows(sitting, rng)
    body = [[str(n), "Ann", e, s, rng.choice("12")] for n, (s, e) in enumerate(pairs)]
    return [["", "Name", "Subject", "Roll No", "Term"], *body]


def grouped(sitting, rng):
    body = [[s * (n == 0), e] for s, each in sitting.items() for n, e in enumerate(each)]
    return [["Student", "Exam"], *body]


def lists(sitting, rng):
    names = "".join(by_exam(sitting))
    sign = rng.choice([s for s in (";", "; ", "|", "\n", ",", ", ", " ") if s[0] not in names])
    body = [[student, sign.join(each)] for student, each in sitting.items()]
    return [["Student", rng.choice(["Courses", "Course"])], *body]


def lists_of_students(sitting, rng):
    return [["Exam", "Students"], *([e, ";".join(each)] for e, each in by_exam(sitting).items())]


def choices(sitting, rng):
    body = [[student, *each, "", "", ""][:5] for student, each in sitting.items()]
    return [["Student", "Exam 1", "Exam 2", "Exam 3", "Exam 4"], *body]


def matrix(sitting, rng):
    exams, marks = list(by_exam(sitting)), rng.choice([("0", "1"), ("", "x"), ("No", "Yes")])
    body = [[s, *(marks[exam in each] for exam in exams)] for s, each in sitting.items()]
    return [["Student", *exams], *body]


def transposed_matrix(sitting, rng):
    return [["Exam", *sitting], *map(list, list(zip(*matrix(sitting, rng), strict=True))[1:])]


def no_header(layout):
    def without(sitting, rng):
        return layout(sitting, rng)[1:]

    without.__name__ = f"{layout.__name__}_without_header"
    return without


LAYOUTS = [rows, extra_columns, grouped, lists, lists_of_students, choices, matrix]
LAYOUTS += [transposed_matrix, *map(no_header, (rows, lists, choices))]


def saved(table, rng, folder, spaces):
    """The table as someone might save it."""
    table = [list(row) for row in table]
    for _ in range(rng.randrange(3)):
        table.insert(rng.randrange(2, len(table)), [])
    table = rng.choice([[], [["Exam entries"]], [["Students, exams", "été"], []]]) + table
    delimiter = rng.choice([",", ";", "\t", "|", "xlsx", *[" "] * spaces])
    if delimiter == "xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append([cell or None for cell in row])
        book.save(folder / "x.xlsx")
        return folder / "x.xlsx"
    text, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    end = rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(table)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    (folder / "x.csv").write_bytes(text.getvalue().encode(encoding))
    return folder / "x.csv"


def plain_instance(sitting, folder, slots):
    with (folder / "plain.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerow(["student", "exam"])
        csv.writer(stream).writerows([s, e] for s, each in sitting.items() for e in each)
    return read_instance(folder / "plain.csv", slots)


@pytest.mark.parametrize("make", EXAM_NAMES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_enrolments_come_back(layout, make, tmp_path):
    for seed in SEEDS:
        rng = random.Random(f"{layout.__name__} {make} {seed}")
        sitting = random_enrolments(rng, make)
        table = layout(sitting, rng)
        spaces = all(cell and "\n" not in cell for row in table for cell in row)
        instance = read_instance(saved(table, rng, tmp_path, spaces), 9)
        names, starts = instance.exam_names, instance.offsets.tolist()
        found = [
            sorted(names[exam] for exam in instance.enrolled[start:end])
            for start, end in itertools.pairwise(starts)
        ]
        assert sorted(found) == sorted(map(sorted, sitting.values())), seed
        assert instance.digest == plain_instance(sitting, tmp_path, 9).digest


def date(day, form):
    return (datetime.date(2027, 5, 27) + datetime.timedelta(day + day // 2 * 2)).strftime(form)


WHEN = {
    "Slot": lambda day, session: [day * 3 + session],
    "Period,Day": lambda day, session: [day * 3 + session + 1, day + 1],
    "Day,Slot": lambda day, session: [day + 1, session + 1],
    "Day,Session": lambda d, s: [["Mon", "Tue"][d], ["Morning", "Afternoon", "Evening"][s]],
    "Date,Time": lambda d, s: [date(d * 3, "%d/%m/%Y"), ["9:00", "13:00", "16:30"][s]],
    "Start Time,Exam Date": lambda d, s: [["9 AM", "1 PM", "4 PM"][s], date(d * 3, "%b %d, %Y")],
    "Start": lambda d, s: [f"{date(d, '%Y-%m-%d')} {9 + 3 * s:02}:00"],
}


@pytest.mark.parametrize("make", EXAM_NAMES)
@pytest.mark.parametrize("headings", [*WHEN, "no header", "one line"])
def test_timetables_come_back(headings, make, tmp_path):
    for seed in SEEDS:
        rng = random.Random(f"{headings} {make} {seed}")
        instance = plain_instance(random_enrolments(rng, make), tmp_path, 6)
        slots = [*range(6), *(rng.randrange(6) for _ in range(instance.exams - 6))]
        rng.shuffle(slots)
        entries = rng.sample(list(zip(instance.exam_names, slots, strict=True)), instance.exams)
        if headings == "one line":
            path, sign = tmp_path / "t.sol", rng.choice([";", " ; ", "|"])
            path.write_text(sign.join(f"{exam} {slot}" for exam, slot in entries), "utf-8")
        elif headings == "no header":
            path = saved([[exam, str(slot)] for exam, slot in entries], rng, tmp_path, False)
        else:
            body = [[e, *map(str, WHEN[headings](*divmod(s, 3))), "Hall"] for e, s in entries]
            header = [rng.choice(["Exam", "Subject Code", "Ref"]), *headings.split(","), "Room"]
            path = saved([header, *body], rng, tmp_path, True)
        assert read_timetable(path, instance).tolist() == slots, seed
