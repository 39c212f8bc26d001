"""Timetables as files: ``exam slot`` lines in a .sol, or those two columns in a table."""

import re
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from examtt.checker import check
from examtt.errors import InputError, file_error
from examtt.files import write_atomically
from examtt.formats.cells import csv_text
from examtt.formats.enrolments import EXAM_HEADINGS
from examtt.formats.tables import NoHeader, Reading, Row, read_columns, readings
from examtt.formats.text import quoted, whole_number
from examtt.instance import Instance, Timetable

_WANTED = {
    "exam": EXAM_HEADINGS,
    "slot": [
        noun + kind
        for noun in ("slot", "time slot", "period")
        for kind in ("", " id", " number", " no")
    ],
}


def read_timetable(
    path: str | Path, instance: Instance, *, encoding: str | None = None, sheet: str | None = None
) -> Timetable:
    """Read a timetable with slots from 0, or from 1 if it uses the slot that only those have."""
    path, index = Path(path), {name: exam for exam, name in enumerate(instance.exam_names)}
    # Other programs drop leading zeros; that is harmless unless it makes two names one.
    bare = Counter(whole_number(name) for name in index)
    by_number = {
        n: e for name, e in index.items() if (n := whole_number(name)) is not None and bare[n] == 1
    }
    found: dict[int, tuple[int, int]] = {}
    for line, (name, word) in _entries(path, readings(path, encoding, sheet)):
        place, slot, number = f"{path}, line {line}", whole_number(word), whole_number(name)
        exam = index.get(name, None if number is None else by_number.get(number))
        if slot is None:
            raise InputError(
                f"{place}: expected an exam and its slot, but {quoted(word)} is no slot."
            )
        if exam is None:
            raise InputError(f"{place}: unknown exam {quoted(name)}: it is not in {instance.name}.")
        if exam in found:
            raise InputError(
                f"{place}: exam {quoted(name)} is repeated from line {found[exam][1]}."
            )
        found[exam] = slot, line
    if missing := [name for name, exam in index.items() if exam not in found]:
        names = ", ".join(map(quoted, missing[:5])) + ", ..." * (len(missing) > 5)
        raise InputError(f"{path}: {len(missing)} of the {len(index)} exams are missing: {names}.")

    slots = [found[exam][0] for exam in range(instance.exams)]
    first = int(min(slots) >= 1 and instance.slots in slots)
    for slot, line in found.values():
        if not 0 <= slot - first < instance.slots:
            raise InputError(
                f"{path}, line {line}: slot {slot} is out of range: the {instance.slots} slots "
                f"run from {first} to {instance.slots - 1 + first}."
            )
    return np.array(slots, np.int32) - np.int32(first)


def _entries(path: Path, candidates: list[Reading]) -> list[Row]:
    """The (exam, slot) rows: under their headings if there are any, else the only two cells."""
    lines = enumerate(candidates[0].text.split("\n") if candidates else [], 1)
    spaced = [(n, ["", *text.strip().rsplit(None, 1)][-2:]) for n, text in lines if text.strip()]
    if path.suffix.lower() == ".sol" and all(slot.isdecimal() for _, (_, slot) in spaced):
        return spaced  # as we write it, with any character in a name
    try:
        return list(read_columns(path, candidates, _WANTED))
    except NoHeader as error:
        options = [[(line, [*cells, ""]) for line, cells in c.rows(path)] for c in candidates]
        rows = max([*options, spaced], key=lambda rows: sum(row[1][1].isdecimal() for row in rows))
        pairs = [(line, cells[:2]) for line, cells in rows]
        title = _title_rows(pairs)
        if any(any(cells[2:]) for _, cells in rows[title:]):
            raise InputError(f"{error} With over two columns, headings are needed.") from None
        return pairs[title:]


def _title_rows(rows: list[Row]) -> int:
    """The rows down to a heading 'slot', or else those before the first that holds a slot."""
    for count, (_, (_, word)) in enumerate(rows[:10], 1):
        if re.fullmatch("(time)?slot|period", word, re.IGNORECASE):
            return count
    numbers = (i for i, (_, (_, word)) in enumerate(rows[:10]) if whole_number(word) is not None)
    return next(numbers, 0)


def check_writable(path: Path) -> None:
    """Refuse now what ``write_timetable`` would refuse after a long search."""
    _suffix(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise file_error(path, "written", error) from None


def write_timetable(path: str | Path, instance: Instance, timetable: ArrayLike) -> None:
    """Write a .sol, .csv or .xlsx file, with slots from 0."""
    path = Path(path)
    check(instance, timetable)
    rows = list(zip(instance.exam_names, np.asarray(timetable).tolist(), strict=True))
    if _suffix(path) == ".xlsx":
        from examtt.formats.workbooks import workbook_bytes

        write_atomically(path, workbook_bytes([("exam", "slot"), *rows]))
    elif _suffix(path) == ".csv":
        text = csv_text([("exam", "slot"), *rows])
        write_atomically(path, text if text.isascii() else f"\ufeff{text}")  # the mark is for Excel
    else:
        write_atomically(path, "".join(f"{name} {slot}\n" for name, slot in rows))


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in (".sol", ".csv", ".xlsx"):
        raise InputError(f"{path}: a timetable is written as .sol, .csv or .xlsx.")
    return path.suffix.lower()
