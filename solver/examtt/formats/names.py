"""The order of exams. It depends on their names alone, so not on a file's format or row order."""

import re
from collections.abc import Iterable


def numbered(names: Iterable[str]) -> dict[str, int]:
    """The index of each distinct name in natural order, where 2 comes before 10."""
    return {name: index for index, name in enumerate(sorted(set(names), key=_natural))}


def _natural(name: str) -> tuple[list[object], str]:
    parts = re.split(r"([0-9]+)", name)
    numbers = [(len(digits := part.lstrip("0")), digits) for part in parts[1::2]]
    return list(zip(parts[::2], [*numbers, (-1, "")], strict=True)), name
