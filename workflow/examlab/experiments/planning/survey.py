"""How far the store has got with a plan."""

import sys
from dataclasses import dataclass

from examlab.experiments.config.loading import calibrations_behind
from examlab.experiments.config.schema import Config
from examlab.experiments.planning.freezing import plan_study
from examlab.experiments.planning.plan import Plan, PlannedRun
from examlab.experiments.store.folder import Store
from examlab.experiments.store.sealed import DamagedFile
from examlab.study_files.layout import Layout


@dataclass(frozen=True)
class Status:
    """By job, the runs of a plan that are still to do."""

    plan: Plan
    missing: list[list[PlannedRun]]

    @property
    def to_do(self) -> int:
        """The number of runs to do."""
        return sum(map(len, self.missing))

    @property
    def job_seconds(self) -> list[float]:
        """The CPU seconds of search in each job that has work left."""
        return [sum(map(self.plan.seconds, runs)) for runs in self.missing if runs]


class Survey:
    """The status of a config's studies, each planned and looked up once, on demand."""

    def __init__(self, config: Config, store: Store) -> None:
        self._config, self._store = config, store
        self.statuses: dict[str, Status] = {}

    def of(self, study: str) -> Status:
        """The status of a study."""
        if study not in self.statuses:
            behind = calibrations_behind(self._config, study)
            unfinished = {name for name in behind if self.of(name).to_do}
            plan = plan_study(self._config, study)
            self.statuses[study] = _look_up(plan, self._store, unfinished)
        return self.statuses[study]


def _look_up(plan: Plan, store: Store, unfinished: set[str]) -> Status:
    """Look up each run. One whose settings an ``unfinished`` calibration chooses is to do."""
    layout = Layout(plan.manifest.preset)
    waiting = [
        arm.settings_from is not None
        and (arm.settings_from in unfinished or not layout.settings(arm.settings_from).exists())
        for arm in plan.manifest.arms
    ]

    def is_done(run: PlannedRun) -> bool:
        try:
            return not waiting[plan.cells[run.cell].arm] and store.has(plan.spec(run).id)
        except DamagedFile as damage:
            print(f"{damage} It will be set aside, and its run done again.", file=sys.stderr)
            return False

    return Status(plan, [[run for run in job if not is_done(run)] for job in plan.jobs])
