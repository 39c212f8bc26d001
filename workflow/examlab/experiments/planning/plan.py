"""A study's plan: its runs and their packing into jobs, frozen so that jobs never read the config.

An edit to the config therefore cannot change the runs of a job that waits in a queue.
"""

import functools
import hashlib
import random
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from examlab.experiments.config.instances import InstanceEntry
from examlab.experiments.config.schema import MAX_RUNS, SolverEntry
from examlab.experiments.store.identity import RunSpec
from examlab.study_files.layout import Layout
from examlab.study_files.manifest import ArmFacts, InstanceFacts, Level, Manifest
from examlab.study_files.settings import Settings
from examtt.algorithms.registry import ALGORITHMS
from examtt.budget import Budget


class Cell(BaseModel):
    """One setting of one arm. Parameters that a calibration chooses are filled in later."""

    arm: int
    levels: dict[str, Level]
    parameters: dict[str, Any]


class PlannedRun(NamedTuple):
    """A run, by its place in the design."""

    cell: int
    instance: str
    replicate: int


class Plan(BaseModel):
    """Everything that decides a study's runs."""

    manifest: Manifest
    cells: list[Cell]
    sources: dict[str, InstanceEntry]
    solvers: dict[str, SolverEntry]
    revisions: dict[str, str]  # by algorithm; for an external one, a hash of its program
    job_seconds: float
    checkpoint_seconds: float

    @classmethod
    def read(cls, path: Path) -> "Plan":
        """The plan in a file."""
        return cls.model_validate_json(path.read_bytes())

    @functools.cached_property
    def digest(self) -> str:
        """A hash of the plan, which names its folder."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:12]

    @functools.cached_property
    def facts(self) -> dict[str, InstanceFacts]:
        """The instances by name."""
        return {facts.name: facts for facts in self.manifest.instances}

    @functools.cached_property
    def settings_files(self) -> list[Path]:
        """The choices of the calibrations that this study waits for."""
        layout, arms = Layout(self.manifest.preset), self.manifest.arms
        return sorted({layout.settings(arm.settings_from) for arm in arms if arm.settings_from})

    @functools.cached_property
    def runs(self) -> list[PlannedRun]:
        """Every run, in the order of runs.csv."""
        return [
            PlannedRun(cell, instance, replicate)
            for cell in range(len(self.cells))
            for instance in self.arm(cell).instances
            for replicate in range(1, self.arm(cell).replicates + 1)
        ]

    @functools.cached_property
    def jobs(self) -> list[list[PlannedRun]]:
        """The runs in jobs of up to ``job_seconds``, or alone if longer; the longest jobs first.

        They are shuffled, so that a slow node or a busy hour favours no level.
        """
        runs = random.Random(self.manifest.seed).sample(self.runs, len(self.runs))
        alone = [[run] for run in runs if self.seconds(run) > self.job_seconds / 2]
        packed: list[list[PlannedRun]] = []
        room = 0.0
        for run in runs:
            if (seconds := self.seconds(run)) > self.job_seconds / 2:
                continue
            if seconds > room + 1e-9:
                packed.append([])
                room = self.job_seconds
            packed[-1].append(run)
            room -= seconds
        return sorted(alone + packed, key=lambda job: -sum(map(self.seconds, job)))

    def arm(self, cell: int) -> ArmFacts:
        """The arm to which a cell belongs."""
        return self.manifest.arms[self.cells[cell].arm]

    def seconds(self, run: PlannedRun) -> float:
        """A run's budget in CPU seconds; a rough estimate for a budget in generations."""
        arm = self.arm(run.cell)
        if arm.seconds is not None:
            return arm.seconds
        facts = self.facts[run.instance]
        model = self._models[run.cell]
        return (arm.generations or 0) * model.generation_seconds(facts.exams, facts.density)

    def spec(self, run: PlannedRun) -> RunSpec:
        """What identifies a run. Any calibration that chooses its settings must be finished."""
        arm, facts = self.arm(run.cell), self.facts[run.instance]
        return RunSpec(
            instance=facts.digest,
            slots=facts.slots,
            algorithm=arm.algorithm,
            revision=self.revisions[arm.algorithm],
            parameters=self.parameters(run.cell),
            budget=Budget(arm.seconds, arm.generations),
            # A calibration's own runs made its choice look good, so they must not test it too.
            replicate=run.replicate + (MAX_RUNS if arm.settings_from else 0),
            master_seed=self.manifest.seed,
        )

    def parameters(self, cell: int) -> dict[str, Any]:
        """All parameters of a cell: its own, over any that a calibration chose."""
        if cell not in self._resolved:
            own, arm = self.cells[cell].parameters, self.arm(cell)
            if arm.settings_from:
                path = Layout(self.manifest.preset).settings(arm.settings_from)
                own = Settings.read(path).parameters | own
                if not arm.external:
                    own = ALGORITHMS[arm.algorithm].parameters(own, str(path)).model_dump()
            self._resolved[cell] = own
        return self._resolved[cell]

    @functools.cached_property
    def _resolved(self) -> dict[int, dict[str, Any]]:
        return {}

    @functools.cached_property
    def _models(self) -> dict[int, Any]:
        """By cell, the parameters as far as the config alone decides them."""
        return {
            index: ALGORITHMS[self.arm(index).algorithm].model.model_construct(**cell.parameters)
            for index, cell in enumerate(self.cells)
            if not self.arm(index).external
        }
