"""How many of the workflow's runs are done, and how long the rest will take."""

import time

from examlab.experiments.planning.forecast import wall_seconds
from examlab.experiments.planning.survey import Status

_TRUSTED_SHARE = 0.2
"""Once this share of the work is done, the pace so far replaces the forecast's."""


class RunsLeft:
    """It counts the ticks that the jobs leave, on whichever machine they run."""

    def __init__(self, statuses: list[Status], cores: int) -> None:
        self.total = self.done = 0
        self._studies = []
        for status in statuses:
            plan = status.plan
            self.total += len(plan.runs)
            ticks = plan.layout.ticks(plan.manifest.study, plan.digest)
            ticks.write_bytes(b"")
            if status.to_do:
                self._studies.append((ticks, status.to_do, sum(map(sum, status.rounds))))
        self._forecast = wall_seconds(statuses, cores)
        self._began = self._moved = time.monotonic()
        self._share = 0.0
        self.look()

    def look(self) -> None:
        """Bring ``done`` up to date."""
        self.done, spent, work = self.total, 0.0, 0.0
        for ticks, to_do, seconds in self._studies:
            finished = min(ticks.stat().st_size if ticks.exists() else 0, to_do)
            self.done -= to_do - finished
            spent, work = spent + seconds * finished / to_do, work + seconds
        if work and spent / work > self._share:
            self._share, self._moved = spent / work, time.monotonic()

    @property
    def seconds(self) -> float:
        """The wall time still to come, roughly."""
        trust = min(self._share / _TRUSTED_SHARE, 1)
        measured = (self._moved - self._began) / self._share if self._share else 0
        whole = trust * measured + (1 - trust) * self._forecast
        return max(whole * (1 - self._share) - (time.monotonic() - self._moved), 0)
