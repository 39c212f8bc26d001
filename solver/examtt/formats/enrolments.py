"""An enrolment list as a registrar exports it: a row for each student and exam."""

import re
import unicodedata
from pathlib import Path

from examtt.errors import InputError
from examtt.formats.names import numbered
from examtt.formats.tables import NoHeader, Reading, has_columns, read_columns
from examtt.formats.text import quoted
from examtt.instance import Instance, assemble

# Codes come before bare words: beside "student id", "student" is likely a name, which may repeat.
_KINDS = (" id", " code", " number", " no", "")
STUDENT_HEADINGS = ["student" + kind for kind in _KINDS] + ["candidate" + kind for kind in _KINDS]
EXAM_HEADINGS = [noun + kind for noun in ("exam", "course", "module") for kind in _KINDS]


def read_enrolments(
    path: Path, candidates: list[Reading], student_column: str | None, exam_column: str | None
) -> Instance:
    """The enrolments, with one slot. Names are kept as typed."""
    wanted = {
        "student": [student_column] if student_column else STUDENT_HEADINGS,
        "exam": [exam_column] if exam_column else EXAM_HEADINGS,
    }
    try:
        rows = read_columns(path, candidates, wanted)
    except NoHeader as error:
        raise InputError(
            f"{error} Name the columns with --student-column and --exam-column."
        ) from None
    if not exam_column and _is_ambiguous(path, candidates, wanted["student"]):
        raise InputError(
            f"{path}: there are columns for both course and module. Name the one that holds the "
            "exams with --exam-column."
        )
    ids: dict[str, int] = {}
    students, exams = [], []
    for line, (student, exam) in rows:
        if not (student and exam):
            raise InputError(
                f"{path}, line {line}: the {'exam' if student else 'student'} is missing."
            )
        if re.fullmatch("(grand |sub)?totals?:?|sum:?", student, re.IGNORECASE):
            raise InputError(f"{path}, line {line}: this is a total, not an enrolment. Remove it.")
        if any(character < " " for character in exam) or "\n" in student:
            text = quoted(student if "\n" in student else exam)
            raise InputError(
                f"{path}, line {line}: {text} holds a line break or control character."
            )
        students.append(ids.setdefault(unicodedata.normalize("NFKC", student), len(ids)))
        exams.append(exam)
    index = numbered(exams)
    return assemble(str(path), list(index), students, [index[e] for e in exams], len(ids), 1)


def _is_ambiguous(path: Path, candidates: list[Reading], students: list[str]) -> bool:
    """At some universities a course is made of modules, and at others it is the degree."""

    def has(*nouns: str) -> bool:
        wanted = {noun: [noun + kind for kind in _KINDS] for noun in nouns}
        return has_columns(path, candidates, wanted | {"student": students})

    return has("course", "module") and not has("exam")
