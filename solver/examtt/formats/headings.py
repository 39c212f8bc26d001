"""What the usual headings of students and exams mean."""

import functools
import re
import unicodedata
from typing import Literal, NamedTuple

from examtt import limits

Role = Literal["student", "exam"]

# The nouns of each role, best first, each with its other spellings and translations.
_NOUNS: dict[Role, dict[str, str]] = {
    "student": {
        "student": "student|stud|std|stu|studente|studierender?|etudiant|estudiante|alumno|aluno"
        "|ogrenci|mahasiswa|sinhvien",
        "candidate": "candidate|cand|examinee|learner|pupil|participant",
        "register": "roll|matric|matriculation|matrikel|matricule|matricola|matricula|hallticket"
        "|usn|prn|nim|npm|mssv|学号|sid|htno|emplid|pidm|uin|netid|cwid|spr|banner(?=id)"
        "|(?:reg|regd|register|registration|admission|adm|index|enroll?ment)(?=n[ou])",
        "someone": "person|user|username|login|email|emailaddress|fullname|name|nom|nombre|nome"
        "|id|uid|(?:reg|registration|university|campus)(?=id)",
    },
    "exam": {
        "exam": "exam|examination|examen|esame|exame|prufung|pruefung|klausur|tentamen|sinav",
        "course": "course|crs|cours|kurs|curso|corso|课程",
        "module": "module|modul|modulo|mod",
        "subject": "subject|subj|sub|fach|matiere|asignatura|materia|disciplina|insegnamento|ders"
        "|vak|matakuliah|mk|monhoc|科目",
        "paper": "paper",
        "catalog": "catalog|catalogue|crse",
        "unit": "unit|class|crn|assessment|event|section",
        "choice": "choice|elective|option|optional|core|compulsory",
    },
}
# What may follow a noun, best first. Codes come before the bare noun: beside "student id",
# "student" is likely a name, which may repeat.
_KINDS = {
    "id": "id|identifier|key|ref|index|idx|email",
    "code": "code|cd|codigo|codice|cod|kodu|kode|代码|编号|号",
    "number": "number|nummer|numero|numarasi|numb|num|nbr|nr",
    "no": "no",
    "": "",
    "name": "name|title|fullname|nom|nombre|nome|nama|adi|名称",
}
_KIND = "|".join(filter(None, _KINDS.values()))
_FILLER = "enroll?ed|registered|selected|chosen|taken|assigned|offered|list|sitting|final|in|of"
_MIDDLE = "choice|option|registration|reg|matric|matriculation|admission|roll|unit|paper|subject"
_ORDINAL = "[0-9]+(?:st|nd|rd|th)|first|second|third|fourth|fifth|sixth|core|elective|optional"
_ORDINAL += "|compulsory|mandatory|major|minor|main|additional|extra|other"
_PATTERNS = {
    (role, noun): re.compile(
        f"(?:{_FILLER})*(?:(?P<before>{_KIND})(?:de|del|du|do|da|of)?)??(?P<first>{_ORDINAL})?"
        f"(?:{words})(?P<plural>s|es|en)?(?:{_MIDDLE})?"
        f"(?P<second>[0-9]{{1,2}})?(?:(?P<after>{_KIND})(?P<plurals>s)?){{0,2}}"
        f"(?P<third>[0-9]{{1,2}})?(?P<filler>{_FILLER})*"
    )
    for role, nouns in _NOUNS.items()
    for noun, words in nouns.items()
}
_LONGEST = 50  # characters
_CODE = re.compile("[^(]*[0-9]{3}")  # an exam or a student itself
_COUNT = re.compile("(no|num|number)of.*s")  # how many, and not which
_STANDARD = re.compile("(student|candidate|exam|course|module)(id|code|number|no)?")
_ATTRIBUTE = re.compile(
    "(student|exam|course|module|academic|study|is|no|numberof|total)?(of)?"
    "((first|last|middle|given|family|sur|fore)name|year(ofstudy)?|level|stage|semester|sem|term"
    "|programm?e?|degree|department|dept|faculty|school|branch|batch|group|cohort|campus|gender"
    "|sex|age|dob|phone|address|status|active|paid|resit|repeat|credit|c?gpa|total|sum|count"
    "|average|note|remark|comment|timestamp|date|extratime|room|sno?|slno|srno|unnamed[0-9]+)s?"
    "|serial(no|number)|(start|end|completion|submission|lastmodified)time"
    "|(no|num|number|total)(of)?((exam|course|module|subject|student)s)?"
)


class Heading(NamedTuple):
    """A heading that names students or exams. Of two for one role, the lesser is the better."""

    rank: tuple[bool, bool, int, int]
    role: Role
    noun: str
    kind: str
    plural: bool
    serial: bool  # one of several, such as "Course 2" or "Elective"

    @property
    def standard(self) -> bool:
        """Whether it is one of the headings that are trusted without a look at the cells."""
        return not self.rank[0]


def plain(heading: str) -> str:
    """A heading's letters and digits, without case and accents."""
    text = unicodedata.normalize("NFKD", heading.casefold().replace("ı", "i").replace("#", "no"))
    return "".join(filter(str.isalnum, text))


@functools.lru_cache(maxsize=2 * limits.EXAMS)  # a matrix's whole header
def meaning(heading: str) -> Heading | None:
    """What a heading names, if it is one of the usual ones."""
    if len(heading) > _LONGEST or _CODE.match(heading):
        return None
    key = plain(re.sub(r"\s*\([^)]{2,}\)$", "", re.sub("(?<=[ _-])[A-H]$", "1", heading)))
    if _COUNT.fullmatch(key):
        return None
    standard = _STANDARD.fullmatch(re.sub(r"[\s_.\-]", "", heading).casefold())
    for place, ((role, noun), pattern) in enumerate(_PATTERNS.items()):
        if match := pattern.fullmatch(key):
            word = match["after"] or match["before"] or ""
            kind = next(kind for kind, words in _KINDS.items() if word in words.split("|"))
            if noun == "someone" and any(match.group("first", "second", "third")):
                return None  # a first name
            if noun == "someone" and re.match("fullname|name|nom", key):
                kind = "name"
            plural = bool(match["plural"] or match["plurals"] or "list" in key)
            serial = noun == "choice" or any(match.group("first", "second", "third"))
            rank = not standard, kind == "name", place, list(_KINDS).index(kind)
            return Heading(rank, role, noun, kind, plural, serial)
    return None


def columns_of(header: list[str], role: Role, serial: bool = False) -> list[tuple[int, Heading]]:
    """The columns that are headed for a role, the best first."""
    found = [(index, heading) for index, cell in enumerate(header) if (heading := meaning(cell))]
    found = [pair for pair in found if (pair[1].role, pair[1].serial) == (role, serial)]
    return sorted(found, key=lambda pair: pair[1].rank)


def is_attribute(heading: str) -> bool:
    """Whether a heading is of something that is said of a student, and so is no exam."""
    return not _CODE.match(heading) and bool(_ATTRIBUTE.fullmatch(plain(heading)))


def named_column(header: list[str], name: str) -> list[int]:
    """The columns with this heading: exactly, or else in any case and spacing."""
    exact = [index for index, cell in enumerate(header) if cell == name]
    key = plain(name)
    return exact or [index for index, cell in enumerate(header) if key and plain(cell) == key]
