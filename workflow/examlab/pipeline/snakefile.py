"""What the Snakefile asks of examlab.

Each job on a cluster loads the Snakefile twice more, so a study is planned only when one of its
outputs is asked for, and a solver job goes by its frozen plan alone.
"""

import contextlib
import functools
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from examlab.experiments.config.loading import load_config
from examlab.experiments.planning import resources
from examlab.experiments.planning.forecast import summary
from examlab.experiments.planning.plan import Plan
from examlab.experiments.planning.survey import Survey
from examlab.experiments.store.folder import Store
from examlab.machine import usable_cores
from examlab.pipeline.closing import outcome
from examlab.pipeline.markers import publish
from examlab.pipeline.targets import Target, target_named
from examlab.study_files.layout import STORE, Layout
from examlab.study_files.yaml_files import read_mapping
from examtt.errors import InputError

COMMAND = [sys.executable, "-m", "examlab", "step"]


@contextlib.contextmanager
def _stopping_on_bad_input() -> Iterator[None]:
    """Snakemake would wrap any exception, even SystemExit, in a traceback. It holds no lock yet."""
    try:
        yield
    except InputError as error:
        print(f"examlab: {error}", file=sys.stderr, flush=True)
        os._exit(2)


class Pipeline:
    """The config, and the input and resource functions of the rules."""

    def __init__(self, overrides: Mapping[str, Any], workflow: Any) -> None:
        with _stopping_on_bad_input():
            # Snakemake has read these, but lets a repeated key drop a whole section unsaid.
            for path in workflow.config_settings.configfiles if workflow.is_main_process else []:
                read_mapping(Path(path))
            self.config = load_config(overrides)
        self.layout = Layout(self.config.preset)
        self._workflow = workflow
        self._survey = Survey(self.config, Store(STORE))
        self._targets: dict[str, Target] = {}
        self._published: dict[str, list[Path]] = {}
        # More solvers than cores would only slow each other down.
        workflow.register_resource("local_cores", usable_cores())

    def target(self, name: str) -> Callable[[Any], list[Path]]:
        """The input function of a target. It prints the summary of the work ahead."""

        def files(_: Any) -> list[Path]:
            if name not in self._targets:
                with _stopping_on_bad_input():
                    self._targets[name] = target = target_named(self.config, name)
                    statuses = [self._survey.of(study) for study in target.studies]
                print(summary(statuses, self._cores()), end="\n\n", file=sys.stderr)
            return self._targets[name].files

        return files

    def plan_and_markers(self, wildcards: Any) -> dict[str, object]:
        """What ``collect`` waits for."""
        if wildcards.study not in self._published:
            with _stopping_on_bad_input():
                self._published[wildcards.study] = publish(self._survey.of(wildcards.study))
        plan, *markers = self._published[wildcards.study]
        return {"plan": plan, "markers": markers}

    def chosen_settings(self, wildcards: Any) -> list[Path]:
        """What a solver job waits for."""
        return self._plan(wildcards).settings_files

    def minutes(self, wildcards: Any, attempt: int) -> int:
        """A solver job's request for wall time."""
        plan = self._plan(wildcards)
        runs = plan.jobs[int(wildcards.job)]
        return resources.minutes(plan, runs, self.config.job_limit_hours, attempt)

    def megabytes(self, wildcards: Any) -> int:
        """A solver job's request for memory."""
        plan = self._plan(wildcards)
        return resources.megabytes(plan, plan.jobs[int(wildcards.job)])

    def local_cores(self, _: Any) -> int:
        """How many of this machine's cores a solver job takes."""
        return int(self._workflow.local_exec)

    def studies(self, calibrations: bool) -> str:
        """A pattern that matches the calibrations, or else the comparisons."""
        studies = self.config.studies
        return "|".join(s for s in studies if bool(studies[s].factors) == calibrations) or "(?!)"

    def lift_rate_limit(self) -> None:
        """Drop Snakemake's default limit of 100 jobs a second, which no flag can lift.

        Under any limit, each finished job leaves a timer that wakes the scheduler every second,
        and a few hundred of them take a quarter of a core. Another limit is the user's, and stays.
        """
        scheduler = self._workflow.scheduler
        limiter = getattr(scheduler, "job_rate_limiter", None)
        if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
            scheduler.job_rate_limiter = None

    def compile_solver(self) -> None:
        """Compile once, before any solver job, if one is going to run."""
        if any(status.to_do for status in self._survey.statuses.values()):
            subprocess.run([*COMMAND, "compile"], check=True)

    def print_outcome(self) -> None:
        """Show what each study found, and where the outputs are."""
        print(outcome(self.config, list(self._targets.values())))

    def _plan(self, wildcards: Any) -> Plan:
        if status := self._survey.statuses.get(wildcards.study):
            return status.plan
        return _frozen_plan(self.layout.plan(wildcards.study, wildcards.plan))

    def _cores(self) -> int:
        settings = self._workflow.resource_settings
        if self._workflow.local_exec:
            return min(settings.cores or usable_cores(), usable_cores())
        return settings.nodes or 1


_frozen_plan = functools.cache(Plan.read)


def code_of(*packages: str, but: tuple[str, ...] = ()) -> list[Path]:
    """The files of some of examlab's subpackages: as inputs, they make an edit redo its step."""
    files = (path for name in packages for path in (Path(__file__).parents[1] / name).rglob("*.*"))
    return sorted(path for path in files if path.suffix != ".pyc" and path.parent.name not in but)


def step(arguments: str) -> str:
    """A rule's shell command. It names this very Python, so nothing need be on PATH."""
    command = shlex.join(COMMAND).replace("{", "{{").replace("}", "}}")
    return f"{command} {arguments} 2>{{log:q}}"
