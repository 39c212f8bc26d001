"""The rounds that a search has decided.

They follow from the stored runs, and so a lost journal is made again. It is kept because a run that
is repeated, another processor or another release could otherwise turn a search from its path.
"""

import dataclasses
import json
import sys
from pathlib import Path

from examlab.experiments.store.sealed import DamagedFile, read_sealed, write_sealed
from examlab.tuner.trials import Trial


class Journal:
    """A search has a file, ``RUNS-BATCH.jsonl``, for each budget that it was given."""

    def __init__(self, store: Path, search: str, runs: int, batch: int) -> None:
        self._path, self._runs = store / "searches" / search / f"{runs}-{batch}.jsonl", runs

    def read(self) -> list[list[Trial]]:
        """Its own rounds."""
        return _rounds_in(self._path)

    def furthest(self) -> list[list[Trial]]:
        """The rounds to go on from: its own, unless a budget that is no larger has got further."""
        budgets = {path: path.name.partition("-")[0] for path in self._path.parent.glob("*.jsonl")}
        fitting = {p for p, runs in budgets.items() if runs.isdecimal() and int(runs) <= self._runs}
        found = map(_rounds_in, [self._path, *sorted(fitting - {self._path})])
        return max(found, key=lambda rounds: sum(map(len, rounds)))

    def write(self, rounds: list[list[Trial]]) -> None:
        """Keep these rounds, a line each."""
        lines = (json.dumps([dataclasses.asdict(trial) for trial in each]) for each in rounds)
        write_sealed(self._path, _name(self._path), "".join(f"{x}\n" for x in lines).encode())


def _rounds_in(path: Path) -> list[list[Trial]]:
    try:
        content = read_sealed(path, _name(path)) or b""
    except DamagedFile as damage:
        print(f"{damage} Its rounds will be decided again.", file=sys.stderr)
        return []
    return [[Trial(**each) for each in json.loads(line)] for line in content.splitlines()]


def _name(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"
