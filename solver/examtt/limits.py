"""The largest inputs that are accepted. The kernels' 32-bit tables rely on PAIRS."""

from examtt.errors import InputError

FILE_BYTES = 200_000_000
EXAMS = 50_000
SLOTS = 500
STUDENTS = 5_000_000
EXAMS_PER_STUDENT = 200
PAIRS = 100_000_000  # over all students, the pairs of their exams


def require(source: object, what: str, count: int, limit: int) -> None:
    """Refuse a count that is over its limit."""
    if count > limit:
        raise InputError(f"{source}: {count:,} {what} are more than the limit of {limit:,}.")
