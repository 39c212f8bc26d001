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
    """A search has a file for each number of runs that it was given."""

    def __init__(self, store: Path, search: str, runs: int) -> None:
        self._folder, self._runs = store / "searches" / search, runs

    def read(self) -> list[list[Trial]]:
        """Its own rounds; before it has any, those of the largest smaller budget."""
        budgets = [int(path.stem) for path in self._folder.glob("*.jsonl") if path.stem.isdecimal()]
        for runs in sorted((each for each in budgets if each <= self._runs), reverse=True):
            try:
                content = read_sealed(*self._file(runs)) or b""
            except DamagedFile as damage:
                print(f"{damage} Its rounds will be decided again.", file=sys.stderr)
                continue
            return [[Trial(**each) for each in json.loads(line)] for line in content.splitlines()]
        return []

    def write(self, rounds: list[list[Trial]]) -> None:
        """Keep these rounds, a line each."""
        lines = (json.dumps([dataclasses.asdict(trial) for trial in each]) for each in rounds)
        write_sealed(*self._file(self._runs), "".join(f"{line}\n" for line in lines).encode())

    def _file(self, runs: int) -> tuple[Path, str]:
        return self._folder / f"{runs}.jsonl", f"{self._folder.name}/{runs}"
