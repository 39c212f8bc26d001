"""Published instances, recognised by content: other versions circulate under the same names."""

import csv
from dataclasses import dataclass
from pathlib import Path

from examtt.instance import Instance


@dataclass(frozen=True)
class Known:
    """A row of data/known.csv, which gives the credits."""

    name: str
    collection: str
    slots: int
    best_known_penalty: int


_LINES = (Path(__file__).parent / "data/known.csv").read_text(encoding="utf-8").splitlines()

BY_DIGEST = {
    row["digest"]: Known(row["name"], row["collection"], int(row["slots"]), int(row["best_known"]))
    for row in csv.DictReader(line for line in _LINES if not line.startswith("#"))
}

TORONTO = tuple(known.name for known in BY_DIGEST.values() if known.collection == "toronto")


def lookup(instance: Instance) -> Known | None:
    """The published instance with these enrolments and this many slots."""
    known = BY_DIGEST.get(instance.digest)
    return known if known and known.slots == instance.slots else None
