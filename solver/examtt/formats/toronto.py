"""The Toronto format: a line of exams per student in .stu, and their enrolments in .crs."""

import itertools
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from examtt import limits
from examtt.errors import InputError
from examtt.files import write_atomically
from examtt.formats.names import indexed
from examtt.formats.text import quoted, spaced_lines, title_lines, whole_number
from examtt.instance import Instance, assemble


def read_toronto(path: Path, encoding: str | None) -> Instance:
    """The enrolments, with one slot. A blank line between students is a student without exams."""
    stu, crs = _sibling(path, ".stu"), _sibling(path, ".crs")
    lines = spaced_lines(stu, encoding)
    while lines and not lines[-1].strip():
        lines.pop()
    skipped = title_lines(stu, lines)
    students = lines[skipped:]
    limits.require(stu, "students", len(students), limits.STUDENTS)
    # A line's words live only while it is read: all at once would outgrow the processor's cache.
    spellings, spelt = indexed(itertools.chain.from_iterable(map(str.split, students)))

    def place(word: str) -> str:
        rows = enumerate(map(str.split, students), skipped + 1)
        return f"{stu}, line {next(line for line, row in rows if word in row)}"

    for word in spellings:
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise InputError(f"{place(word)}: {quoted(word)} is not the number of an exam.")
    names = {int(word): word for word in reversed(spellings)}
    declared = _read_courses(crs, encoding) if crs.exists() else {}
    if declared and (strays := [names[number] for number in names if number not in declared]):
        raise InputError(f"{place(strays[-1])}: exam {strays[-1]} is not in {crs}.")
    names |= {number: name for number, (name, _, _) in declared.items()}
    limits.require(stu, "exams", len(names), limits.EXAMS)

    index = {number: position for position, number in enumerate(sorted(names))}
    exam = np.array([index[int(word)] for word in spellings], np.int32)[spelt]
    loads = np.fromiter(map(len, map(str.split, students)), np.int64, len(students))
    student = np.repeat(np.arange(len(students)), loads)
    instance = assemble(str(stu), [names[n] for n in index], student, exam, len(students), 1)
    counts = {index[number]: (line, count) for number, (_, line, count) in declared.items()}
    if fault := miscount(instance, exam, counts):
        raise InputError(f"{crs}, {fault} in {stu}. One of the two is cut short or out of date.")
    return instance


def miscount(
    instance: Instance, listed: np.ndarray, declared: Mapping[int, tuple[int, int]]
) -> str | None:
    """Describe the first exam whose declared (line, enrolment) fits neither way of counting."""
    distinct = np.bincount(instance.enrolled, minlength=instance.exams)
    with_repeats = np.bincount(listed, minlength=instance.exams)
    for exam, (line, count) in declared.items():
        if count not in (distinct[exam], with_repeats[exam]):
            name = instance.exam_names[exam]
            return (
                f"line {line}: exam {name} should have {count} students, but has {distinct[exam]}"
            )
    return None


def write_toronto(path: Path, instance: Instance) -> None:
    """Write a .stu and its .crs, with the exams numbered from 1 in the instance's order."""
    names = [f"{exam + 1:04}" for exam in range(instance.exams)]
    enrolled = [names[exam] for exam in instance.enrolled.tolist()]
    lines = [" ".join(enrolled[a:b]) for a, b in itertools.pairwise(instance.offsets.tolist())]
    if len(lines) > 1:  # students without exams count only between others
        lines[1:1] = [""] * (instance.students - len(lines))
    write_atomically(path, "\n".join(lines) + "\n")
    counts = np.bincount(instance.enrolled, minlength=instance.exams)
    courses = (f"{name} {count}\n" for name, count in zip(names, counts, strict=True))
    write_atomically(path.with_suffix(".crs"), "".join(courses))


def _sibling(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix:
        return path
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def _read_courses(path: Path, encoding: str | None) -> dict[int, tuple[str, int, int]]:
    """By number, each exam's name, line and enrolment."""
    lines = spaced_lines(path, encoding)
    skipped, courses = title_lines(path, lines), {}
    for line, words in enumerate(map(str.split, lines[skipped:]), skipped + 1):
        if not words:
            continue
        number, count = map(whole_number, [*words, ""][:2])
        if number is None or count is None:
            raise InputError(f"{path}, line {line}: expected an exam's number and its enrolment.")
        if number in courses:
            raise InputError(f"{path}, line {line}: exam {words[0]} is listed twice.")
        courses[number] = words[0], line, count
    return courses
