"""Reading an instance in any format."""

import dataclasses
from pathlib import Path

from examtt.errors import InputError
from examtt.formats.enrolments import read_enrolments
from examtt.formats.tables import readings
from examtt.formats.toronto import read_toronto
from examtt.formats.udine import read_udine
from examtt.instance import Instance
from examtt.known import BY_DIGEST


class UnknownSlots(InputError):
    """Nothing says how many slots there are. ``instance`` holds the rest, with one slot."""

    instance: Instance


def read_instance(
    path: str | Path,
    slots: int | None = None,
    *,
    student_column: str | None = None,
    exam_column: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read a Toronto .stu or .crs, a .in, or an enrolment list in .csv, .tsv, .txt or .xlsx.

    Without ``slots``, they come from a .in file or from the published instance of this content.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in (".stu", ".crs"):
        instance = read_toronto(path, encoding)
    elif suffix == ".in":
        instance = read_udine(path, encoding)
        slots = instance.slots if slots is None else slots
    elif suffix in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"):
        instance = read_enrolments(
            path, readings(path, encoding, sheet), student_column, exam_column
        )
    else:
        raise InputError(f"{path}: an instance is a .stu, .crs, .in, .csv, .tsv or .xlsx file.")
    instance = dataclasses.replace(instance, name=path.stem)
    if slots is None and instance.digest not in BY_DIGEST:
        error = UnknownSlots(
            f"{path}: the file does not say how many slots there are, and its content is no "
            "published instance. Give --slots, or 'slots' in the config."
        )
        error.instance = instance
        raise error
    slots = BY_DIGEST[instance.digest].slots if slots is None else slots
    return dataclasses.replace(instance, slots=slots)
