"""An enrolment list as a registrar exports it: a row for each student and exam."""

from pathlib import Path

from examtt.errors import InputError
from examtt.formats.names import numbered
from examtt.formats.tables import Layout, NoHeader, read_columns
from examtt.formats.text import quoted
from examtt.instance import Instance, assemble

# Codes come before bare words: beside "student id", "student" is likely a name, which may repeat.
_KINDS = (" id", " code", " number", " no", "")
STUDENT_HEADINGS = ["student" + kind for kind in _KINDS] + ["candidate" + kind for kind in _KINDS]
EXAM_HEADINGS = [noun + kind for noun in ("exam", "course", "module") for kind in _KINDS]


def read_enrolments(
    path: Path, candidates: list[Layout], student_column: str | None, exam_column: str | None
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
    ids: dict[str, int] = {}
    students, exams = [], []
    for line, (student, exam) in rows:
        if not (student and exam):
            raise InputError(
                f"{path}, line {line}: the {'exam' if student else 'student'} is missing."
            )
        if any(character < " " for character in exam) or "\n" in student:
            text = quoted(student if "\n" in student else exam)
            raise InputError(
                f"{path}, line {line}: {text} holds a line break or control character."
            )
        students.append(ids.setdefault(student, len(ids)))
        exams.append(exam)
    index = numbered(exams)
    return assemble(str(path), list(index), students, [index[e] for e in exams], len(ids), 1)
